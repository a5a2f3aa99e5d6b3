"""The cluster search in plain Python."""

from itertools import pairwise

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
                if 0 < violated <= (weight - 1 - depth) * self.max_flips:
                    descend(depth)
                    depth += 1
                    tried[depth] = 0
                    nodes += 1
                    break
            else:
                if depth == floor:
                    status = clusters.DONE
                else:
                    depth -= 1
        task[:] = [status, floor, depth, nodes, *tried, *path]
