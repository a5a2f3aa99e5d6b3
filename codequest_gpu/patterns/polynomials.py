"""Polynomials over GF(2) as people type them. Whatever could be read in two ways is refused."""

import unicodedata
from collections.abc import Callable

from codequest_gpu.patterns.monomials import Monomial, Monomials
from codequest_gpu.patterns.tokens import CLOSING, Token, Tokens

MAX_TERMS, MAX_EXPONENT = 10_000, 10**6

Polynomial = frozenset[Monomial]
ZERO, ONE = frozenset[Monomial](), frozenset([(0, 0)])


def mapped(function: Callable[[Monomial], Monomial], polynomial: Polynomial) -> Polynomial:
    """Terms with one image cancel."""
    images: set[Monomial] = set()
    for monomial in polynomial:
        images ^= {function(monomial)}
    return frozenset(images)


class PolynomialReader:
    """`atoms` are the names that it knows, to which a pattern may add its own."""

    def __init__(self, tokens: Tokens, monomials: Monomials) -> None:
        self._tokens, self._monomials = tokens, monomials
        self.atoms = {"0": ZERO, "1": ONE} | {name: frozenset([own]) for name, own in monomials.names.items()}
        self._first_name: Token | None = None

    def sum(self) -> Polynomial:
        """Modulo 2, so a minus is a plus."""
        self._tokens.take("-")
        total = set(self._product())
        while sign := self._tokens.take("sign"):
            total ^= self._product()
            if len(total) > MAX_TERMS:
                self._tokens.fail(f"a polynomial may have {MAX_TERMS:,} terms", sign)
        return frozenset(total)

    def _product(self) -> Polynomial:
        tokens, product, divided = self._tokens, self._power(), False
        while True:
            token = tokens.next
            if token.kind == "number":
                tokens.fail("a number cannot follow a factor; write a power as x^2, and a sum with '+'")
            if tokens.take("/"):
                factor = self._raised(self._power(), -1, token)
            elif tokens.take("times"):
                factor = self._power()
            elif token.text in self.atoms or token.text in (*CLOSING, "L") or token.kind in ("bar", "indexed"):
                if divided:
                    tokens.fail("it is unclear whether this is part of the divisor; use brackets or '*'")
                factor = self._power()
            else:
                return product
            product, divided = self._times(product, factor, token), token.text == "/"

    def _power(self) -> Polynomial:
        tokens, base = self._tokens, self._atom()
        token = tokens.next
        if tokens.take("transpose"):
            return mapped(self._monomials.inverse, base)
        if tokens.take("raised"):
            return self._raised(base, self._bounded(unicodedata.normalize("NFKC", token.text), token), token)
        if not tokens.take("power"):
            return base
        opening, sign = tokens.open(), tokens.take("sign")
        number = tokens.take("number") or tokens.expected("a whole number as the exponent")
        if opening:
            tokens.close(opening)
        return self._raised(base, self._bounded((sign.text if sign else "") + number.text, number), token)

    def _atom(self) -> Polynomial:
        tokens, token = self._tokens, self._tokens.next
        left = tokens.after_next.text in CLOSING and tokens.take("L")
        if opening := tokens.open():
            atom = mapped(self._monomials.on_the_left, self.sum()) if left else self.sum()
            tokens.close(opening, "'+' or ")
        elif tokens.take("bar"):
            if tokens.next.kind == "bar":
                tokens.expected("a letter or a bracket")
            return mapped(self._monomials.inverse, self._atom())
        elif token.text in self.atoms:
            self._check_naming(token)
            atom = self.atoms[token.text]
            tokens.take(token.text)
        elif token.kind == "number":
            tokens.fail("coefficients are 0 and 1; write a power as x^2")
        else:
            tokens.expected(f"a term in {self._monomials.listed}, or 1 or 0")
        return mapped(self._monomials.inverse, atom) if tokens.take("macron") else atom

    def _check_naming(self, token: Token) -> None:
        """Beside a plain x, x2 may be meant as its square."""
        if token.text in self._monomials.names:
            first = self._first_name = self._first_name or token
            if first.kind != token.kind:
                self._tokens.fail(f"name all generators like {first.text}, or all like {token.text}; a power is x^2")

    def _bounded(self, exponent: str, token: Token) -> int:
        if len(exponent) > 20 or abs(value := int(exponent.replace("−", "-"))) > MAX_EXPONENT:
            self._tokens.fail(f"an exponent may be {MAX_EXPONENT:,} at most", token)
        return value

    def _raised(self, base: Polynomial, exponent: int, token: Token) -> Polynomial:
        if exponent < 0 and len(base) != 1:
            self._tokens.fail("only a single term has an inverse", token)
        monomials = self._monomials
        base, power = mapped(monomials.inverse, base) if exponent < 0 else base, ONE
        for digit in f"{abs(exponent):b}":
            if monomials.commute:
                power = mapped(lambda own: monomials.times(own, own), power)
            else:
                power = self._times(power, power, token)
            power = self._times(power, base if digit == "1" else ONE, token)
        return power

    def _times(self, first: Polynomial, second: Polynomial, token: Token) -> Polynomial:
        if len(first) * len(second) > MAX_TERMS:
            self._tokens.fail(f"a polynomial may have {MAX_TERMS:,} terms", token)
        product: set[Monomial] = set()
        for factor in second:
            product ^= {self._monomials.times(own, factor) for own in first}
        if any(max(abs(x), abs(y)) > MAX_EXPONENT for x, y in product):
            self._tokens.fail(f"an exponent may be {MAX_EXPONENT:,} at most", token)
        return frozenset(product)
