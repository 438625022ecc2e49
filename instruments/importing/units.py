"""Units as files and instruments spell them, and conversion that keeps the written digits."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Context, Decimal

from uncertainty.decimals import decimal_text
from uncertainty.errors import InputError
from uncertainty.procedures.base.declaration import SHOWN_PLACES, Field
from uncertainty.units import AmbiguousUnit, conversion, parse_unit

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
_WORDS = re.compile(
    "at|as|am|pm|cal|count|counts|pulse|pulses|impulse|impulsi|cycle|cycles|turn|turns|revolution|circle|giro|"
    "strain|digit|division|div|day|tag|giorno|week|woche|settimana|month|monat|mese|year|jahr|anno|hour|stunde|"
    "minute|minuto|second|secondo|secondi|grade|grad|gravity|meter|metre|gauss|bit|byte|pixel|rem|var|std|amp|cv|ps|"
    "cp|ha|ct|mi|gal|pound|foot|molar|mole|poise|ph|hv|hb|gn|g0|kt|mt"
)
_SYMBOLS_OF_QUANTITIES = ("a", "d", "U", "M", "P", "G", "B", "ε", "µ", "St", "Np", "'", '"', "uF", "uT", "uC", "uH")
_PRODUCT = re.compile(
    r"(?:\w{0,2}N|kgf|lbf?|lbs|ozf?)[ .-](?:[cm]?m|in|ft)|(?:in|ft)[ .-](?:lbf?|lbs|ozf?)|m?Pa[ .]s|[mk]?[WA][ .]h"
)


def usual_spelling(unit: str, target: str = "") -> str:
    """The usual spelling of a unit: `(KN)` gives `kN`."""
    unit = unit.strip()
    if unit[:1] + unit[-1:] in ("()", "[]"):
        unit = unit[1:-1].strip()
    if unit.endswith(".") and unit[:-1].lower() in _SPELLINGS:  # Kg.
        unit = unit[:-1]
    if unit == target or unit in _AS_WRITTEN:
        return unit
    unit = unicodedata.normalize("NFC", unit).replace("μ", "µ").replace("º", "°").replace("℃", "°C")
    if target == "°C" and unit in ("C", "F"):
        return f"°{unit}"
    return _SPELLINGS.get(re.sub(r"\s", "", unit).lower(), unit)


def is_unit(text: str) -> bool:
    """Whether a part of a head is a unit. A name that is more often a word or the symbol of a quantity is not."""
    unit = usual_spelling(text)
    if unit in _SPELLINGS.values():
        return bool(unit) and text.strip() != "k"  # the coverage factor
    if _WORDS.fullmatch(unit.lower()) or unit in _SYMBOLS_OF_QUANTITIES or unit == "1":
        return False
    try:
        terms = parse_unit(unit).terms
    except AmbiguousUnit:  # still a unit, so that it is asked about and not passed over
        return True
    except InputError:
        return False
    if len(terms) == 1 and unit.isalpha():
        (term,) = terms
        return not term.unit.rare and not (term.prefix == "deci" and len(unit) == 2 and unit not in ("dm", "dl", "dL"))
    # Letters side by side, as in `F N` or `T a`, are a quantity's symbol with its unit or its index.
    parts = re.split(r"[ .-]+", unit)
    joined = len(terms) > 1 and all(map(str.isalpha, parts))
    return bool(terms) and not (joined and len(parts) > 1 and not _PRODUCT.fullmatch(unit))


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
