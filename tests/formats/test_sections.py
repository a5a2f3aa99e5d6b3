"""Names and headings: Hx and Hz, logical operators, and several codes in one text."""

import pytest

from codequest_gpu.errors import InputError
from codequest_gpu.formats import from_python, read_css, read_operators

FOUR = ["XXXX", "ZZZZ"]
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
FIVE_X, FIVE_Z = "10010\n01001\n10100\n01010", "01100\n00110\n00011\n10001"


@pytest.mark.parametrize(
    "text",
    [
        "X stabilizers\n1111\n\nZ stabilizers\n1111",
        "Hx (1x4):\n1 1 1 1\nHz (1x4):\n1 1 1 1",
        "Hx shape: (1, 4)\n[[1 1 1 1]]\nHz shape: (1, 4)\n[[1 1 1 1]]",
        "=== Hx ===\n1 1 1 1\n[Hz]\n1 1 1 1",
        "Hx = Hz = [[1,1,1,1]]",
        "H = [[1,1,1,1]]\nHx = H\nHz = H.copy()",
        "Sx = [1 1 1 1]; Sz = [1 1 1 1]",
        "# X checks\n1 1 1 1 0 0 0 0\n# Z checks\n0 0 0 0 1 1 1 1",
        "X checks:\n1 0 1 0 1 0 1 0\nZ checks:\n0 1 0 1 0 1 0 1",
        "H_X = H_Z = \\begin{pmatrix} 1 & 1 & 1 & 1 \\end{pmatrix}",
        "# Hx: X checks\n1111\n# Hz: Z checks\n1111",
        "F := GF(2);\nHx := Matrix(F, 1, 4, [1,1,1,1]);\nHz := One(GF(2))*[[1,1,1,1]];",
        "Hx =\n[1 1\n    1 1]\nHz =\n[1 1\n    1 1]",
        ">>> hx = np.array([[1, 1,\n...     1, 1]], np.uint8)\n>>> hz = hx",
        "{'hx': array([[1, 1, 1, 1]], dtype=uint8), 'hz': array([[1, 1, 1, 1]])}",
        "Hx:\n1111|0000\nHz:\n0000|1111",
    ],
)
def test_sides(text):
    read = from_python(text)
    assert (read.paulis.strings(), read.notes) == (FOUR, ())


def test_two_matrices_may_be_the_parts_of_the_same_operators():
    named = f"Hx:\n{FIVE_X}\nHz:\n{FIVE_Z}"
    assert "give --layout blocks" in from_python(named).notes[0]
    assert from_python(named, layout="blocks").paulis.strings() == FIVE
    assert from_python(f"X part:\n{FIVE_X}\nZ part:\n{FIVE_Z}").paulis.strings() == FIVE


def test_two_blocks_without_names():
    read = from_python("1 1 1 1\n\n1 1 1 1")
    assert read.paulis.strings() == FOUR and "read as Hx and Hz" in read.notes[0]
    assert from_python("1 1 1 1\n\n1 1 1 1", layout="blocks").paulis.strings() == ["YY", "YY"]
    assert from_python("11110000\n\n00001111") == from_python("XXXX\nZZZZ")


@pytest.mark.parametrize(
    "text",
    ["1 1 1 1 0 0\n0 0 1 1 1 1", "1111", "11111111\n11110000\n11001100\n10101010", "# X checks\n110010\n011000"],
)
def test_a_lone_hx_is_warned_of_unless_the_layout_is_given(text):
    assert "--hx and --hz" in from_python(text).notes[0]
    assert not any("--hx" in note for note in from_python(text, layout="blocks").notes)


def test_true_symplectic_matrices_get_no_warning():
    five = "\n".join(map(str.__add__, FIVE_X.split(), FIVE_Z.split()))
    for text in five, "11000000\n00110000\n00001010\n00000101", "11111111\n11110000":
        assert from_python(text).notes == ()


def test_the_name_of_a_file_can_give_a_lone_hx_away(tmp_path):
    (tmp_path / "toric_hx.txt").write_text("1100\n0011")
    assert "--hx and --hz" in read_operators(tmp_path / "toric_hx.txt").notes[0]


