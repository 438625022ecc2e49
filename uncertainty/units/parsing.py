"""From a unit as it is written to its size and dimension."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from math import prod

from uncertainty.errors import InputError, Problem, refusal
from uncertainty.text import _, excerpt
from uncertainty.units.vocabulary import AMBIGUOUS, PREFIXES, SHORT_FORMS, ZEROS, Definition, Dimension, look_up

MAX_UNIT_LENGTH = 40
_MAX_POWER = 24
_MAX_SIZE = 10**150
_TEN = Definition("10", Fraction(10))
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans(
    {"º": "°", "˚": "°", "′": "arcmin", "″": "arcsec", "−": "-", "–": "-", "∆": "Δ", "{": "(", "}": ")", "∕": "/"}
    | dict.fromkeys("⋅∙•×", "·")
)
_HUMIDITY = r"(?:r\.? ?[hf]|u\.? ?r|h\.?r|rel\.? ?(?:feuchte|hum|[hf]))\.?(?![a-z])"
_TORQUE_JOIN = r"[-·. ]"
# Spellings that hold a space, a point or a bracket, which would otherwise part them.
_PHRASES = [
    (re.compile(pattern), meant)
    for pattern, meant in (
        (rf"(?i)% ?{_HUMIDITY}|^{_HUMIDITY} ?%", "%RH"),
        (r"(?i)\bvol\.?[- ]?%|% ?vol\b\.?", "%"),
        (r"(?:° ?|\b(?i:deg|degrees?|grad|gradi)\.? )(C|F)(?:elsius|ahrenheit)?\b", r"°\1"),
        (r"\b(?i:U|Umdr\.?|r|tr|g\.) ?/ ?(?=min|s\b|sec)", "rev/"),
        (r"(?<=/)U\b", "rev"),
        (r"\bdB ?\(([AC])\)", r"dB\1"),
        (r"\bShore ([AD])\b", r"Shore\1"),
        (r"\b([mcµ]?m|in) (Hg|H2O|WS|WC)\b", r"\1\2"),
        (rf"(?<![^(])(?:(ft|in){_TORQUE_JOIN}lbs?|lbs?{_TORQUE_JOIN}(ft|in))\.?(?![^)])", r"lbf·\1\2"),
        (r"\b(?:in-oz|oz-in)\b", "ozf·in"),
        (r"\b(?:square|sq) (\w+)|(\w+) squared\b", r"\1\2^2"),
        (r"\bcubic (\w+)|(\w+) cubed\b", r"\1\2^3"),
        (r" (?:per|pro|al) ", "/"),
        (r"√(\w+)|\bsqrt\((\w+)\)", r"\1\2^0.5"),
        (r"^1[eE](-?\d+)", r"10^\1"),
        (r"(?<=[a-z]{3})\.$", ""),
    )
]
_NAME = re.compile(r"""%RH|[%‰'"]|(?:[^\W\d]|°)[\w°]*""")
_DECIMAL = r"[-+]?\d+(?:\.\d+)?"
_POWER = re.compile(rf" ?(?:\^|\*\*) ?(?:({_DECIMAL})|\( ?({_DECIMAL}(?:/[1-9]\d*)?) ?\))|(-[1-9])(?!\d)")
_OPERATOR = re.compile(r" ?([*/·]) ?|([ .-])(?=[^\d)])|(?=\()")


class AmbiguousUnit(InputError):
    """A name that laboratories use for more than one unit."""


@dataclass(frozen=True)
class Term:
    prefix: str  # its name, such as `kilo`
    unit: Definition
    power: Fraction = Fraction(1)

    @property
    def factor(self) -> Fraction:
        size = self.unit.factor * Fraction(10) ** PREFIXES.get(self.prefix, 0)
        return Fraction(size**self.power)


@dataclass(frozen=True)
class Unit:
    """The coherent SI value is `factor` times the number, plus `offset`. A revolution counts as one."""

    terms: tuple[Term, ...] = ()

    @cached_property
    def factor(self) -> Fraction:
        return prod((term.factor for term in self.terms), start=Fraction(1))

    @cached_property
    def offset(self) -> Fraction:
        """°C is a point on its scale only where it stands alone. In mV/°C it is a step."""
        alone = len(self.terms) == 1 and self.terms[0].power == 1
        return ZEROS.get(self.terms[0].unit.symbol, Fraction(0)) if alone else Fraction(0)

    @cached_property
    def dimension(self) -> Dimension:
        return _summed([(base, power * term.power) for term in self.terms for base, power in term.unit.dimension])

    @cached_property
    def scales(self) -> Dimension:
        """The levels, such as dB, and the scales of their own that it holds, with their powers."""
        return _summed([(term.unit.scale, term.power) for term in self.terms if term.unit.scale])

    @cached_property
    def angles(self) -> Fraction:
        return sum((term.unit.angles * term.power for term in self.terms), Fraction(0))

    @cached_property
    def revolutions(self) -> Fraction:
        return sum((term.unit.revolutions * term.power for term in self.terms), Fraction(0))

    @property
    def degrees(self) -> Fraction:
        """The power in which it holds a difference in °C or °F."""
        steps = (term.power for term in self.terms if term.unit.symbol.removeprefix("Δ") in ZEROS)
        return Fraction(0) if self.offset else sum(steps, Fraction(0))


def _summed(powers: list[tuple[str, Fraction]]) -> Dimension:
    totals: dict[str, Fraction] = {}
    for name, power in powers:
        totals[name] = totals.get(name, Fraction(0)) + power
    return frozenset(pair for pair in totals.items() if pair[1])


def _raised(terms: list[Term], power: Fraction | int) -> list[Term]:
    return [Term(term.prefix, term.unit, term.power * power) for term in terms]


def _ambiguous(name: str, readings: str) -> InputError:
    cause = _("“%(unit)s” has several meanings. Write one of: %(known)s.", unit=excerpt(name), known=readings)
    return AmbiguousUnit(Problem(cause))


def _plain(written: str) -> str:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), written.translate(_SIGNS))
    text = " ".join(unicodedata.normalize("NFKC", text).replace("μ", "µ").split())
    for pattern, meant in _PHRASES:
        text = pattern.sub(meant, text)
    return f"1{text}" if text.startswith("/") else text


