"""The one place where text becomes a number. The digits that were written are kept."""

import re
from decimal import Decimal

from uncertainty.errors import refusal
from uncertainty.text import _, excerpt

MAX_DIGITS = 40
# The stored form. Two exponent digits keep every value, and its square, within a float.
DECIMAL_PATTERN = rf"-?[0-9]{{1,{MAX_DIGITS}}}(?:\.[0-9]{{1,{MAX_DIGITS}}})?(?:[eE][-+]?[0-9]{{1,2}})?"
_STORED = re.compile(DECIMAL_PATTERN)
_WRITTEN = re.compile(r"([-+]?)\s*([0-9]*)(?:[.,]([0-9]*))?(?:[eE]([-+]?)0*([0-9]+))?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?\s*[1-9][0-9]{0,2},[0-9]{3}")
_MINUS_SIGNS = str.maketrans("−–‐‑－", "-----")


def decimal_text(written: object, *, comma_is_decimal: bool = False) -> str:
    """The stored form of a number: `2000,00` gives `2000.00`.

    `1,234` is refused as ambiguous, unless the caller knows that a comma is the decimal sign.
    """
    if isinstance(written, bool) or not isinstance(written, str | int | float | Decimal):
        raise refusal(_("“%(text)s” is not a number.", text=excerpt(written)))
    text = str(written)
    if _STORED.fullmatch(text):
        return text
    text = text.strip().translate(_MINUS_SIGNS)
    match = _WRITTEN.fullmatch(text) if len(text) <= 4 * MAX_DIGITS else None
    if not match or not (match[2] or match[3]):
        raise refusal(_("“%(text)s” is not a number.", text=excerpt(written)))
    if not comma_is_decimal and _THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise refusal(
            _(
                "“%(text)s” is ambiguous: write %(decimal)s or %(whole)s.",
                text=text,
                decimal=text.replace(",", "."),
                whole=text.replace(",", ""),
            )
        )
    sign, whole, decimals, exponent_sign, exponent = match.groups()
    stored = ("-" if sign == "-" else "") + (whole or "0") + (f".{decimals}" if decimals else "")
    stored += f"e{exponent_sign}{exponent}" if exponent else ""
    if not _STORED.fullmatch(stored):
        raise refusal(_("“%(text)s” is too large, too small or has too many digits.", text=excerpt(written)))
    return stored


def shifted(stored: str, places: int) -> str:
    """A stored number times a power of ten, digit for digit: the fraction 0.0010 is 0.10 in per cent."""
    sign, digits, exponent = Decimal(stored).as_tuple()
    return format(Decimal((sign, digits, int(exponent) + places)), "f")
