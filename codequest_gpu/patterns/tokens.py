"""The text of a pattern as tokens, and messages that point into it."""

import re
import unicodedata
from typing import NamedTuple, NoReturn

from codequest_gpu.errors import InputError

CLOSING = {"(": ")", "[": "]", "{": "}"}
_MAX_DEPTH, _SHOWN = 40, 50
_KINDS = {
    "skip": r"[^\S\n\r\x85\u2028\u2029]+|[\ufeff\u200b]|\\(?:left|right)(?![a-z])|\\[,! ]",
    "gap": r"\$|\\q?quad(?![a-z])|\\;",  # between factors, it may be meant to part two generators
    "line": r"\s",
    "tensor": r"⊗|\\otimes",
    "transpose": r"\^\s*(?:{0}|\{{{0}\}})|[ᵀ†]".format(r"(?:T|†|⊤|\*|\\top|\\dagger)"),
    "power": r"\^|\*\*",
    "times": r"[*·⋅×∗]|\\(?:cdot|times)(?![a-z]{2})",
    "sign": r"[-+−–]",
    "raised": r"[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+",
    "bar": r"\\(?:bar|overline)",
    "macron": r"[\u0304\u0305]",
    "number": r"[0-9]+",
    "other": r".",
}
_TOKEN = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items())
_INDEX = r"(?:_?[0-9]+|_\{[0-9]+\}|[₀-₉]+)"


class Token(NamedTuple):
    """`offset` is its place in the text."""

    kind: str
    text: str
    offset: int


class Tokens:
    """Within brackets, line breaks count for nothing. The letter `indexed` makes one token with a number after it."""

    def __init__(self, text: str, indexed: str = "") -> None:
        self._text, self._depth = text, 0
        matches = re.finditer(f"(?P<indexed>{indexed}{_INDEX})|" * bool(indexed) + _TOKEN, text)
        found = (Token(str(match.lastgroup), match[0], match.start()) for match in matches)
        self._tokens = [_plain(token) for token in found if token.kind != "skip"]
        self._tokens.append(Token("end", "", len(text.rstrip())))
        self._tokens.reverse()

    @property
    def next(self) -> Token:
        while self._depth and self._tokens[-1].kind in ("line", "gap"):
            self._tokens.pop()
        return self._tokens[-1]

    @property
    def after_next(self) -> Token:
        return self._tokens[max(0, len(self._tokens) - 2)]

    def take(self, *wanted: str) -> Token | None:
        """The next token, if it is of one of these kinds or texts."""
        return self._tokens.pop() if self.next.kind in wanted or self.next.text in wanted else None

    def skip(self, *unwanted: str) -> None:
        while self.take(*unwanted):
            pass

    def open(self) -> Token | None:
        if self._depth == _MAX_DEPTH and self.next.text in CLOSING:
            self.fail(f"brackets are nested more than {_MAX_DEPTH} deep")
        opening = self.take(*CLOSING)
        self._depth += opening is not None
        return opening

    def close(self, opening: Token, others: str = "") -> None:
        if not self.take(CLOSING[opening.text]):
            self.expected(f"{others}{CLOSING[opening.text]!r}")
        self._depth -= 1

    @property
    def opens_a_list(self) -> bool:
        """Whether a square bracket comes next, with a ',' or a ';' in it."""
        if self.next.text != "[":
            return False
        depth = 0
        for token in reversed(self._tokens):
            depth += (token.text in CLOSING) - (token.text in CLOSING.values())
            if not depth or token.text in (",", ";"):
                break
        return depth > 0

    def fail(self, message: str, token: Token | None = None) -> NoReturn:
        offset = (token or self.next).offset
        start = self._text.rfind("\n", 0, offset) + 1
        line, column = self._text[start:].split("\n")[0].rstrip(), offset - start
        cut = max(0, column - _SHOWN)
        shown = "".join(c if c.isprintable() else " " for c in line[cut : column + _SHOWN])
        indent = sum(not unicodedata.combining(c) for c in shown[: column - cut].ljust(column - cut))
        number = self._text.count("\n", 0, offset) + 1
        place = f"line {number}, " * ("\n" in self._text.strip()) + f"column {column + 1}"
        raise InputError(f"the pattern, {place}: {message}\n  {shown}\n  {' ' * indent}^")

    def expected(self, what: str) -> NoReturn:
        self.fail(f"expected {what}, but " + (f"found {self.next.text!r}" if self.next.text else "the text ends"))


def _plain(token: Token) -> Token:
    """With ASCII for a dash and a subscript, and for the italic letters and wide brackets of pasted text."""
    if token.kind == "sign":
        return token._replace(text="+" if token.text == "+" else "-")
    plain = unicodedata.normalize("NFKC", token.text)
    if token.kind == "indexed":
        return token._replace(text=re.sub("[_{}]", "", plain))
    return token._replace(text=plain) if token.kind == "other" and re.fullmatch("[A-Za-z(),;]", plain) else token
