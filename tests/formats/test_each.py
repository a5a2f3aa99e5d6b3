"""Inputs that hold several codes."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from support import brute
from support.random_codes import FIVE_QUBIT, STEANE

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats.codes.many import Unread, entries
from codequest_gpu.formats.codes.options import ReadOptions

FOUR, GAUGE = ["XXXX", "ZZZZ"], ["XXII", "IIXX", "ZIZI", "IZIZ"]
HAMMING = brute.matrix(STEANE[:3], 7)[:, :7].tolist()


def group(paulis):
    return paulis.qubits, gf2.Span(paulis.rows).reduced()


def read(content, **options):
    """By source: the group, or the refusal."""
    if isinstance(content, str | bytes):
        Path("f").write_bytes(content.encode() if isinstance(content, str) else content)
        content = Path("f")
    found = list(entries(content, "f", ReadOptions(**options), each=True))
    codes = (code.read() if isinstance(code, Unread) else code for _, code in found)
    groups = [str(code) if isinstance(code, InputError) else group(code.paulis) for code in codes]
    assert len({source for source, _ in found}) == len(found)
    return dict(zip((source for source, _ in found), groups, strict=True))


def groups_of(*codes):
    return [group(Paulis.from_strings(rows)) for rows in codes]


def lines(rows, separator="\n"):
    return separator.join(rows)


def bits(rows):
    return lines(" ".join(map(str, row)) for row in rows)


def mat_file(variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables)
    return file.getvalue()


CSS_PAIR = [{"hx": [[1] * 4], "hz": [[1] * 4]}, {"hx": HAMMING, "hz": HAMMING}]
ROW_END = r" \\ "
FOUR_AND_STEANE = {
    "blank lines": f"{lines(FOUR)}\n\n\n{lines(STEANE)}",
    "comments": f"# first\n{lines(FOUR)}\n# second\n{lines(STEANE)}\n# the end\n",
    "sides in either order": f"Hx:\n1 1 1 1\nHz:\n1 1 1 1\n\nHz:\n{bits(HAMMING)}\nHx:\n{bits(HAMMING)}\n",
    "indexed types apart": f"g1 = X0 X1 X2 X3\n\nZ0 Z1 Z2 Z3\n\n{lines(STEANE)}\n",
    "pairs of matrices": json.dumps([list(own.values()) for own in CSS_PAIR]),
    "letters as names": json.dumps({"f": FOUR, "g": STEANE}),
    "latex": "\n\n".join(f"\\begin{{array}}{{c}} {lines(rows, ROW_END)} \\end{{array}}" for rows in (FOUR, STEANE)),
    "rules": f"{lines(FOUR)}\n-----\n{lines(STEANE)}",
    "numbers": f"# 1\n{lines(FOUR)}\n# 2\n{lines(STEANE)}",
    "a row commented out": f"{lines(FOUR)}\n\n{lines(STEANE[:2])}\n# XXXXXXX\n{lines(STEANE[2:])}",
    "spreadsheet": f"{bits(brute.matrix(FOUR, 4))}\n       \n{bits(brute.matrix(STEANE, 7))}\n".replace(" ", ","),
    "titles": f"Code 1\n{lines(FOUR)}\nCode 2\n{lines(STEANE)}\n",
    "parameters": f"[[4,2,2]]\n{lines(FOUR)}\n\n[[7,1,3]]\n{lines(STEANE)}\n",
    "types apart": f"XXXX\n\nZZZZ\n\n{lines(STEANE[:3])}\n\n{lines(STEANE[3:])}\n",
    "blocks under titles": f"# code A\nXXXX\n\nYYYY\n# code B\n{lines(STEANE[:2])}\n\n{lines(STEANE[2:])}\n",
    "logicals": f"Checks:\n{lines(FOUR)}\n\nLogicals:\nXXII\n\nChecks:\n{lines(STEANE)}\nLogicals:\nXXXXXXX\n",
    "a line each": f"{lines(FOUR, ', ')}\n{lines(STEANE, ', ')}\n",
    "a list each": f"{FOUR}\n{STEANE}\n",
    "named lines": f"code 1: {lines(FOUR, ' ')}\ncode 2: {lines(STEANE, ' ')}\n",
    "list of lists": json.dumps([FOUR, STEANE]),
    "indented lists": json.dumps([FOUR, STEANE], indent=2),
    "matrices": f"{bits(brute.matrix(FOUR, 4))}\n\n{bits(brute.matrix(STEANE, 7))}\n",
    "hx and hz": f"Hx:\n1 1 1 1\n\nHz:\n1 1 1 1\n\nHx:\n{bits(HAMMING)}\n\nHz:\n{bits(HAMMING)}\n",
    "assignments": f"Hx = [[1, 1, 1, 1]]\nHz = [[1, 1, 1, 1]]\nHx = {HAMMING}\nHz = {HAMMING}\n",
    "indexed": "X0 X1 X2 X3\nZ0 Z1 Z2 Z3\n\n"
    + lines(" ".join(f"{p}{q}" for q, p in enumerate(row) if p != "I") for row in STEANE),
    "windows": f"{lines(FOUR)}\n\n{lines(STEANE)}\n".replace("\n", "\r\n").encode("utf-16"),
    "json list": json.dumps(CSS_PAIR, indent=1),
    "json lines": lines(map(json.dumps, CSS_PAIR)),
    "json by name": json.dumps({"version": 2, "four": FOUR, "steane_code": {"n": 7, "stabilizers": STEANE}}),
    "json under a key": json.dumps({"notes": {"by": "search"}, "codes": CSS_PAIR}),
    "yaml": f"- name: four\n  stabilizers: {FOUR}\n- name: steane\n  stabilizers: {STEANE}\n",
    "mat": mat_file({"four": CSS_PAIR[0], "steane": CSS_PAIR[1]}),
    "dict": {"four": FOUR, "steane": {"hx": np.array(HAMMING), "hz": np.array(HAMMING)}},
}


@pytest.mark.parametrize("content", FOUR_AND_STEANE.values(), ids=FOUR_AND_STEANE)
def test_each_code_is_found(content):
    assert list(read(content).values()) == groups_of(FOUR, STEANE)


@pytest.mark.parametrize(
    "content",
    [
        lines(STEANE),
        f"# Steane code\n\n{lines(STEANE[:3])}\n\n{lines(STEANE[3:])}\n",
        f"X checks:\n{bits(HAMMING)}\n\nZ checks:\n{bits(HAMMING)}\n",
        "[\n" + lines((f"'{row}'," for row in STEANE), "\n\n") + "\n]",
        json.dumps(CSS_PAIR[1]),
        json.dumps({"code": {"stabilizers": STEANE}, "logicals": ["XXXXXXX"]}),
        json.dumps([{"name": f"g{i}", "pauli": row} for i, row in enumerate(STEANE)]),
        json.dumps({"rows": [list(row) for row in STEANE]}),
    ],
)
def test_one_code_stays_one(content):
    assert list(read(content).values()) == groups_of(STEANE)


def test_equal_codes_and_subsystem_codes_each_count():
    assert list(read(lines([lines(FOUR), lines(FOUR), lines(GAUGE)], "\n\n")).values()) == groups_of(FOUR, FOUR, GAUGE)


@pytest.mark.parametrize(
    "written",
    [
        json.dumps,
        repr,
        lambda codes: lines(map(json.dumps, codes)),
        lambda codes: lines(lines(rows, ", ") for rows in codes),
        lambda codes: lines(f"c{i} = {rows}" for i, rows in enumerate(codes)),
    ],
)
def test_a_poor_code_among_good_ones_does_not_make_them_one(written):
    codes = [FOUR, ["ZZII", "IZZI", "IIZZ"], ["XZZX", "YXXY"], GAUGE]
    assert list(read(written(codes)).values()) == groups_of(*codes)


def test_a_block_without_a_title_among_titled_codes_gets_a_warning():
    text = f"# code 1\n{lines(FIVE_QUBIT)}\n\n# second try\nZZIII\nIZZII\n\n# code 3\n{lines(FOUR)}"
    first, last = (code.notes for _, code in entries(text, "f", ReadOptions(), each=True))
    assert "f, line 7: this block has no title" in first[0] and not last


def test_a_bad_code_is_named_by_its_line_in_the_file_and_spoils_no_other():
    found = read(f"{lines(FOUR)}\n\nXZZXI\nIXQZX\nXIXZZ\n\n{lines(FIVE_QUBIT)}\n")
    assert list(found) == ["f:1", "f:4", "f:8"] and "f, line 5, column 3" in found.pop("f:4")
    assert list(found.values()) == groups_of(FOUR, FIVE_QUBIT)
    found = read(lines([json.dumps(CSS_PAIR[0]), '{"hx": [[1,', json.dumps(CSS_PAIR[1])]))
    assert "f, line 2" in found.pop("f:2") and list(found.values()) == groups_of(FOUR, STEANE)
    found = read(json.dumps([CSS_PAIR[0], {"n": 3}, CSS_PAIR[1]]))
    assert "expected the key" in found.pop("f:[1]") and list(found.values()) == groups_of(FOUR, STEANE)


def test_a_stray_blank_line_gets_a_warning_and_a_spreadsheets_error_is_no_comment():
    found = entries(f"{lines(STEANE[:4])}\n\n{lines(STEANE[4:])}\n\n{lines(FOUR)}", "f", ReadOptions(), each=True)
    assert [any("only a part" in note for note in code.notes) for _, code in found] == [True, True, False]
    assert "line 1" in read("#VALUE!,1,0,0\n0,0,1,1\n\n1,1,0,0\n0,0,1,1\n")["f:1"]


def test_a_file_of_many_codes_may_pass_the_limit_on_one_codes_operators(monkeypatch):
    for module in "typed.reader", "typed.pauli_strings", "assembly":
        monkeypatch.setattr(f"codequest_gpu.formats.codes.{module}.MAX_OPERATORS", 10)
    assert list(read(lines([lines(STEANE)] * 30, "\n\n")).values()) == groups_of(STEANE) * 30


@pytest.mark.parametrize("content", ["", "\n\n", "# nothing\n", "{}", "[]", b"\0\1\2"])
def test_a_file_without_a_code_is_one_refusal(content):
    (refusal,) = read(content).values()
    assert refusal.startswith("f")
