"""The dense, sparse, Stim and indexed forms."""

import random

import pytest

from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS
from codequest_gpu.errors import InputError
from codequest_gpu.formats import from_python
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.typed import pauli_strings
from codequest_gpu.formats.document import Document

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
CLEAN = "\n".join(FIVE)


def each(template, between=""):
    return "\n".join(template.format(between.join(row), i=i) for i, row in enumerate(FIVE, 1))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.lower(),
        "XZZX\n.XZZX\nX.XZZ\nZX.XZ",
        "\ufeff# comment\n\n" + each("{}  # row {i}\n"),
        "```text\n" + CLEAN + "\n```",
        *(each(template) for template in ["    {}", "\t{}", "{},", "{};", '"{}"', "“{}”,", "−{}", "+i{}"]),
        *(each(template) for template in ["g{i}: {}", "S_{i} = {}", "- {}", "{},,,", "[{}]", "+1 {}", "({})"]),
        *(each("{}", between) for between in [" ", "\t", ",", "; ", "⊗", " ⊗ ", "*", "\u00a0"]),
        each('"{}"', '","'),
        each("-i{}").replace("I", "_"),
        each("[{}]", " "),
        each("- {}", " "),
        *(each(template) for template in ["{i}. {}", "g{i},{}", "* `{}`", "- **S{i}**: {}", "${}$"]),
        *(f"{heading}\n{CLEAN}" for heading in ["stabilizers", "Stabilizer generators:", "## Checks"]),
        " ".join(f"+{row}" for row in FIVE),
        "{}, {}, {} and {}".format(*FIVE),
        "[" + "; ".join(",".join(row) for row in FIVE) + "]",
        "X0*Z1*Z2*X3 -X1*Z2*Z3*X4\nX0*X2*Z3*Z4\nZ0*X1*X3*Z4.",
        ", ".join(FIVE),
        ";".join(FIVE),
        "⟨" + ", ".join(FIVE) + "⟩",
        str(FIVE),
        str(tuple(FIVE)),
        str([list(row) for row in FIVE]),
        str([list(row) for row in FIVE]).replace(", ", ",\n  "),
        "stabilizers = [\n" + each('    "{}",') + "\n]",
        "[" + each('stim.PauliString("+{}"),') + "]",
        "[" + each("{},").replace("\n", "\n ") + "]",
        "X0 Z1 Z2 X3\nX1 Z2 Z3 X4\nX0 X2 Z3 Z4\nZ0 X1 X3 Z4",
        "-iX0*Z1*Z2*X3\n+_XZZX\nX_0 X_{2} Z₃ z4\nZ(0) X(1) X(3) Z(4)",
        '["X0 Z1 Z2 X3", "X1Z2Z3X4", "X0*X2*Z3*Z4", "Z0 X1 I2 X3 Z4"]',
        "X0,Z1,Z2,X3\nX1,Z2,Z3,X4\nX0,X2,Z3,Z4\nZ0,X1,X3,Z4",
    ],
)
def test_spellings_of_one_code(text):
    read = from_python(text)
    assert (read.paulis.strings(), read.notes) == (FIVE, ())


