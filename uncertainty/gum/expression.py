"""Reads an expression into postfix terms. It is never handed to Python, so `lambda` and `E` are ordinary names."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from uncertainty.errors import InputError, refusal
from uncertainty.gum.operations import CONSTANTS, FUNCTIONS, SYNONYMS
from uncertainty.text import _, excerpt

MAX_LENGTH = 2000
MAX_DEPTH = 40
MAX_NAME_LENGTH = 40

_NAME = r"[^\W\d²³][^\W²³]*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{_NAME})|(?P<sign>\*\*|\S)"
)
_SIGNS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
_SUPERSCRIPTS = {"²": "2", "³": "3"}


@dataclass(frozen=True)
class Term:
    kind: str  # "number", "name", or a key of OPERATIONS
    text: str  # the part of the expression that this term completes

    @property
    def number(self) -> float:
        return CONSTANTS.get(self.text) or float(self.text)


class _Token(NamedTuple):
    kind: str  # "number", "name", "end", or the sign itself
    text: str
    start: int


def check_name(name: str) -> None:
    if len(name) > MAX_NAME_LENGTH or not re.fullmatch(_NAME, name):
        raise refusal(
            _(
                "“%(name)s” cannot be a name. Use up to %(limit)s letters, digits and underscores, a letter first.",
                name=excerpt(name),
                limit=MAX_NAME_LENGTH,
            )
        )
    if name in CONSTANTS:
        raise refusal(_("“%(name)s” is the constant π. Choose another name.", name=name))


class _Parser:
    def __init__(self, source: str) -> None:
        self.source = source
        self.tokens = [
            _Token(_SIGNS.get(found[0], found[0]) if found["sign"] else str(found.lastgroup), found[0], found.start())
            for found in _TOKEN.finditer(source)
        ] + [_Token("end", "", len(source))]
        self.position = 0
        self.depth = 0
        self.terms: list[Term] = []

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self) -> _Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def expect(self, kind: str) -> None:
        if self.next.kind != kind:
            raise self.unexpected(after_operand=True)
        self.position += 1

    def complete(self, kind: str, start: int) -> None:
        self.terms.append(Term(kind, self.source[start : self.next.start].strip()))

    def unexpected(self, *, after_operand: bool) -> InputError:
        text, place = excerpt(self.next.text), self.next.start + 1
        if self.next.kind == "end":
            return refusal(_("The expression ends too soon: a value or a closing bracket is missing."))
        if after_operand and self.next.kind in ("number", "name", "("):
            return refusal(
                _("An operator is missing before “%(text)s” at character %(place)s.", text=text, place=place)
            )
        if self.next.kind == ",":
            return refusal(_("A comma is out of place at character %(place)s. The decimal sign is “.”.", place=place))
        return refusal(_("“%(text)s” is not allowed at character %(place)s.", text=text, place=place))

    def sum(self) -> None:
        start = self.next.start
        self.product()
        while self.next.kind in ("+", "-"):
            sign = self.take().kind
            self.product()
            self.complete(sign, start)

    def product(self) -> None:
        start = self.next.start
        self.signed()
        while self.next.kind in ("*", "/"):
            sign = self.take().kind
            self.signed()
            self.complete(sign, start)

    def signed(self) -> None:
        if self.depth > MAX_DEPTH:
            raise refusal(_("The expression is nested more than %(limit)s levels deep.", limit=MAX_DEPTH))
        self.depth += 1
        if self.next.kind in ("+", "-"):
            sign = self.take()
            self.signed()
            if sign.kind == "-":
                self.complete("negative", sign.start)
        else:
            self.power()
        self.depth -= 1

    def power(self) -> None:
        start = self.next.start
        self.operand()
        if self.next.kind in _SUPERSCRIPTS:
            self.terms.append(Term("number", _SUPERSCRIPTS[self.take().kind]))
            self.complete("^", start)
        elif self.next.kind == "^":
            self.take()
            self.signed()
            self.complete("^", start)

    def operand(self) -> None:
        if self.next.kind not in ("(", "number", "name"):
            raise self.unexpected(after_operand=False)
        token = self.take()
        if token.kind == "(":
            self.sum()
            self.expect(")")
        elif token.kind == "number" or token.text in CONSTANTS:
            term = Term("number", token.text)
            vanishes = term.number == 0 and token.text.lower().partition("e")[0].strip("0.")
            if math.isinf(term.number) or vanishes:
                raise refusal(_("“%(text)s” is too large, too small or has too many digits.", text=excerpt(term.text)))
            self.terms.append(term)
        elif self.next.kind == "(":
            self.call(token)
        else:
            check_name(token.text)
            self.terms.append(Term("name", token.text))

    def call(self, token: _Token) -> None:
        name = SYNONYMS.get(token.text, token.text)
        if name not in FUNCTIONS:
            known = ", ".join(FUNCTIONS)
            raise refusal(
                _("“%(name)s” is not a function. Known functions: %(known)s.", name=excerpt(name), known=known)
            )
        count = 0
        while not count or self.next.kind == ",":
            self.take()
            self.sum()
            count += 1
        self.expect(")")
        if count != (wanted := FUNCTIONS[name].arity):
            raise refusal(
                _("%(name)s takes %(wanted)s argument(s), not %(count)s.", name=token.text, wanted=wanted, count=count)
            )
        self.complete(name, token.start)


def parse(source: str) -> list[Term]:
    """The terms in postfix order: `a*(b + 1)` gives a, b, 1, +, *."""
    if len(source) > MAX_LENGTH:
        raise refusal(_("The text is longer than %(limit)s characters.", limit=MAX_LENGTH))
    parser = _Parser(source)
    parser.sum()
    parser.expect("end")
    return parser.terms