def test_a_name_that_could_be_either_is_read_aloud():
    for text in "XXXX\nZZZZ\nL1 = XXII", '{"stabilizers": ["XXXX", "ZZZZ"], "x_ops": ["XXII"]}':
        read = from_python(text)
        assert read.paulis.strings() == [*FOUR, "XXII"] and "if they are logical" in read.notes[0]


def test_gx_is_a_gauge_matrix_unless_it_generates_the_classical_code():
    checks = "Hx = Hz = [1 1 1 1]\n"
    assert from_python(checks + "Gx = [1 1 0 0]").paulis.strings() == ["XXXX", "XXII", "ZZZZ"]
    read = from_python(checks + "Gx = [1 1 1 1; 1 1 0 0; 1 0 1 0]")
    assert read.paulis.strings() == FOUR and "generator matrix" in read.notes[0]


@pytest.mark.parametrize("place", [0, 1, 151, 299])
def test_one_row_outside_the_kernel_keeps_a_long_gx(place):
    rows = ["1100", "0110"] * 150
    rows[place] = "0001"
    read = from_python("Hx = Hz = [1 1 1 1]\nGx:\n" + "\n".join(rows))
    assert "IIIX" in read.paulis.strings() and read.notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "X0 X1\tX2 X3\nZ0 Z2\tZ1 Z3",
        "X_0 X_1 \\qquad X_2 X_3 \\\\ Z_0 Z_2 \\qquad Z_1 Z_3",
        "X0*\n  X1\nX2*X3\nZ0*Z2\nZ1*Z3",
        "\\begin{align}\nX_0\nX_1 \\\\ X_2 X_3 \\\\ Z_0 Z_2 \\\\ Z_1 Z_3\n\\end{align}",
        "Gx = 1100 0011\nGz = 1010 0101",
        "Gx = [1,1,0,...\n0; 0,0,1,1]\nGz = [1 0 1 0; 0 1 0 1]",
    ],
)
def test_a_line_is_not_always_a_row(text):
    assert from_python(text).paulis.strings() == ["XXII", "IIXX", "ZIZI", "IZIZ"]


def test_one_file_can_serve_as_both_halves(tmp_path):
    path = tmp_path / "both"
    path.write_text("Hx = [1 1 0]\nHz = [0 1 1]\nLx = [1 1 1]")
    assert read_css(path, path).paulis.strings() == ["XXI", "IZZ"]


@pytest.mark.parametrize(
    "logicals",
    [
        "X_L = XXII\nZ_L = ZIZI",
        "X̄1: XXII",
        "\\overline{X}_1 = XXII",
        "LX1 XXII",
        "X_LA = XXII",
        "XXII # first logical X (weight 2)",
        "# logical operators (k=2)\nXXII",
        "Logical operators of the stabilizer code:\nX generators:\nXXII\nZ generators:\nZIZI",
        "julia> logicalxview(m)\n+ XX__",
        "XXII # logical X",
        "XXII (logical X)",
        "Logicals: X = XXII, Z = ZIZI",
        "logicals:\n  X:\n    - XXII\n  Z:\n    - ZIZI",
        "logical_xs = [\n'XXII',\n'XIXI']",
        "Observables\nXXII",
        "𝒳ₗ━━━━\n+ _XX_\n𝒵ₗ━━━━\n+ Z_Z_",
    ],
)
def test_logical_operators_are_left_out_aloud(logicals):
    read = from_python(f"XXXX\nZZZZ\n{logicals}")
    assert read.paulis.strings() == FOUR
    assert "logical operators are not measurements" in read.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "# 2 logical qubits\nXXXX\nZZZZ",
        "XXXX\n# logical operators are not listed\nZZZZ",
        "XXXX\n# vertical bar\nZZZZ",
        "L1: XXXX\nL2: ZZZZ",
        "XXXX\n# logical X is transversal\nZZZZ",
        "name,type,operator\ng1,stabilizer,XXXX\ng2,stabilizer,ZZZZ\nx1,logical,XXII",
        "| Type | Operator |\n|---|---|\n| Stabilizers | XXXX |\n| | ZZZZ |\n| Logicals | XXII |\n| | ZIZI |",
        "| Stabilizers | Logicals |\n|---|---|\n| S1 = XXXX | XXII |\n| S2 = ZZZZ | ZIZI |",
        "XXXX\n# logical X\n# XXII\nZZZZ",
        "Logical operators:\nXXII\nStabilizers:\nXXXX\nZZZZ",
        "| Stabilizers | Logical operators |\n|---|---|\n| XXXX | XXII |\n| ZZZZ | ZIZI |",
    ],
)
def test_measurements_are_kept_near_the_word_logical(text):
    assert from_python(text).paulis.strings() == FOUR


