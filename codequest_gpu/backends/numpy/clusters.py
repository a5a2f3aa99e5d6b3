"""The cluster search in plain Python."""

from itertools import islice, pairwise

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.clusters import ClusterJob, Tasks


def walk_tasks(job: ClusterJob, marks: Words, tasks: Tasks, budget: int) -> None:
    walker = _Walker(job, marks, clusters.weight_of(tasks))
    for task in tasks:
        walker.walk(task, budget)


class _Walker:
    def __init__(self, job: ClusterJob, marks: Words, weight: int) -> None:
        self.weight, self.max_flips = weight, job.max_flips
        self.syndromes = [int.from_bytes(row.tobytes(), "little") for row in job.syndromes]
        self.marks = [int.from_bytes(row.tobytes(), "little") for row in marks]
        self.rivals = [1 << a | 1 << b for a, b in job.rivals.tolist()]
        members = job.check_columns.tolist()
        self.checks: list[list[int]] = [members[a:b] for a, b in pairwise(job.check_starts.tolist())]

    def branches(self, syndrome: int) -> list[int]:
        return self.checks[(syndrome & -syndrome).bit_length() - 1]

    def may_go_on(self, syndrome: int, banned: int, clearable: int) -> bool:
        """Whether each of the first violated checks has a free column that passes the cut."""
        return all(
            any(
                (syndrome ^ self.syndromes[column]).bit_count() <= clearable and not banned >> column & 1
                for column in self.checks[check]
            )
            for check in islice(gf2.bits(syndrome), clusters.LOOK_AHEAD)
        )

    def walk(self, task: Tasks, budget: int) -> None:
        weight = self.weight
        floor, depth = int(task[clusters.FLOOR]), int(task[clusters.DEPTH])
        tried: list[int] = task[clusters.HEADER :][:weight].tolist()
        path: list[int] = task[clusters.HEADER + weight :].tolist()
        # Per level: the syndrome and the marks of the columns above it, and the set of banned columns.
        syndrome, mark, banned = [0] * weight, [0] * weight, [0] * weight
        banned[0] = (2 << path[0]) - 1

        def descend(level: int) -> None:
            column = path[level]
            syndrome[level + 1] = syndrome[level] ^ self.syndromes[column]
            mark[level + 1] = mark[level] ^ self.marks[column]
            banned[level + 1] = banned[level] | self.rivals[column]

        for level in range(1, depth + 1):
            descend(level - 1)
            for column in self.branches(syndrome[level])[: tried[level]]:
                banned[level] |= 1 << column
                path[level] = column

        status, nodes = clusters.OPEN, 0
        while status == clusters.OPEN and nodes < budget:
            for column in self.branches(syndrome[depth])[tried[depth] :]:
                tried[depth] += 1
                if banned[depth] >> column & 1:
                    continue
                banned[depth] |= 1 << column
                path[depth] = column
                violated = (syndrome[depth] ^ self.syndromes[column]).bit_count()
                if not violated and mark[depth] != self.marks[column]:
                    status = clusters.HIT
                    break
                clearable = (weight - 1 - depth) * self.max_flips
                if 0 < violated <= clearable:
                    nodes += 1
                    descend(depth)
                    far_from_cut = violated + 2 * self.max_flips - 2 <= clearable
                    if far_from_cut or self.may_go_on(syndrome[depth + 1], banned[depth], clearable - self.max_flips):
                        depth += 1
                        tried[depth] = 0
                    break
            else:
                if depth == floor:
                    status = clusters.DONE
                else:
                    depth -= 1
        task[:] = [status, floor, depth, nodes, *tried, *path]
