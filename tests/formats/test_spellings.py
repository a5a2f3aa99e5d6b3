"""Seeded properties of the typed readers: every spelling of a code gives that code, however its file was saved."""

import random

import pytest
from support.spellings import OF_MATRICES, OF_STRINGS, halves

from codequest_gpu.errors import InputError
from codequest_gpu.formats import from_python

SAVED = [
    lambda text: text.encode(),
    lambda text: (text + "\n").replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: ("\n\n" + text + "\n\n\n").encode("utf-16"),
    lambda text: text.replace("\n", "  \n").encode(),
    lambda text: "".join(f"    {line}\n" for line in text.split("\n")).encode(),
    lambda text: f"```\n{text}\n```\n".encode(),
]


def random_rows(rng, width, alphabet):
    """Each has two entries or more, and the first touches every place."""
    rows = [rng.choices(alphabet[1:], k=width)]
    while len(rows) < 2 or rng.random() < 0.6:
        row = rng.choices(alphabet, k=width)
        rows += [row] * (row.count(alphabet[0]) < width - 1 and row not in rows)
    return rows


def check(text, strings):
    for save in SAVED:
        assert from_python(save(text)).paulis.strings() == strings, save(text)


@pytest.mark.parametrize("spelling", OF_STRINGS)
def test_pauli_strings(spelling):
    rng = random.Random(spelling)
    for _ in range(6):
        strings = ["".join(row) for row in random_rows(rng, rng.choice([3, 4, 5, 7, 12]), "IXYZ")]
        check(OF_STRINGS[spelling](strings), strings)


@pytest.mark.parametrize("spelling", OF_MATRICES)
def test_one_matrix(spelling):
    rng = random.Random(spelling)
    for _ in range(4):
        strings = ["".join(row) for row in random_rows(rng, rng.choice([3, 4, 5, 7, 12]), "IXYZ")]
        check(OF_MATRICES[spelling]("H", halves(strings)), strings)


@pytest.mark.parametrize("spelling", OF_MATRICES)
def test_hx_and_hz_beside_their_logical_operators(spelling):
    rng = random.Random(spelling)
    for _ in range(4):
        width = rng.choice([4, 5, 6, 7, 12])
        matrices = {name: random_rows(rng, width, (0, 1)) for name in rng.sample(["Hx", "Hz", "Lx", "Lz"], 4)}
        strings = [
            "".join(name[1].upper() if bit else "I" for bit in row) for name in ("Hx", "Hz") for row in matrices[name]
        ]
        check("\n".join(OF_MATRICES[spelling](*item) for item in matrices.items()), strings)


@pytest.mark.parametrize("spelling", OF_MATRICES)
def test_markup_is_found_among_many_bare_rows(spelling):
    strings = ["".join(random.Random(i).choices("XYZ", k=30)) for i in range(8)]
    assert from_python(OF_MATRICES[spelling]("H", halves(strings))).paulis.strings() == strings


INSERTS = [*"\n\t ,;|&\\$\"'()[]{}#%-+*:=._^iXw019", "9" * 30, "²⊗", "\n\n", "Hx:", "\\end{array}", "null"]


@pytest.mark.parametrize("spelling", [*OF_STRINGS, *OF_MATRICES])
def test_a_mangled_spelling_is_read_or_refused_by_its_format(spelling):
    rng, strings = random.Random(spelling), ["XXXX", "ZZZZ", "YYII"]
    texts = [OF_STRINGS[spelling](strings)] if spelling in OF_STRINGS else []
    if spelling in OF_MATRICES:
        texts.append("\n".join(OF_MATRICES[spelling](name, [[1, 1, 1, 1], [0, 1, 1, 0]]) for name in ("Hx", "Hz")))
    refusals = []
    for _ in range(60):
        text = list(rng.choice(texts))
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(text) + 1)
            text[start : start + rng.choice([0, 1, 1, 3, 999])] = rng.choice(["", rng.choice(INSERTS)])
        try:
            paulis = from_python("".join(text)).paulis
        except InputError as error:
            refusals.append(str(error))
        else:
            assert paulis.qubits > 0 and not any(row >> 2 * paulis.qubits for row in paulis.rows)
    assert refusals and all(message.startswith("operators") and "taken for" in message for message in refusals)
