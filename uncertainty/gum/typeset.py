"""An equation as markup: MathML for browsers, and plain HTML for PDF writers, which know no MathML."""

import unicodedata
from dataclasses import dataclass, replace
from html import escape
from typing import NamedTuple

from uncertainty.gum.expression import Term, parse
from uncertainty.gum.operations import CONSTANTS, OPERATIONS

_LETTERS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon"
_GREEK = {
    spelt: unicodedata.lookup(f"GREEK {case} LETTER {letter.replace('lambda', 'lamda').upper()}")
    for letter in (*_LETTERS.split(), "phi", "chi", "psi", "omega")
    for spelt, case in ((letter, "SMALL"), (letter.capitalize(), "CAPITAL"))
}
_SIGNS = {"+": "+", "-": "−", "*": "·"}
_SUM, _NEGATIVE, _PRODUCT, _FRACTION, _POWER, _ATOM = range(6)


@dataclass(frozen=True)
class _Notation:
    """Format strings, each giving one element."""

    variable: str
    upright: str
    number: str
    sign: str
    unary: str
    row: str
    subscript: str
    superscript: str
    fraction: str
    root: str
    fenced: str
    call: str
    comma: str


_MATHML = _Notation(
    variable="<mi>{}</mi>",
    upright='<mi mathvariant="normal">{}</mi>',
    number="<mn>{}</mn>",
    sign="<mo>{}</mo>",
    unary='<mo form="prefix">{}</mo>',
    row="<mrow>{}</mrow>",
    subscript="<msub>{}{}</msub>",
    superscript="<msup>{}{}</msup>",
    fraction="<mfrac>{}{}</mfrac>",
    root="<msqrt>{}</msqrt>",
    fenced="<mrow><mo>{}</mo>{}<mo>{}</mo></mrow>",
    call='<mrow>{}<mo rspace="0.1em">&#x2061;</mo>{}</mrow>',
    comma="<mo>,</mo>",
)
_HTML = _Notation(
    variable="<i>{}</i>",
    upright="{}",
    number="{}",
    sign=" {}&nbsp;",
    unary="{}",
    row="{}",
    subscript="{}<sub>{}</sub>",
    superscript="{}<sup>{}</sup>",
    fraction='<span class="fraction"><span>{}</span><span>{}</span></span>',
    root='√<span class="radicand">{}</span>',
    fenced="{}{}{}",
    call="{}{}",
    comma=", ",
)


class _Part(NamedTuple):
    markup: str
    binding: int = _ATOM


def _split(name: str) -> tuple[str, str]:
    """`rho_a` is ρ with subscript a, and `x1` is x with subscript 1."""
    base, _mark, subscript = name.partition("_")
    if not (base and subscript):
        base = name.rstrip("0123456789")
        subscript = name[len(base) :]
    return _GREEK.get(base, base), ",".join(_GREEK.get(part, part) for part in subscript.split("_"))


def symbol(name: str) -> str:
    """A name in the markup of `uncertainty.text`: `rho_a` gives `ρ_{a}`."""
    base, subscript = _split(name)
    return f"{base}_{{{subscript}}}" if subscript else base


def _name(name: str, notation: _Notation) -> str:
    base, subscript = map(escape, _split(name))
    markup = notation.variable.format(base)
    return notation.subscript.format(markup, notation.upright.format(subscript)) if subscript else markup


def _number(text: str, notation: _Notation, decimal_sign: str) -> _Part:
    if text in CONSTANTS:
        return _Part(notation.upright.format("π"))
    digits, _mark, exponent = text.lower().partition("e")
    markup = notation.number.format(digits.replace(".", decimal_sign))
    if not exponent:
        return _Part(markup)
    written = ("−" if exponent[0] == "-" else "") + (exponent.lstrip("+-0") or "0")
    power = notation.superscript.format(notation.number.format(10), notation.number.format(written))
    return _Part(notation.row.format(markup + notation.sign.format("×") + power), _PRODUCT)


def _operation(term: Term, parts: list[_Part], notation: _Notation) -> _Part:
    def bound(part: _Part, binding: int) -> str:
        return part.markup if part.binding >= binding else notation.fenced.format("(", part.markup, ")")

    first, last = parts[0], parts[-1]
    if term.kind in _SIGNS:
        binding = _PRODUCT if term.kind == "*" else _SUM
        left = bound(first, _NEGATIVE if term.kind == "*" else _SUM)
        markup = notation.row.format(left + notation.sign.format(_SIGNS[term.kind]) + bound(last, _PRODUCT))
        return _Part(markup, _NEGATIVE if first.binding == _NEGATIVE and binding else binding)
    if term.kind == "negative":
        return _Part(notation.row.format(notation.unary.format("−") + bound(first, _PRODUCT)), _NEGATIVE)
    if term.kind == "/":
        return _Part(notation.fraction.format(first.markup, last.markup), _FRACTION)
    if term.kind == "^":
        return _Part(notation.superscript.format(bound(first, _ATOM), last.markup), _POWER)
    if term.kind == "sqrt":
        return _Part(notation.root.format(first.markup), _POWER)
    if term.kind == "abs":
        return _Part(notation.fenced.format("|", first.markup, "|"))
    arguments = notation.fenced.format("(", notation.comma.join(part.markup for part in parts), ")")
    return _Part(notation.call.format(notation.upright.format(term.kind), arguments), _POWER)


def _equation(name: str, expression: str, notation: _Notation, decimal_sign: str) -> str:
    if decimal_sign == ",":
        notation = replace(notation, comma=notation.comma.replace(",", ";"))
    stack: list[_Part] = []
    for term in parse(expression):
        if term.kind == "name":
            stack.append(_Part(_name(term.text, notation)))
        elif term.kind == "number":
            stack.append(_number(term.text, notation, decimal_sign))
        else:
            arity = OPERATIONS[term.kind].arity
            stack[-arity:] = [_operation(term, stack[-arity:], notation)]
    return _name(name, notation) + notation.sign.format("=") + stack[0].markup


def mathml(name: str, expression: str, *, decimal_sign: str = ".") -> str:
    return f'<math displaystyle="true">{_equation(name, expression, _MATHML, decimal_sign)}</math>'


def html(name: str, expression: str, *, decimal_sign: str = ".") -> str:
    """Needs a style for `.fraction`, whose two children are stacked, and for `.radicand`."""
    return _equation(name, expression, _HTML, decimal_sign)
