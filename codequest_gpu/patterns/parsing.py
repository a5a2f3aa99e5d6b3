"""A pattern from text: generators, the names of polynomials and matrices, and lifted products."""

from functools import lru_cache
from itertools import product

from codequest_gpu.algebra.pauli import MAX_QUBITS
from codequest_gpu.errors import InputError
from codequest_gpu.groups.group import Group
from codequest_gpu.lattice.lattice import Generator, Term
from codequest_gpu.patterns.monomials import Monomials, Plane, Words
from codequest_gpu.patterns.pattern import Pattern
from codequest_gpu.patterns.polynomials import Polynomial, PolynomialReader, mapped
from codequest_gpu.patterns.tokens import Token, Tokens

_PAULIS = {"X": 1, "Z": 2, "Y": 3}
_RESERVED = "XYZLT"

Matrix = list[list[Polynomial]]
Factor = tuple[str, int, Polynomial]  # a Pauli, and the site that it is on


def parse_pattern(text: object, group: Group | None = None) -> Pattern:
    """From what a user typed, on the plane or on a group. Raises InputError, which points at the fault."""
    if not isinstance(text, str):
        raise InputError(f"a pattern is text such as 'X(1+x+x^3); Z(1+y+y^3)', not {type(text).__name__}")
    return _Parser(text, Words(group) if group else Plane()).pattern()


def stored_pattern(text: str, group: Group | None = None) -> Pattern:
    """Of a text that a scan wrote. Its generators recur, so each is parsed once."""
    parts = [_stored_generator(own, group) for own in text.split("; ")]
    return Pattern(max(part.sites for part in parts), tuple(part.generators[0] for part in parts))


_stored_generator = lru_cache(maxsize=20_000)(parse_pattern)


