import random

import pytest
from support import command

from codequest_gpu import InputError
from codequest_gpu.patterns.parsing import parse_pattern, stored_pattern


@pytest.mark.parametrize(
    ("meant", "spellings"),
    [
        ("x*y", ["xy", "x y", "yx", "x·y", "x × y", r"x\cdot y", r"x\times y", "(x)(y)", "x^1y^1", "1*x*y", "𝑥𝑦"]),
        ("x^2", ["x**2", "x²", "x^{2}", "x^(2)", "x ^ 2", "xx", "x^+2", "x^02", "$x^2$", "x^3/x"]),
        (
            "x^-1",
            ["x^{-1}", "x**-1", "x⁻¹", "x^(-1)", "x^−1", "1/x", r"\bar{x}", r"\bar x", r"\overline{x}", "x\u0304"],
        ),
        ("x*y^2", ["xy^2", "xy²", "y^2x", "y**2*x"]),
        ("x^12*y", ["x^12y", "x¹²y", "x^{12} y"]),
        ("x^-1*y^-1", ["(xy)^-1", r"\overline{xy}", "1/(x y)", "1/x/y", "x\u0304ȳ"]),
        ("x^-1*y", ["1/x*y", "y/x"]),
        ("1+x+y+x*y", ["(1+x)(1+y)", r"\left(1+x\right)*[1+y]", "1 - x - y + xy", "-1+x+y+xy+0", "1+x+\n y+xy"]),
        ("1+x^2", ["(1+x)^2", "1+x+x+x^2", "x^0+x^2"]),
        ("y^-3+1", ["1+y^-3", "y^-3-1"]),
    ],
)
def test_polynomials_are_read_as_people_type_them(meant, spellings):
    assert {str(parse_pattern(f"X({own})")) for own in spellings} == {f"X({meant})"}


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("X(1+x*y) Z(x+y)", "X(1+x*y) Z(x+y)"),
        ("X(1+x)*Z(1+y)", "X(x) Y(1) Z(y)"),
        ("Y(1, 0)X(1, x)", "X(0, x) Z(1, 0)"),
        (" x(1+x) ;; z (1+y) ; ", "X(1+x); Z(1+y)"),
        ("X(1+x)\r\nZ(1+y)\r\n", "X(1+x); Z(1+y)"),
        ("X(1+x);\nZ(1+y) *\n X(x)", "X(1+x); X(x) Z(1+y)"),
        ("$X(1+x)$;\\quad $Z(1+y)$\rX(1)⊗Z(x)", "X(1+x); Z(1+y); X(1) Z(x)"),
        ("X[1，x]；Z（y, 1）", "X(1, x); Z(y, 1)"),
    ],
)
def test_generators_and_their_factors(text, meant):
    assert str(parse_pattern(text)) == meant
    assert stored_pattern(meant) == parse_pattern(text)


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("@", "expected X, Y or Z"),
        ("@1+x", "expected X, Y or Z"),
        ("X@", "expected '('"),
        ("X(@)", "expected a term"),
        ("X(1+@)", "expected a term"),
        ("X(1+@z)", "found 'z'"),
        ("X(1+@X)", "found 'X'"),
        ("X(1+x@", "the text ends"),
        ("X(1+x@; Z(1+y)", "expected '+', ',' or ')'"),
        ("X(1+x)@)", "expected a plain ';'"),
        ("X(1+x)@, Z(1+y)", "';'"),
        ("X(1+x)\\; @Z(1+y)", "';'"),
        ("$X(1+x)$ \\quad $@Z(1+y)$", "';'"),
        ("X(1+x) @x (1+y)", "';'"),
        ("X(x@⊗1+y)", "found '⊗'"),
        ("X(1+x^@)", "exponent"),
        ("X(1+x^@y)", "exponent"),
        ("X(1+x^1@.5)", "found '.'"),
        ("X(1+x^2@^3)", "found '^'"),
        ("X(1+x^{-1@)", "expected '}'"),
        ("X(1+x@2)", "x^2"),
        ("X(1+@2x)", "coefficients"),
        ("X(1/x@y)", "divisor"),
        ("X((1+x)@^-1)", "inverse"),
        ("X(1, x); @Z(1+y)", "one polynomial for each site"),
        ("X(1+x); @Z(y+y)", "acts on no qubit"),
        ("X(1+x^@" + "9" * 5000 + ")", "at most"),
        ("X((1+x+y)@^16383)", "10,000 terms"),
        ("X" + "(" * 40 + "@" + "(" * 2000, "nested"),
        ("X(1+x);\nZ(1+@\x1b)", "line 2"),
    ],
    ids=lambda value: value[:30],
)
def test_a_malformed_one_is_pointed_at(marked, words):
    with pytest.raises(InputError) as caught:
        parse_pattern(marked.replace("@", ""))
    message, shown, caret = str(caught.value).split("\n")
    before = marked.split("@")[0].split("\n")[-1]
    assert words in message and f"column {len(before) + 1}:" in message and len(shown) < 110
    assert shown.ljust(len(caret))[2 : len(caret) - 1] == before[-50:]


def test_mangled_text_is_refused_or_read_and_what_is_read_prints_back():
    rng, read = random.Random(0), 0
    for _ in range(3000):
        text = list("X(1+x^{-2}y, (1+y)²) Z(x**3, 0); Y(1/x, \\bar{y})")
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(text))
            text[place : place + rng.randint(0, 2)] = rng.choice([*"xyXZ()^{}*/+-,;012 \n²⁻\u0304\\", ""])
        try:
            pattern = parse_pattern("".join(text))
        except InputError:
            continue
        read += 1
        assert parse_pattern(str(pattern)) == pattern
    assert read > 100


@pytest.mark.parametrize("name", ["solve", "draw"])
def test_the_commands_exit_2(name):
    done = command.run(name, "--pattern", "X(1+x; Z(1+y)", "--periods", "3,0,0,3")
    assert done.returncode == 2 and "  X(1+x; Z(1+y)\n       ^" in done.stderr
