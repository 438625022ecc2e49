"""A number that is written with a unit of its own, such as `0.1 mg` in a field that holds grams."""

import re
from decimal import Decimal

from uncertainty.decimals import decimal_text
from uncertainty.errors import InputError, refusal
from uncertainty.text import _, excerpt
from uncertainty.units import convert, parse_unit

_WITH_UNIT = re.compile(
    r"([-+−–]?\s*[.,]?[0-9][0-9.,]*(?:[eE][-+−]?[0-9]+)?)"
    r"(?:\s*(?![eE](?:$|[-+−]?[0-9]))((?:[^\W\d_²³¹⁰⁴-⁹]|[%°‰℃]).{0,29})|\s+(1/.{1,28}))"
)


def split_unit(written: object) -> tuple[object, str]:
    """The number as it was written, and its unit or a blank."""
    match = _WITH_UNIT.fullmatch(written.strip()[:200]) if isinstance(written, str) else None
    return (match[1], match[2] or match[3]) if match else (written, "")


def is_known_unit(name: str) -> bool:
    try:
        parse_unit(name)
    except InputError:
        return False
    return bool(name)


def number_in(unit: str, written: object, *, difference: bool = False, comma_is_decimal: bool = False) -> str:
    """The stored form, in `unit`. A bare number is in that unit already."""
    number, own = split_unit(written)
    stored = decimal_text(number, comma_is_decimal=comma_is_decimal)
    if own in ("", unit):
        return stored
    if not unit and own not in ("%", "ppm"):
        raise refusal(_("Write the number alone, without “%(unit)s”.", unit=excerpt(own)))
    return decimal_text(format(convert(Decimal(stored), own, unit, difference=difference), "f"))