@pytest.mark.parametrize(
    "text",
    [
        "# code A\nXXXX\nZZZZ\n\n# code B\nXXII\nIIXX\nZZZZ",
        "XXXX\nZZZZ\n\n" + "\n".join(FIVE),
        "XXXX\nZZZZ\n---\nXXII\nIIXX\nZZZZ",
        "Iceberg\nXXXX\nZZZZ\n\nLeung\nXXII\nIIXX\nZZZZ",
        "[[4,2,2]]\n11110000\n00001111\n[[4,1,2]]\n11000000\n00110000\n00001111",
        "XXXX ZZZZ\nXXII IIXX ZZZZ",
        "[['XXXX', 'ZZZZ'], ['XX', 'ZZ']]",
        "Hx=[1 1 1 1]\nHz=[1 1 1 1]\nHx=[1 1 0 0; 0 0 1 1]\nHz=[1 1 1 1]",
        "Hx1 = [1 1 1 1]\nHz1 = [1 1 1 1]\nHx2 = [1 1 0 0; 0 0 1 1]\nHz2 = [1 1 1 1]",
        '{"stabilizers": {"four": ["XXXX", "ZZZZ"], "two": ["XX", "ZZ"]}}',
        '{"a": {"hx": [[1,1,1,1]], "hz": [[1,1,1,1]]}, "b": {"stabilizers": ["XX"]}}',
        '{"stabilizers": ["XX", "ZZ"]}\n{"stabilizers": ["XXXX", "ZZZZ"]}',
    ],
)
def test_several_codes_are_refused(text):
    with pytest.raises(InputError, match="2 codes here"):
        from_python(text)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("XXII\nIIXX\n\nZIZI\nIZIZ", 4),
        ("Stabilizers:\nXXXX\nZZZZ\n\nGauge operators:\nXXII\nIIXX\nZIZI\nIZIZ", 6),
        ("(a) X (b) X\n(a) Z (b) Z\n\n(b) X (c) X\n(b) Z (c) Z", 4),
    ],
)
def test_one_code_in_several_blocks(text, rows):
    read = from_python(text)
    assert (len(read.paulis.rows), read.notes) == (rows, ())


def test_blocks_that_could_be_codes_but_do_not_clash_are_warned_of():
    assert "lines 1, 6 are read as one code" in from_python("XXII\nIIXX\nZIZI\nIZIZ\n\nXXXX\nZZZZ").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hx:\n1 1 1 1", "one type only.*--hx and --hz"),
        ("Hx = [1 1 1 1]\nHz = [1 1 1]", "'Hx' has 4 columns and 'Hz' has 3"),
        ("1 1 1 1\nHz:\n1 1 1 1", "name every matrix"),
        ("X_L = XX\nZ_L = ZZ", "no measurements are given"),
        ("XXXX\nX_L = XXII\nZZZZ", "line 3.*could be a measurement or belong to 'X_L'"),
        ("XXXX\nLogicals:\nXXII\nBoundary terms:\nZZZZ", "line 5.*could be more of them"),
        ("XXXX\nZZZZ\nXXOI typo here", "line 3, column 3"),
        ("X0 X1\nX2 S3\nZ0 Z2", "line 2, column 4"),
        ("Z0Z1 | Z2Z3\nX0X1X2X3", "line 1, column 6"),
        ("XXXX\nLogical operators:\nM1 = XXII", "line 3.*named as a measurement"),
        ("XZZXI\nplus cyclic shifts", "line 2.*left out"),
        ("X & X & \\cdots & X \\\\ Z & Z & \\cdots & Z", "left out.*taken for LaTeX"),
        ("\\begin{array}{cc}\nX & X \\\\\nZ & \\foo\n\\end{array}", "line 3, column 5.*LaTeX"),
        ("H = [1 1 0 0; 0 0 1 1]'", "transposed"),
        ("GF([[1, 2], [2, 1]], order=3)", "order '3'"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        from_python(text)
