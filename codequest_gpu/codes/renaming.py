"""The letters to rename on each qubit so that a code is CSS, which gives its X and Z distances a meaning."""

import operator
from functools import reduce

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import Code
from codequest_gpu.algebra.pauli import LETTERS
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.codes import css
from codequest_gpu.codes.blocks import split_blocks, whole
from codequest_gpu.codes.result import Renaming
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.errors import InputError

MAX_SOLVED_QUBITS = 5000  # the linear system of a block takes cubic time
_REFUSAL = "`xz=` is for CSS codes, and no renaming of the letters on each qubit makes"


def find_renaming(code: Code, measurements: tuple[int, ...]) -> Renaming:
    """One that makes each measurement all-X or all-Z, if there is one. Otherwise it does so for other generators."""
    x, z = map(list, css.colour_measurements(whole(code, measurements)) or _split_by_blocks(code, measurements))
    # Each connected part of the code may have its X and Z exchanged. It gets the choice that renames fewer letters.
    supports = [pauli.support(row, code.qubits) for row in measurements]
    for group in gf2.overlapping_groups(supports):
        qubits = list(gf2.bits(reduce(operator.or_, (supports[i] for i in group))))
        if sum((x[q] == "X") + (z[q] == "Z") - (z[q] == "X") - (x[q] == "Z") for q in qubits) < 0:
            for q in qubits:
                x[q], z[q] = z[q], x[q]
    return Renaming("".join(x), "".join(z))


def _split_by_blocks(code: Code, measurements: tuple[int, ...]) -> css.Split:
    """A qubit that is in no block is a gauge qubit by itself, and any letters do for it."""
    x, z = ["X"] * code.qubits, ["Z"] * code.qubits
    for block in split_blocks(code, measurements, every=True):
        split = css.colour_measurements(block)
        if not split and block.qubits > MAX_SOLVED_QUBITS:
            raise InputError(
                f"{_REFUSAL} every measurement all-X or all-Z. Other generators are tried in blocks of up to "
                f"{MAX_SOLVED_QUBITS:,} qubits, and this code has one of {block.qubits:,}"
            )
        if not (split := split or css.likely_split(block)):
            raise InputError(f"{_REFUSAL} this code CSS")
        for qubit, first, second in zip(block.positions, *split, strict=True):
            x[qubit], z[qubit] = first, second
    return "".join(x), "".join(z)


def to_given(renaming: Renaming) -> Permutation:
    """From the new letters to the given ones, as `pauli.permute` takes it."""
    x, z = (np.array([LETTERS.index(letter) for letter in own]) for own in (renaming.x, renaming.z))
    return (np.column_stack([x, z, 3 - x - z]) + 3 * np.arange(len(x))[:, None]).ravel()


def to_renamed(renaming: Renaming) -> Permutation:
    """The inverse of `to_given`."""
    return np.argsort(to_given(renaming))


def in_given_letters(saved: Saved, renaming: Renaming | None) -> Saved:
    """A block's state, for a search under any renaming or none. What holds only under this one is kept apart."""
    if not renaming:
        return saved
    own = _on_block(renaming, saved)
    kept = {"letters": [own.x, own.z], "lower_bounds": saved["lower_bounds"], "toolkit": saved["toolkit"]}
    return _carried_over(saved, to_given(own)) | {"renamed": kept}


def in_new_letters(saved: Saved, renaming: Renaming | None) -> Saved:
    if not renaming:
        return saved
    own, kept = _on_block(renaming, saved), saved.get("renamed", {})
    return _carried_over(saved, to_renamed(own)) | (kept if kept.get("letters") == [own.x, own.z] else {})


def _on_block(renaming: Renaming, saved: Saved) -> Renaming:
    return Renaming(*("".join(letters[q] for q in saved["positions"]) for letters in (renaming.x, renaming.z)))


def _carried_over(saved: Saved, letters: Permutation) -> Saved:
    """The errors, and the bound that holds for every kind of error."""
    errors = gf2.packed(pauli.permute(gf2.from_words(saved["errors"]), letters))
    return saved | {"errors": errors, "lower_bounds": [min(saved["lower_bounds"])] * 2, "toolkit": None}