@pytest.mark.parametrize(
    ("text", "note"),
    [
        *(
            (f"{title}\n{CLEAN}", "line 1: skipped")
            for title in ["Five-qubit code", "[[5,1,3]]", "5 4", "n = 5", "XZZX code"]
        ),
        ("q0,q1,q2,q3,q4\n" + each("{}", ","), "line 1: skipped"),
        ("XZZXI\nIXZZX\nMore checks:\nXIXZZ\nZXIXZ", "line 3: skipped 'More checks:'"),
        (each("{i} {}"), "row numbers"),
        (each("r{i},{}"), "row numbers"),
        (" ".join(FIVE), "read as 4 operators"),
        ("XZZXI IXZZX\nXIXZZ ZXIXZ", "read as 2 operators"),
        (CLEAN + ".", "full stop"),
        (each("{}."), "full stop"),
        (CLEAN + "\n\nSaved on Monday", "line 6: skipped 'Saved on Monday' as a footer"),
        ("XZZX\n XZZX\nX XZZ\nZX XZ", "line 2: spaces are read as identities"),
        ("\tXZZX\n\t XZZX\n\tX XZZ\n\tZX XZ", "spaces are read as identities"),
        ('["XZZX ", " XZZX", "X XZZ", "ZX XZ"]', "spaces are read as identities"),
        ("XZZXI\n IXZZX\nXIXZZ\nZXIXZ", "line 2: spaces are ignored"),
        ("XZZXI\n\tIXZZX\nXIXZZ\nZXIXZ", "line 2: a tab"),
        ("XZ ZXI\nIX ZZX\nXI XZZ\nZX IXZ", "spaces are ignored"),
        ("XZZX\nIXZZX\nXIXZZ\nZXIXZ", "line 1: 4 letters for 5 qubits"),
        ("iXZZXI\nIXZZX\nXIXZZ\nZXIXZ", "read as a phase"),
        ("XZZXI, IXZZX\nXIXZZ\nZXIXZ", "read as 2 operators"),
    ],
)
def test_a_judgement_is_reported(text, note):
    read = from_python(text)
    assert read.paulis.strings() == FIVE
    assert len(read.notes) == 1 and note in read.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XZQXI\nIXZZX", "line 1, column 3: 'Q'"),
        ("CZZCI\nIXZZX", "line 1, column 1"),
        ("xzzxo\nixzzx", "line 1, column 5"),
        ("QQ\nXX", "line 1, column 1"),
        ("XZZX1\nIXZZX", "line 1, column 5"),
        ("X Z Z X 1\nI X Z Z X", "line 1, column 9"),
        ("XZZXI first\nIXZZX", "line 1, column 7"),
        ("XZ(XI\nIXZZX", "line 1, column 3"),
        ("XZ:XI\nIXZZX", "line 1, column 3"),
        ("X0 Q1\nZ0 Z1", "line 1, column 4"),
        ("XX\n\nhello\nZZ", "line 3, column 1"),
        ("X,Z,ZX,I\nI,X,Z,Z,X", "line 1, column 5: single letters and longer"),
        ("X,,Z\nZ,Z,Z", "line 1, column 3: an empty cell"),
        ("X\tX\t\n\tZ\tZ", "line 2, column 1: an empty cell"),
        ("XZZX IXZZX", "could be an identity"),
        ("ZZ\n.ZZ\n   ZZ", "line 3, column 1: a space here"),
        ("-ixz\n-izx", "a phase or an identity"),
        ('["XX", "ZZ"', "never closed"),
        ("X0 Z0", "qubit 0 appears twice"),
        ("X999999999999", "line 1, column 2: the qubit number is 999999999999"),
        pytest.param("X" + "9" * 5000, "outside the limits", id="long-index"),
        pytest.param("X" * (MAX_QUBITS + 1), "more qubits than the limit", id="wide"),
        ("# nothing\n", "no operators"),
        ("(a) X (b) Q\n(a) Z", "line 1, column 11: expected X, Y or Z"),
        ("(left) W\n(left) Z", "line 1, column 8"),
        ("left) X\n(left) Z", "line 1, column 5"),
        ("(a) Z\n(a) X (b X", "line 2, column 7"),
        ("(a) X ( a ) Z", "column 7: the label 'a' appears twice"),
        ("() X", "label is empty"),
    ],
)
def test_errors_give_the_place(text, message):
    with pytest.raises(InputError, match=message):
        from_python(text)


def test_too_many_operators():
    with pytest.raises(InputError, match=f"line {MAX_OPERATORS + 1}, column 1: more operators"):
        from_python("X\n" * (MAX_OPERATORS + 1), format="dense")


def test_too_many_labels():
    with pytest.raises(InputError, match="more qubits"):
        from_python(" ".join(f"({q}) X" for q in range(MAX_QUBITS + 1)))


