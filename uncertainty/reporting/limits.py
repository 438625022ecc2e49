"""Limits as customers write them: `±(0.1 % + 2 mg)`, `≥ 425 MPa`, `up to 1 kg: ±2 d`."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from uncertainty.decimals import decimal_text
from uncertainty.errors import InputError, refusal
from uncertainty.text import _, excerpt

MAX_LENGTH = 1000
_NUMBER = r"(?:\d+(?:[.,]\d+)*|(?<![.\d])[.,]\d+)(?:[eE][-+]?\d+)?"
_SIGNED = rf"[-+]?\s*{_NUMBER}"
_SPELLINGS = {
    r"(?<=m)2\b": "²",
    r"[−–‐‑－]": "-",
    r"\+\s*/?\s*-": "±",
    r"\.{2,3}|\s(?:to|bis)\s": "…",
    r"<=|\b(?:at most|höchstens|al massimo)": "≤",
    r">=|\b(?:at least|mindestens|almeno)": "≥",
}
_UP_TO = re.compile(r"^\s*(?:up to|fino a|bis)\b", re.IGNORECASE)
_ABOVE = re.compile(r"^\s*(?:above|over|oltre|über)\b", re.IGNORECASE)
_OF_VALUE = re.compile(
    r"(of )?(the )?(reference |measured )?(value|reading|load|rdg)|v\. ?m\.?|del valore|vom messwert"
)
_OF_SPAN = re.compile(r"(of )?(the )?(span|range|full scale|max|f\.?s\.?)|v\. ?e\.?|(del )?fondo scala|vom endwert")
_DIGITS = re.compile(r"d|dgt|digits?|cifr[ae]|ziffern?|ziffernschritte?")
_UNIT = re.compile(r"[^\s\d±≤≥<>=:…+.,()-][^\s±≤≥<>=:…+,]*( [^\s\d±≤≥<>=:…+,-]+)?|1/\w+")
_FRACTIONS = {"%": -2, "ppm": -6}


@dataclass(frozen=True)
class Term:
    """One addend of a limit: an amount in a unit, a fraction of the value or of the span, or a number of digits."""

    amount: Decimal
    of: Literal["unit", "value", "span", "digit"] = "unit"
    unit: str = ""  # blank for that of the results. A fraction has the `%` or `ppm` here if nothing followed it


Limit = tuple[Term, ...]  # their sum


@dataclass(frozen=True, kw_only=True)
class Band:
    """The limits for one range of the load or reference value. It includes its ends, and None is an open end."""

    lower: Limit | None
    upper: Limit | None
    start: Decimal | None = None
    end: Decimal | None = None
    unit: str = ""  # of the range; blank for that of the load

    @property
    def terms(self) -> Limit:
        return (*(self.lower or ()), *(self.upper or ()))

    @property
    def symmetric(self) -> bool:
        return self.upper is not None and self.lower == negated(self.upper)

    @property
    def bounded(self) -> bool:
        return self.start is not None or self.end is not None


def negated(limit: Limit) -> Limit:
    return tuple(replace(term, amount=-term.amount) for term in limit)


def with_decimal_points(text: str, *, comma_is_decimal: bool = False) -> str:
    """The stored form of the limits. An ambiguous number such as 1,000 is refused."""
    return re.sub(_NUMBER, lambda match: decimal_text(match[0], comma_is_decimal=comma_is_decimal), text.strip())


def _unreadable(text: str) -> InputError:
    return refusal(
        _(
            "“%(text)s” cannot be read as a tolerance. Write it like ±0.5 g, ±(0.1 %% + 2 digits), −1 … +3 mg "
            "or ≥ 425 MPa.",
            text=excerpt(text.strip()),
        )
    )


def _amount(text: str) -> Decimal:
    return Decimal(decimal_text(text))


def _term(text: str) -> Term:
    match = re.fullmatch(rf"\s*({_NUMBER})\s*(%(?![A-Za-z]{{2}}(?<!FS)\b)|ppm\b)?\s*(.*?)\s*", text)
    if not match:
        raise _unreadable(text)
    amount, sign, rest = _amount(match[1]), match[2], match[3]
    if not sign and _DIGITS.fullmatch(rest.lower()):
        return Term(amount, "digit")
    if not sign and (not rest or _UNIT.fullmatch(rest)):
        return Term(amount, unit=rest)
    if sign:
        fraction = amount.scaleb(_FRACTIONS[sign])
        if not rest or _OF_VALUE.fullmatch(rest.lower()):
            return Term(fraction, "value", "" if rest else sign)
        if _OF_SPAN.fullmatch(rest.lower()):
            return Term(fraction, "span")
        if (whole := re.fullmatch(rf"(?:of|di|von) ({_NUMBER})\s*(.+)", rest)) and _UNIT.fullmatch(whole[2]):
            return Term((fraction * _amount(whole[1])).normalize(), unit=whole[2])
    raise _unreadable(text)


def _sum(text: str) -> Limit:
    bracketed = re.fullmatch(r"\s*\((.*)\)\s*(.*?)\s*", text)
    inner, shared_unit = (bracketed[1], bracketed[2]) if bracketed else (text, "")
    terms = tuple(map(_term, re.split(r"(?<!\d[eE])\+", inner)))
    if shared_unit and not (_UNIT.fullmatch(shared_unit) and any(term == Term(term.amount) for term in terms)):
        raise _unreadable(text)
    if not shared_unit and len(terms) > 1 and any(term == Term(term.amount) for term in terms):
        raise refusal(
            _("Give each part of “%(text)s” its unit, or write “digits” after it.", text=excerpt(text.strip()))
        )
    return tuple(replace(term, unit=shared_unit) if term == Term(term.amount) else term for term in terms)


def _signed_limit(text: str) -> Limit:
    text = text.strip()
    magnitude = text[1:].strip() if text.startswith(("-", "+")) else text
    limit = _sum(magnitude)
    if not text.startswith("-"):
        return limit
    if len(limit) > 1 and not magnitude.startswith("("):  # the minus may be meant for one term or for all
        raise _unreadable(text)
    return negated(limit)


def _both_limits(text: str) -> tuple[Limit | None, Limit | None]:
    text = text.strip()
    if text.startswith("±"):
        upper = _sum(text[1:])
        return negated(upper), upper
    if text.startswith(("≥", "≤")):
        limit = _signed_limit(text[1:])
        return (limit, None) if text[0] == "≥" else (None, limit)
    if centred := re.fullmatch(rf"\(?({_SIGNED})\s*±\s*({_NUMBER})\)?\s*(.*)", text):
        (half,) = _sum(f"{centred[2]} {centred[3]}")[:1]
        if half.of != "unit" or half.unit != centred[3]:
            raise _unreadable(text)
        middle = _amount(centred[1])
        return (replace(half, amount=middle - half.amount),), (replace(half, amount=middle + half.amount),)
    if text.count("…") != 1:
        raise _unreadable(text)
    low, high = text.split("…")
    if re.fullmatch(rf"\s*{_SIGNED}\s*", low) and (unit := re.fullmatch(rf"\s*{_SIGNED}([^+]*)", high)):
        low += unit[1]  # in `−1 … +3 mg`, both are in mg
    return _signed_limit(low), _signed_limit(high)


def _range(text: str) -> tuple[Decimal | None, Decimal | None, str]:
    if bound := re.fullmatch(rf"\s*([≤>])\s*({_SIGNED})\s*(.*?)\s*", text):
        start, end, unit = (None, bound[2], bound[3]) if bound[1] == "≤" else (bound[2], None, bound[3])
    elif ends := re.fullmatch(rf"\s*({_SIGNED})\s*([^\s…\d-]*)\s*[…-]\s*({_SIGNED})\s*(.*?)\s*", text):
        start, end, unit = ends[1], ends[3], ends[4] if ends[2] in ("", ends[4]) else ":"
    else:
        start, end, unit = None, None, ":"
    if unit and not _UNIT.fullmatch(unit):
        cause = _(
            "“%(text)s” cannot be read as a range. Write it like up to 500 g, or 500 … 2000 g.", text=excerpt(text)
        )
        raise refusal(cause)
    return _amount(start) if start else None, _amount(end) if end else None, unit


def _band(line: str) -> Band:
    line = _ABOVE.sub(">", _UP_TO.sub("≤", line))
    for pattern, sign in _SPELLINGS.items():
        line = re.sub(pattern, sign, line, flags=re.IGNORECASE)
    where, colon, limits = line.rpartition(":")
    lower, upper = _both_limits(limits)
    alike = lower and upper and len(lower) == len(upper) == 1 and lower[0] == replace(upper[0], amount=lower[0].amount)
    if lower and upper and alike and lower[0].amount >= upper[0].amount:
        raise refusal(_("The lower limit must be below the upper limit."))
    start, end, unit = _range(where) if colon else (None, None, "")
    return Band(lower=lower, upper=upper, start=start, end=end, unit=unit)


@lru_cache(maxsize=64)
def parse_limits(text: str) -> tuple[Band, ...]:
    """One band for each line, or for each part between semicolons."""
    if len(text) > MAX_LENGTH:
        raise refusal(_("The text is longer than %(limit)s characters.", limit=MAX_LENGTH))
    bands = tuple(_band(line) for line in re.split(r"[;\n]", text) if line.strip())
    if not bands:
        raise _unreadable(text)
    if len(bands) > 1 and not all(band.bounded for band in bands):
        raise refusal(_("Give each of several tolerances its range, as in up to 500 g: ±0.1 g."))
    return bands
