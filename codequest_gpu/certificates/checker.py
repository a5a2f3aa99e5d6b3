"""Check a certificate of the distance of a quantum code or of a circuit.

    python checker.py FILE [--json]

The exit status is 0 if the certificate holds, 1 if it is refused, and 2 if there is no file to read.
This file needs Python 3.11 and nothing else. docs/certificate-format.md specifies the format, and argues why a
certificate that is accepted implies its bounds. Every condition of that page is a call of `require` here.

A vector over GF(2) is an `int`, or the set of the places where it is 1.
"""

import argparse
import hashlib
import json
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain, combinations
from typing import BinaryIO, NamedTuple, Protocol

HEADING, VERSION = b"codequest-gpu certificate ", 1
MAX_LINE, MAX_TARGETS, MAX_ONES, MAX_AREA = 1 << 24, 1 << 16, 1 << 24, 1 << 32
MAX_NOGOODS, MAX_NOGOOD_SIZE, MAX_NUMBER = 1 << 19, 4, 10**9
UNIT = 232_792_560  # the least common multiple of 1 to 22


class Refused(Exception):
    """The file is not a valid certificate. That says nothing about the distance."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Refused(complaint)


def number(word: str, end: int = MAX_NUMBER) -> int:
    require(word.isdigit() and len(word) < 10, f"{word[:20]!r} is not a number of at most nine digits")
    require(int(word) < end, f"{word} is out of range: it must be below {end}")
    return int(word)


def places(words: list[str], end: int) -> set[int]:
    found = {number(word, end) for word in words}
    require(len(found) == len(words), "a number is repeated")
    return found


def vector(ones: Iterable[int]) -> int:
    return sum(1 << place for place in set(ones))


class Span:
    """A subspace, as a basis in which no two vectors have the same highest bit."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.basis: dict[int, int] = {}
        for one in vectors:
            self.add(one)

    def residue(self, one: int) -> int:
        while one.bit_length() in self.basis:
            one ^= self.basis[one.bit_length()]
        return one

    def add(self, one: int) -> None:
        if rest := self.residue(one):
            self.basis[rest.bit_length()] = rest

    def holds(self, vectors: Iterable[int]) -> bool:
        return not any(map(self.residue, vectors))


def commutant(paulis: Iterable[int], qubits: int) -> list[int]:
    """A basis of the Paulis that commute with all these. Bit q is an X on qubit q, and bit qubits + q is a Z."""
    width = 2 * qubits
    rows = [1 << bit for bit in range(width)]  # a Pauli, and above it the given ones with which it anticommutes
    for index, pauli in enumerate(Span(paulis).basis.values()):
        while pauli:
            bit = pauli.bit_length() - 1
            rows[(bit + qubits) % width] |= 1 << width + index
            pauli ^= 1 << bit
    return [row for row in Span(rows).basis.values() if row.bit_length() <= width]


class Lines:
    """The file, a line at a time. `count` lines have been handed out, and `ahead` holds the words of the next."""

    def __init__(self, file: BinaryIO) -> None:
        self.file, self.count = file, 1
        self.ahead = self.read()

    def read(self) -> list[str]:
        line = self.file.readline(MAX_LINE + 1)
        require(len(line) <= MAX_LINE, f"the next line is longer than {MAX_LINE:,} bytes")
        text = line.decode("latin-1").removesuffix("\n")
        require(text.isascii() and text.isprintable(), "the next line is not printable ASCII")
        return text.split() or [""]

    def at(self, keyword: str) -> bool:
        return self.ahead[0] == keyword

    def one(self, keyword: str, length: int | None = None) -> list[str]:
        words, self.count = self.ahead, self.count + 1
        require(words[0] == keyword, f"expected {keyword!r}, not {words[0][:20]!r}")
        require(length in (None, len(words) - 1), f"expected {length} words after {keyword!r}, not {len(words) - 1}")
        self.ahead = self.read()
        return words[1:]

    def each(self, keyword: str, length: int | None = None) -> Iterator[list[str]]:
        while self.at(keyword):
            yield self.one(keyword, length)

    def stored(self, keyword: str) -> Iterator[list[str]]:
        """As `each`, for lines that stay in memory."""
        total = 0
        for words in self.each(keyword):
            total += 1 + len(words)
            require(total <= MAX_ONES, f"the {keyword} lines have more than {MAX_ONES:,} words")
            yield words


