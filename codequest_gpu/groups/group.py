"""A finite group as a user names it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import prod

import numpy as np

from codequest_gpu.algebra.pauli import MAX_QUBITS
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.errors import InputError
from codequest_gpu.groups import gap
from codequest_gpu.groups.elements import Elements, Factor

MAX_GENERATORS, MAX_POINTS = 26, 4096
_FORMS = "a product such as Z4xZ4xZ4 or Z7:Z3(2)xZ2, permutations such as '(1,2,3)(4,5); (1,2)', or SmallGroup(96,220)"
_NUMBER, _CYCLE = r"(\d{1,9})", r"\(\s*(?:\d{1,9}(?:(?:\s*,\s*|\s+)\d{1,9})*\s*)?\)"
_FACTOR = re.compile(rf"[ZC]{_NUMBER}(?::[ZC]{_NUMBER}(?:\((-?\d{{1,9}})\))?)?")
_SPELLINGS = {
    r"\\mathbb|[\s_{}$]": "",
    r"\\rtimes|⋊": ":",
    r"\\times|[×*X]": "x",
    "−": "-",
}


@dataclass(frozen=True)
class Group:
    """`text` defines it, with its generators, and needs no GAP. `name` is for a person."""

    text: str
    name: str
    order: int

    @classmethod
    def of_factors(cls, factors: Sequence[Factor]) -> "Group":
        text = "x".join(f"Z{own[0]}" + (f":Z{own[1]}({own[2]})" if own[1:] else "") for own in factors)
        return cls(text, text, prod(prod(own[:2]) for own in factors))

    @classmethod
    def of_permutations(cls, generators: Sequence[Sequence[int]] | Ints, name: str = "", order: int = 0) -> "Group":
        """Each is the list of the images of 0, 1, 2, …"""
        moved = sorted({point for own in generators for point, image in enumerate(own) if image != point})
        numbers = {point: number for number, point in enumerate(moved, start=1)}
        text = "; ".join(_cycles(own, numbers) for own in generators) or "()"
        order = order or _elements(text).order
        return cls(text, name or (text if len(text) <= 40 else f"a permutation group of order {order}"), order)

    @property
    def elements(self) -> Elements:
        return _elements(self.text)

    @property
    def factors(self) -> list[Factor] | None:
        """None for permutations."""
        return None if self.text.startswith("(") else _factors(self.text)


def parse_group(text: object) -> Group:
    """From what a user typed. Only a SmallGroup needs GAP."""
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"a group is {_FORMS}, not {text!r}")
    plain = unicodedata.normalize("NFKC", re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text)).strip()
    if match := re.fullmatch(rf"SmallGroup\s*[(\[]+\s*{_NUMBER}\s*,\s*{_NUMBER}\s*[)\]]+;?", plain, re.IGNORECASE):
        order, index = map(int, match.groups())
        _check_order(order)
        return small_group(order, index, gap.generators(order, index))
    if not re.search("[ZC]", plain):
        return Group.of_permutations(_permutations(plain))
    return Group.of_factors(_factors(plain))


def small_group(order: int, index: int, generators: Sequence[Sequence[int]]) -> Group:
    """One of GAP's library, with the generators that GAP gave."""
    return Group.of_permutations(generators, f"SmallGroup({order},{index})", order)


@lru_cache(maxsize=32)
def _elements(text: str) -> Elements:
    if text.startswith("("):
        return Elements.of_permutations(_permutations(text), MAX_QUBITS)
    return Elements.of_product(_factors(text))


def _refuse(text: str) -> InputError:
    return InputError(f"a group is {_FORMS}, not {text[:80]!r}")


def _check_order(order: int) -> None:
    if not 1 <= order <= MAX_QUBITS:
        raise InputError(f"the order of a group must be from 1 to the limit of {MAX_QUBITS:,}")


def _factors(text: str) -> list[Factor]:
    plain, factors = text, list[Factor]()
    for spelling, meaning in _SPELLINGS.items():
        plain = re.sub(spelling, meaning, plain)
    for part in plain.split("x"):
        part, caret, power = part.partition("^")
        match = _FACTOR.fullmatch(part[1:-1] if part.startswith("(") and part.endswith(")") else part)
        if not match or (caret and not re.fullmatch(r"[1-9]\d?", power)):
            raise _refuse(text)
        m, k = int(match[1]), int(match[2] or 1)
        _check_order(m * k)
        factors += [_metacyclic(m, k, match[3]) if match[2] else (m,)] * int(power or 1)
        _check_order(prod(prod(own[:2]) for own in factors))
        if sum(len(own[:2]) for own in factors) > MAX_GENERATORS:
            raise InputError(f"a group may have {MAX_GENERATORS} generators")
    return factors


def _metacyclic(m: int, k: int, exponent: str | None) -> Factor:
    if exponent is not None and pow(int(exponent), k, m) == 1 % m:
        return m, k, int(exponent) % m
    valid = ", ".join([str(r) for r in range(2, m) if pow(r, k, m) == 1][:12]) or "only 1"
    raise InputError(f"Z{m}:Z{k}(r) has y x y^-1 = x^r, so it needs an r with r^{k} = 1 modulo {m}: {valid}")


def _permutations(text: str) -> Ints:
    """The points are renumbered in their order. GAP's own way to print a group is read too."""
    plain = re.sub(r"^(?:Group\s*\(\s*\[?|\[)(.*?)(?:\]?\s*\)|\]);?$", r"\1", text.replace("\\\n", ""), flags=re.DOTALL)
    if not re.fullmatch(rf"(?:{_CYCLE}|[\s;,])*", plain) or "(" not in plain:
        raise _refuse(text)
    parts = re.findall(rf"(?:{_CYCLE}\s*)+", plain)
    cycles = [[list(map(int, re.findall(r"\d+", cycle))) for cycle in re.findall(_CYCLE, part)] for part in parts]
    points = {point: i for i, point in enumerate(sorted({p for own in cycles for cycle in own for p in cycle}))}
    if len(parts) > MAX_GENERATORS or len(points) > MAX_POINTS:
        raise InputError(f"a group may have {MAX_GENERATORS} generators, on {MAX_POINTS:,} points")
    images = np.tile(np.arange(max(1, len(points)), dtype=np.int32), (len(parts), 1))
    for part, row, own in zip(parts, images, cycles, strict=True):
        moved = [points[point] for cycle in own for point in cycle]
        if len(set(moved)) < len(moved):
            raise InputError(f"the cycles of {' '.join(part.split())[:80]} share a point; put ';' between generators")
        row[moved] = [points[point] for cycle in own for point in (*cycle[1:], *cycle[:1])]
    return images


def _cycles(images: Sequence[int] | Ints, numbers: dict[int, int]) -> str:
    text, left = "", {point: int(image) for point, image in enumerate(images) if image != point}
    while left:
        point, cycle = next(iter(left)), []
        while point in left:
            cycle.append(str(numbers[point]))
            point = left.pop(point)
        text += f"({','.join(cycle)})"
    return text or "()"