def test_spaces_are_identities_only_when_dense_is_asked_for():
    assert from_python("X Z Z X I").paulis.strings() == ["XZZXI"]
    dense = from_python("X Z Z X I", format="dense")
    assert dense.paulis.strings() == ["XIZIZIXII"]
    assert "no operator touches qubits 1, 3, 5, 7, 8" in dense.notes[0]
    assert from_python("ZZ\n ZZ", format="pauli").paulis.strings() == ["ZZ", "ZZ"]


def test_a_small_i_is_an_identity_where_the_rows_show_it():
    assert from_python("iXZ\nXZi").paulis.strings() == ["IXZ", "XZI"]
    assert from_python("-ixz\n+xzi").paulis.strings() == ["IXZ", "XZI"]


def test_a_product_on_one_qubit_multiplies():
    assert from_python("X0*Z0*X1").paulis.strings() == ["YX"]


def test_counting_from_one_is_warned_of():
    assert "no operator touches qubit 0" in from_python("X1 X2\nZ1 Z2").notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "(0,0) X (1,0) X\n(1,0) Z (1,-1) Y",
        "  ( 0,0 )x(1,0)x  # comment\n\n  (1,−1) Y\t(1,0) Z",
        "（0,0） X （1,0） X\n\x1b[31m(1,0) Z (1,-1) Y\x1b[0m",
        '"(0,0) X","(1,0) X"\n"(1,0) Z","(1,-1) Y"',
        '["(0,0) X (1,0) X", "(1,0) Z (1,-1) Y"]',
        'checks = [\n"(0,0) X ⊗ (1,0) X",\n"(1,0) Z (1,-1) Y",\n]',
    ],
)
def test_sparse_spellings(text):
    read = from_python(text)
    assert (read.paulis.strings(), read.labels, read.notes) == (["XXI", "IZY"], ("0,0", "1,0", "1,-1"), ())


def test_sparse_labels():
    assert from_python("(a) X (A) Z (A A) X (AA) Y (#1) Z").labels == ("a", "A", "A A", "AA", "#1")
    numbered = from_python("(10) X (-1) Z (2) Y")
    assert (numbered.labels, numbered.paulis.strings()) == (("-1", "2", "10"), ["ZYX"])
    respelled = from_python("Compass (2 by 1)\n(0,1) X\n(0, 1) Z")
    assert respelled.paulis.strings() == ["X", "Z"]
    assert "skipped" in respelled.notes[1] and "'0, 1' is taken for '0,1'" in respelled.notes[0]


def test_messages_escape_control_characters():
    (note,) = from_python("(\x1b[2J) I (b) X").notes
    assert "\x1b" not in note and "no operator touches" in note


def test_the_quick_way_for_tidy_files_agrees_with_the_careful_reader():
    rng = random.Random(0)
    for _ in range(300):
        qubits = rng.randint(2, 6)
        text = "\n".join("".join(rng.choices("IXYZ", k=qubits)) for _ in range(rng.randint(2, 4)))
        assert pauli_strings.read_tidy(Document("t", text)) and not pauli_strings.read_tidy(Document("t", text + " "))
        assert from_python(text) == from_python(text + " ")


@pytest.mark.parametrize("seed", range(4))
def test_the_quick_way_for_long_lists_of_products_agrees_with_the_careful_reader(seed):
    rng, options = random.Random(seed), ReadOptions()
    supports = (rng.sample(range(seed % 2, 40 + 900 * seed), rng.randint(1, 4)) for _ in range(1001))
    text = "".join(" ".join(f"{rng.choice('XYZ')}{qubit}" for qubit in own) + "\n" for own in supports)
    assert pauli_strings.read_tidy_products(Document("t", text), options)
    assert not pauli_strings.read_tidy_products(Document("t", " " + text), options)
    assert from_python(text) == from_python(" " + text) == from_python(text.strip())
    assert from_python(text, qubits=4000) == from_python(" " + text, qubits=4000)
    for last, message in (("X3 Z3", "qubit 3 appears twice"), ("X20000", "outside the limits")):
        with pytest.raises(InputError, match=f"line 1002.*{message}"):
            from_python(text + last)