class Problem:
    """A code or a circuit: for each target, the faults that flip it. A row is a sum of targets.

    A set of faults is a logical error if it flips no row of `stabilizers`, and some row of `logicals`.
    """

    def __init__(self, lines: Lines) -> None:
        self.kind = "circuit" if lines.at("circuit") else "code"
        self.sizes = [number(word) for word in lines.one(self.kind, 2 if self.kind == "circuit" else 1)]
        self.targets = sum(self.sizes) if self.kind == "circuit" else 2 * self.sizes[0]
        require(self.targets <= MAX_TARGETS, f"there are more than {MAX_TARGETS:,} targets")
        if self.kind == "circuit":
            self.read_circuit(lines, self.sizes[0])
        else:
            self.read_code(lines, self.sizes[0])

    def read_circuit(self, lines: Lines, detectors: int) -> None:
        self.flipping: list[set[int]] = [set() for _ in range(self.targets)]
        self.faults = 0
        for words in lines.stored("fault"):
            for target in self.row(words):
                self.flipping[target].add(self.faults)
            self.faults += 1
        self.stabilizers = Span(1 << target for target in range(detectors))
        self.logicals = [1 << target for target in range(detectors, self.targets)]

    def read_code(self, lines: Lines, qubits: int) -> None:
        # The faults 3q, 3q + 1 and 3q + 2 are X, Z and Y on qubit q. Each flips the Paulis that it anticommutes with.
        self.flipping = [{3 * q + 1, 3 * q + 2} for q in range(qubits)] + [{3 * q, 3 * q + 2} for q in range(qubits)]
        self.faults = 3 * qubits
        self.gauge = Span(vector(self.row(words)) for words in lines.each("measurement"))
        self.logicals = commutant(self.gauge.basis.values(), qubits)
        self.stabilizers = Span(commutant([*self.gauge.basis.values(), *self.logicals], qubits))

    def row(self, words: list[str]) -> set[int]:
        first, found = self.sizes[0], set[int]()
        offsets = {"D": [0], "L": [first]} if self.kind == "circuit" else {"X": [0], "Z": [first], "Y": [0, first]}
        for word in words:
            require(word[0] in offsets, f"{word[:20]!r} does not begin with one of {', '.join(offsets)}")
            index = number(word[1:], self.sizes[word[0] == "L"])
            found ^= {offset + index for offset in offsets[word[0]]}
        return found

    def faults_that_flip(self, row: set[int]) -> set[int]:
        found: set[int] = set()
        for target in row:
            found ^= self.flipping[target]
        return found

    def check_witness(self, words: list[str]) -> int:
        """Its weight."""
        if self.kind == "circuit":
            error = places(words, self.faults)
        else:
            pauli, qubits = self.row(words), self.sizes[0]
            error = {3 * (target % qubits) + target // qubits for target in pauli}
        flipped = vector(target for target, faults in enumerate(self.flipping) if len(faults & error) % 2)
        stabilizers = self.stabilizers.basis.values()
        require(not any((row & flipped).bit_count() % 2 for row in stabilizers), "the witness is detected")
        require(any((row & flipped).bit_count() % 2 for row in self.logicals), "the witness is not a logical error")
        return len(error if self.kind == "circuit" else {fault // 3 for fault in error})


class Part:
    """The image of the problem under some rows: each check and each action as the set of columns that flip it.

    Faults that flip the same rows are one column. Those that flip none are no column.
    """

    def __init__(self, lines: Lines, problem: Problem, bound: int, covered: Span) -> None:
        rows_of: defaultdict[int, list[int]] = defaultdict(list)
        counts, ones = Counter[str](), 0
        for keyword in ("check", "action"):
            for words in lines.each(keyword):
                row = problem.row(words)
                if keyword == "check":
                    require(problem.stabilizers.holds([vector(row)]), "this is no stabilizer, or no sum of detectors")
                else:
                    covered.add(vector(row))
                faults, index = problem.faults_that_flip(row), counts.total()
                ones += 1 + len(faults)
                require(ones <= MAX_ONES, f"the rows of this part hold more than {MAX_ONES:,} faults in all")
                for fault in faults:
                    rows_of[fault].append(index)
                counts[keyword] += 1
        columns = dict.fromkeys(tuple(rows_of[fault]) for fault in sorted(rows_of))
        rows, first_action = [set[int]() for _ in range(counts.total())], counts["check"]
        for column, own in enumerate(columns):
            for index in own:
                rows[index].add(column)
        self.bound, self.columns = bound, len(columns)
        self.checks, self.actions = rows[:first_action], rows[first_action:]
        self.syndrome_of = [{index for index in own if index < first_action} for own in columns]
        self.action_of = [{index for index in own if index >= first_action} for own in columns]

    @cached_property
    def check_span(self) -> Span:
        area = (len(self.checks) + len(self.actions)) * self.columns
        require(area <= MAX_AREA, f"the rows times the columns of this part are more than {MAX_AREA:,}")
        return Span(map(vector, self.checks))

    @cached_property
    def heaviest(self) -> int:
        """The greatest weight below the bound that an error can have."""
        all_even = self.check_span.holds([(1 << self.columns) - 1])
        return (self.bound - 1) // 2 * 2 if all_even else self.bound - 1

    def read_map(self, words: list[str], other: "Part") -> list[int]:
        """For each column its image in the other part, such that a logical error becomes a logical error."""
        require(len(places(words, other.columns)) == self.columns == other.columns, "this is no permutation")
        images = list(map(int, words))
        source = {image: column for column, image in enumerate(images)}
        span = Span(self.check_span.basis.values())
        checks, actions = (
            (vector(map(source.__getitem__, row)) for row in own) for own in (other.checks, other.actions)
        )
        require(span.holds(checks), "this permutation does not keep the checks")
        for action in actions:
            span.add(action)
        require(span.holds(map(vector, self.actions)), "this permutation does not keep the actions")
        return images

    def read_neutral(self, words: list[str]) -> set[int]:
        neutral, flipped = places(words, self.columns), set[int]()
        for column in neutral:
            flipped ^= self.syndrome_of[column] | self.action_of[column]
        require(not flipped, "this set is not neutral")
        return neutral


class Tree:
    """Follows the steps of a search tree. A set of columns is *refuted* if no lightest logical error holds it.

    `blocked` has the chosen columns, and those that are banned: which would make the chosen ones a refuted set.
    """

    def __init__(self, part: Part, symmetries: list[list[int]], neutrals: list[set[int]]) -> None:
        self.part, self.heaviest, self.symmetries, self.finished = part, part.heaviest, symmetries, False
        self.neutrals_of: list[list[set[int]]] = [[] for _ in range(part.columns)]
        for neutral in neutrals:
            for column in neutral:
                self.neutrals_of[column].append(neutral)
        self.chosen: list[int] = []
        self.violated, self.action, self.blocked = set[int](), set[int](), set[int]()
        self.blocked_at: list[set[int]] = [set()]  # by each open node
        self.nogoods: set[tuple[int, ...]] = set()
        self.completions: dict[tuple[int, ...], list[int]] = {}  # of a nogood that lacks one column

    def follow(self, steps: list[str]) -> None:
        for step in steps:
            require(not self.finished, "there is a step after the root is closed")
            if step in (".", "!"):
                self.close(keep=step == "!")
            else:
                self.choose(number(step, self.part.columns))

    def block(self, columns: Iterable[int]) -> None:
        new = set(columns) - self.blocked
        self.blocked |= new
        self.blocked_at[-1] |= new

    def flip(self, column: int) -> None:
        self.violated ^= self.part.syndrome_of[column]
        self.action ^= self.part.action_of[column]

    def choose(self, column: int) -> None:
        require(column not in self.blocked, "a step chooses a column that is not free")
        require(len(self.chosen) <= self.heaviest, "a step goes deeper than the bound")
        self.block([column])  # for the parent too: once this child is closed, it is refuted
        self.blocked_at.append(set())
        for size in range(MAX_NOGOOD_SIZE - 1) if self.nogoods else ():
            for others in combinations(self.chosen, size):
                if (held := tuple(sorted((column, *others)))) in self.completions:
                    self.block(self.completions[held])
        self.chosen.append(column)
        self.flip(column)
        for neutral in self.neutrals_of[column]:
            if 2 * (len(neutral.intersection(self.chosen)) + 1) > len(neutral):
                self.block(neutral)

    def close(self, keep: bool) -> None:
        require(not keep or 0 < len(self.chosen) <= MAX_NOGOOD_SIZE, "a nogood is empty or too large")
        if not self.chosen:
            require(all(row <= self.blocked for row in self.part.actions), "the root's children do not cover it")
            self.finished = True
            return
        budget = self.heaviest - len(self.chosen)
        if budget >= 0 and self.violated:
            require(self.charge_exceeds(budget), "a node is closed that its children and its charge do not cover")
        elif budget >= 0:
            require(not self.action, "a node is closed that is a logical error below the bound")
        refuted = tuple(sorted(self.chosen))
        self.flip(self.chosen.pop())
        self.blocked -= self.blocked_at.pop()
        if keep:
            self.keep(refuted)
            self.block(self.completions.get(tuple(sorted(self.chosen)), ()))

    def charge_exceeds(self, budget: int) -> bool:
        """Whether it takes more free columns than this to flip every violated check."""
        rows = [self.part.checks[check] - self.blocked for check in self.violated]
        if not all(rows):
            return True
        flips = Counter(chain.from_iterable(rows))
        # A column that flips m of these checks has at most UNIT / m from each, so it carries at most UNIT.
        return sum(UNIT // max(map(flips.__getitem__, row)) for row in rows) > UNIT * budget

    def keep(self, refuted: tuple[int, ...]) -> None:
        """Store the set and all its images under the symmetries."""
        waiting = {refuted} - self.nogoods
        while waiting:
            require(len(self.nogoods) + len(waiting) <= MAX_NOGOODS, "there are too many nogoods")
            self.nogoods.add(nogood := waiting.pop())
            for place, column in enumerate(nogood):
                self.completions.setdefault(nogood[:place] + nogood[place + 1 :], []).append(column)
            waiting |= {tuple(sorted(images[one] for one in nogood)) for images in self.symmetries} - self.nogoods


class Follower(Protocol):
    """`Tree`, or a compiled one."""

    @property
    def finished(self) -> bool: ...

    def follow(self, steps: list[str]) -> None: ...


NewTree = Callable[[Part, list[list[int]], list[set[int]]], Follower]


def check_tree(lines: Lines, part: Part, new_tree: NewTree) -> None:
    lines.one("tree", 0)
    symmetries = [part.read_map(words, part) for words in lines.stored("symmetry")]
    tree = new_tree(part, symmetries, [part.read_neutral(words) for words in lines.stored("neutral")])
    for steps in lines.each("steps"):
        tree.follow(steps)
    require(tree.finished, "the root of the tree is not closed")


def check_graph(lines: Lines, part: Part) -> None:
    """The vertices are the checks and then the boundary. Vertex v has the copies 2v and 2v + 1 in the double cover."""
    lines.one("graph", 0)
    require(all(len(own) <= 2 for own in part.syndrome_of), "a column flips more than two checks")
    boundary = len(part.checks)
    ends = [[*own, boundary, boundary][:2] for own in part.syndrome_of]
    roots = [set[int]() for _ in part.actions]
    for words in lines.each("potential", 2 + 2 * (boundary + 1)):
        action, root = number(words[0], len(part.actions)), number(words[1], boundary + 1)
        height = list(map(number, words[2:]))
        require(height[2 * root + 1] - height[2 * root] >= part.bound, "the potential rises by less than the bound")
        for column, (u, v) in enumerate(ends):
            if u not in roots[action] and v not in roots[action]:
                odd = column in part.actions[action]
                slope = max(abs(height[2 * u + side] - height[2 * v + (side ^ odd)]) for side in (0, 1))
                require(slope <= 1, "the potential changes by more than 1 along a column")
        roots[action].add(root)
    for action_row, own in zip(part.actions, roots, strict=True):
        require(all(own.intersection(ends[column]) for column in action_row), "the roots do not cover an action")


def check_packings(lines: Lines, part: Part) -> None:
    lines.one("packings", 0)
    settled = Span(part.check_span.basis.values())  # the rows that no error below the bound flips
    for words in lines.each("packing"):
        unit, packed = number(lines.one("unit", 1)[0]), vector(places(words, part.columns))
        loads, total = Counter[int](), 0
        for words in lines.each("charge"):
            charge, row = number(words[0] if words else ""), places(words[1:], part.columns)
            require(settled.holds([packed ^ vector(row)]), "this row is not equivalent to that of its packing")
            loads.update(dict.fromkeys(row, charge))
            total += charge
        require(all(load <= unit for load in loads.values()), "a column carries more than the unit")
        require(total > unit * part.heaviest, "the charges are too light for the bound")
        settled.add(packed)
    require(settled.holds(map(vector, part.actions)), "the packings do not cover an action")


class Proved(NamedTuple):
    """The least weight of a logical error of the problem lies between the bounds."""

    problem: Problem
    lower_bound: int
    upper_bound: int

    def to_json(self) -> dict[str, object]:
        names = ["qubits"] if self.problem.kind == "code" else ["detectors", "observables"]
        bounds = {"lower_bound": self.lower_bound, "upper_bound": self.upper_bound}
        sizes = dict(zip(names, self.problem.sizes, strict=True))
        return {"verified": True, "problem": self.problem.kind, **sizes, **bounds}

    def __str__(self) -> str:
        problem, lower, upper = self
        if problem.kind == "code":
            logical = (len(problem.logicals) - len(problem.stabilizers.basis)) // 2
            subject = f"code (n = {problem.sizes[0]}, k = {logical}) has dressed distance"
        else:
            subject = f"error model ({problem.sizes[0]} detectors, {problem.faults} faults) has distance"
        return f"The certificate's {subject} {f'exactly {lower}' if lower == upper else f'from {lower} to {upper}'}."


def check_whole(file: BinaryIO) -> None:
    """Refuse a damaged file before any work is done on it. No bound rests on this."""
    file.seek(0)
    heading = file.readline(100)
    require(heading.startswith(HEADING), "this is not a certificate")
    require(b"\r" not in heading, "its line ends were converted, as Git or a mail program may do")
    require(heading == b"%s%d\n" % (HEADING, VERSION), f"it is not of format {VERSION}, which this reads")
    left = file.seek(max(0, file.seek(0, os.SEEK_END) - len("\nend \n") - 64)) + 1
    last, digest = file.read(), hashlib.sha256()
    require(last.startswith(b"\nend "), "it does not end with its digest: it was cut short, or added to")
    file.seek(0)
    while block := file.read(min(left, 1 << 20)):
        digest.update(block)
        left -= len(block)
    require(last == b"\nend %s\n" % digest.hexdigest().encode(), "it does not match its digest: it was altered")
    file.seek(len(heading))


def check(file: BinaryIO, new_tree: NewTree = Tree) -> Proved:
    """What the certificate proves. Raises Refused otherwise."""
    check_whole(file)
    lines = Lines(file)
    try:
        problem = Problem(lines)
        upper = problem.check_witness(lines.one("witness"))
        bound = number(lines.one("bound", 1)[0])
        require(0 < bound <= upper, "the bound is 0, or more than the witness weighs")
        covered, previous = Span(problem.stabilizers.basis.values()), None
        for _ in lines.each("part", 0):
            part = Part(lines, problem, bound, covered)
            if lines.at("mirror"):
                images = lines.one("mirror")
                require(previous, "the first part is a mirror")
                part.read_map(images, previous or part)
            elif lines.at("graph"):
                check_graph(lines, part)
            elif lines.at("packings"):
                check_packings(lines, part)
            else:
                check_tree(lines, part, new_tree)
            previous = part
        lines.one("end", 1)
        require(covered.holds(problem.logicals), "the actions of the parts miss a logical operator or an observable")
        require(lines.at("") and not file.read(1), "there is more after the end")
    except Refused as refusal:
        raise Refused(f"line {lines.count}: {refusal}") from None
    except MemoryError:
        raise Refused(f"line {lines.count}: this machine has too little memory for it") from None
    return Proved(problem, bound, upper)


def main() -> int:
    parser = argparse.ArgumentParser(description="Check a certificate of the distance of a code or of a circuit.")
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON")
    arguments = parser.parse_args()
    try:
        with open(arguments.file, "rb") as file:
            proved = check(file)
    except OSError as error:
        print(f"error: cannot read {arguments.file}: {error.strerror or 'it is not a regular file'}", file=sys.stderr)
        return 2
    except Refused as refusal:
        print(
            json.dumps({"verified": False, "reason": str(refusal)}) if arguments.json else f"Not verified: {refusal}."
        )
        return 1
    print(json.dumps(proved.to_json()) if arguments.json else f"Verified. {proved}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