class _Reader:
    """Raises LookupError where the text is no unit."""

    def __init__(self, written: str) -> None:
        self.text, self.at = _plain(written), 0

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        match = re.compile(pattern).match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match

    def whole(self) -> list[Term]:
        if self.text in AMBIGUOUS:
            raise _ambiguous(self.text, AMBIGUOUS[self.text])
        terms = self.product() if self.text else []
        if self.at < len(self.text):
            raise LookupError
        return terms

    def product(self) -> list[Term]:
        start, terms, bar = self.at, self.power(), None
        while operator := self.take(_OPERATOR):
            following = self.power()
            if operator[1] == "/":
                bar = operator
            elif bar and operator[1] != "*":  # ISO 80000-1 7.2.2. With an asterisk it is a program's arithmetic
                above, below = self.text[start : bar.start()], self.text[bar.end() : operator.start()]
                last = self.text[operator.end() : self.at]
                raise _ambiguous(self.text, f"{above}/({below}·{last}), ({above}/{below})·{last}")
            terms += _raised(following, -1 if operator[1] == "/" else 1)
        return terms

    def power(self) -> list[Term]:
        terms = self.atom()
        power = self.take(_POWER)
        return _raised(terms, Fraction(power[1] or power[2] or power[3])) if power else terms

    def atom(self) -> list[Term]:
        if self.take(r"\( ?"):
            terms = self.product()
            if not self.take(r" ?\)"):
                raise LookupError
            return terms
        if self.take(r"10(?=\^|\*\*|-\d)"):
            return [Term("", _TEN)]
        if self.take(r"1(?![\d.])"):
            return []
        if name := self.take(_NAME):
            return self.named(name[0])
        raise LookupError

    def named(self, name: str) -> list[Term]:
        if name in AMBIGUOUS:
            raise _ambiguous(name, AMBIGUOUS[name])
        if name == "Nm" and self.at == 2 and self.take(r"\^3"):  # the normal cubic metre of gas flow
            raise _ambiguous("Nm³", AMBIGUOUS["Nm3"])
        if name in SHORT_FORMS:
            return _Reader(SHORT_FORMS[name]).whole()
        if found := look_up(name):
            return [Term(*found)]
        # A power that is typed as a plain digit, as in mm2. In Nm2 it could belong to the metre or to both.
        if name[-1] in "234" and name[:-1] not in (*AMBIGUOUS, *SHORT_FORMS) and (found := look_up(name[:-1])):
            return [Term(*found, Fraction(name[-1]))]
        raise LookupError


@lru_cache(maxsize=1024)
def parse_unit(name: str) -> Unit:
    """A blank name is the number one. An unknown or ambiguous name is refused."""
    try:
        if len(name) > MAX_UNIT_LENGTH:
            raise LookupError
        unit = Unit(tuple(term for term in _Reader(name).whole() if term.power))
        if any(abs(term.power) > _MAX_POWER for term in unit.terms) or not 1 / _MAX_SIZE < unit.factor < _MAX_SIZE:
            raise LookupError
    except (LookupError, OverflowError):
        raise refusal(_("“%(unit)s” is not a known unit.", unit=excerpt(name))) from None
    return unit