class _Parser:
    def __init__(self, text: str, monomials: Monomials) -> None:
        self._tokens, self._monomials = Tokens(text, monomials.indexed), monomials
        self._reader, self._matrices = PolynomialReader(self._tokens, monomials), dict[str, Matrix]()
        self._sites = self._numbered_sites = 0

    def pattern(self) -> Pattern:
        tokens, generators = self._tokens, list[Generator]()
        while True:
            tokens.skip(";", "line", "gap")
            if generators and tokens.next.kind == "end":
                if 0 < self._sites < self._numbered_sites:
                    tokens.fail(f"site {self._numbered_sites - 1} is past the {self._sites} of the polynomials")
                return Pattern(self._sites or self._numbered_sites, tuple(generators))
            if tokens.after_next.text == "=":
                self._definition()
                if tokens.take(","):
                    continue
            elif (tokens.next.text, tokens.after_next.text) == ("L", "P"):
                generators += self._lifted_product()
            else:
                generators.append(self._generator())
            tokens.skip("gap")
            if tokens.next.kind not in ("end", "line") and tokens.next.text != ";":
                tokens.expected("a plain ';' before another generator")

    def _definition(self) -> None:
        tokens, name = self._tokens, self._tokens.next.text
        if name in self._reader.atoms or name in self._matrices:
            tokens.fail(f"{name} has a meaning already")
        if not (name.isalpha() and len(name) == 1) or name in _RESERVED:
            tokens.fail(f"a name is one letter other than {', '.join(_RESERVED)}")
        tokens.take(name), tokens.take("=")
        if tokens.opens_a_list or tokens.next.text in self._matrices:
            self._matrices[name] = self._matrix()
        else:
            self._reader.atoms[name] = self._reader.sum()

    def _generator(self) -> Generator:
        tokens, first, factors = self._tokens, self._tokens.next, list[Factor]()
        while True:
            letter = tokens.take(*_PAULIS, *"xyz" * (tokens.next is first))
            letter = letter or tokens.expected("X, Y or Z, as in X(1+x+y)")
            factors += [(letter.text.upper(), site, own) for site, own in self._polynomials(letter)]
            if tokens.take("times", "tensor"):
                tokens.skip("line")
            elif tokens.next.text not in _PAULIS:
                break
        return _multiplied(factors) or tokens.fail("this generator acts on no qubit; equal terms cancel", first)

    def _polynomials(self, letter: Token) -> list[tuple[int, Polynomial]]:
        """Each with its site. On a group, X3 is the site 3 alone."""
        tokens = self._tokens
        if self._monomials.indexed and (number := tokens.take("number")):
            if len(number.text) > 9 or int(number.text) >= MAX_QUBITS:
                tokens.fail(f"the limit is {MAX_QUBITS:,} qubits", number)
            self._numbered_sites = max(self._numbered_sites, int(number.text) + 1)
            return [(int(number.text), self._reader.atoms["1"])]
        opening = tokens.open() or tokens.expected(f"'(' after {letter.text}")
        polynomials = self._row()
        tokens.close(opening, "'+', ',' or ")
        self._count_sites(len(polynomials), letter)
        return list(enumerate(polynomials))

    def _row(self) -> list[Polynomial]:
        polynomials = [self._reader.sum()]
        while self._tokens.take(","):
            polynomials.append(self._reader.sum())
        return polynomials

    def _count_sites(self, sites: int, token: Token) -> None:
        if self._sites not in (0, sites):
            counts = f"this factor has {sites} and the first has {self._sites}"
            self._tokens.fail(f"every factor needs one polynomial for each site, if only 0, but {counts}", token)
        self._sites = sites

    def _matrix(self) -> Matrix:
        """[a, b; c, d], the name of one, or a polynomial. Transposing one inverts its terms too."""
        tokens, first = self._tokens, self._tokens.next
        if tokens.take(*self._matrices):
            rows = self._matrices[first.text]
        elif tokens.opens_a_list and tokens.open():
            rows = [self._row()]
            while tokens.take(";"):
                rows.append(self._row())
            tokens.close(first, "'+', ',', ';' or ")
            if len(set(map(len, rows))) > 1:
                tokens.fail("the rows of this matrix differ in length", first)
        else:
            return [[self._reader.sum()]]
        if tokens.take("transpose"):
            return [[mapped(self._monomials.inverse, own) for own in column] for column in zip(*rows, strict=True)]
        return rows

    def _lifted_product(self) -> list[Generator]:
        """Hx = (A⊗1, 1⊗B) and Hz = (1⊗Bᵀ, Aᵀ⊗1), where A multiplies from the left."""
        tokens, first, inverse = self._tokens, self._tokens.next, self._monomials.inverse
        tokens.take("L"), tokens.take("P")
        opening = tokens.open() or tokens.expected("'(' after LP")
        a = [[mapped(self._monomials.on_the_left, own) for own in row] for row in self._matrix()]
        b = self._matrix() if tokens.take(",") else tokens.expected("',' and a second factor")
        tokens.close(opening, "'+' or ")
        a_rows, a_columns, b_rows, b_columns = (range(len(own)) for own in (a, a[0], b, b[0]))
        sites = [*product("a", a_columns, b_rows), *product("b", a_rows, b_columns)]
        if len(sites) > MAX_QUBITS:
            tokens.fail(f"this product has {len(sites):,} sites; the limit is {MAX_QUBITS:,}", first)
        self._count_sites(len(sites), first)
        site = {own: number for number, own in enumerate(sites)}
        xs = (
            [("X", site["a", k, j], a[i][k]) for k in a_columns] + [("X", site["b", i, m], b[j][m]) for m in b_columns]
            for i, j in product(a_rows, b_rows)
        )
        zs = (
            [("Z", site["a", k, j], mapped(inverse, b[j][m])) for j in b_rows]
            + [("Z", site["b", i, m], mapped(inverse, a[i][k])) for i in a_rows]
            for k, m in product(a_columns, b_columns)
        )
        generators = [own for own in map(_multiplied, (*xs, *zs)) if own]
        return generators or tokens.fail("this product acts on no qubit", first)


def _multiplied(factors: list[Factor]) -> Generator:
    paulis: dict[tuple[int, int, int], int] = {}
    for letter, site, polynomial in factors:
        for x, y in polynomial:
            paulis[site, x, y] = paulis.get((site, x, y), 0) ^ _PAULIS[letter]
    return tuple(Term("IXZY"[own], *place) for place, own in sorted(paulis.items()) if own)
