"""Units as files and instruments spell them, and conversion that keeps the written digits."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Context, Decimal

from uncertainty.decimals import decimal_text
from uncertainty.errors import InputError
from uncertainty.procedures.base.declaration import SHOWN_PLACES, Field
from uncertainty.units import conversion, parse_unit

# As a field's unit: every row may have another, so a value is read as number and unit, such as `500 mg`.
OWN_UNIT = "{own_unit}"
_EXACT = Context(prec=80)
# Units whose letter case may be lost. mN and MN are not among them: only case tells them apart.
_USUAL = (
    "µg mg g kg t N daN kN lbf kgf lb oz µm mm cm m in mV/V V/V mV V Pa hPa kPa MPa GPa mbar bar s min K °C °F % ppm"
)
_SPELLINGS = {unit.lower(): unit for unit in _USUAL.split()} | {
    "ug": "µg",
    "um": "µm",
    "newton": "N",
    "newtons": "N",
    "volts": "V",
    "sec": "s",
    "degc": "°C",
    "degf": "°F",
    "%rh": "%",
    "%r.h.": "%",
    "%rf": "%",
    "%r.f.": "%",
    "%ur": "%",
    "-": "",
}
# Real units that differ from a usual one by case alone.
_AS_WRITTEN = ("Mg", "Mm", "mPa", "T", "S")


def usual_spelling(unit: str, target: str = "") -> str:
    """The usual spelling of a unit: `(KN)` gives `kN`."""
    unit = unit.strip()
    if unit[:1] + unit[-1:] in ("()", "[]"):
        unit = unit[1:-1].strip()
    if unit == target or unit in _AS_WRITTEN:
        return unit
    unit = unicodedata.normalize("NFC", unit).replace("μ", "µ").replace("º", "°").replace("℃", "°C")
    if target == "°C" and unit in ("C", "F"):
        return f"°{unit}"
    return _SPELLINGS.get(re.sub(r"\s", "", unit).lower(), unit)


def is_unit(text: str) -> bool:
    unit = usual_spelling(text)
    if unit in _SPELLINGS.values():
        return bool(unit)
    try:
        parse_unit(unit)
    except InputError:
        return False
    return not unit[0].isdigit() or unit.startswith("1/")


def converter(field: Field, unit: str, parameters: Mapping[str, str]) -> Callable[[str], str] | None:
    """What turns a number in `unit` into the field's stored value; None if it is that already."""
    target = field.unit_in(parameters)
    if field.shown_as and unit == field.shown_unit(parameters):
        scale, offset = Decimal(1).scaleb(-SHOWN_PLACES[field.shown_as]), Decimal(0)
    elif not unit or field.unit == OWN_UNIT or usual_spelling(unit) == usual_spelling(target):
        return None
    else:
        scale, offset = conversion(usual_spelling(unit, target), usual_spelling(target))
    if field.difference:
        offset = Decimal(0)
    if scale == 1 and not offset:
        return None

    def convert(stored: str) -> str:
        written = Decimal(stored)
        value = _EXACT.multiply(written, scale)
        if offset:
            value = _EXACT.add(value, offset)
            if scale != 1:  # five ninths has no exact decimal
                value = Decimal(f"{value:.{max(0, -int(written.as_tuple().exponent)) + 3}f}")
        text = format(value, "f")
        return text if len(text) <= 40 else decimal_text(format(value, ".30g"))

    return convert
