"""One value as it is typed, pasted or sent by a balance."""

import re
from collections.abc import Mapping
from dataclasses import replace

from instruments.importing.balance import balance_line
from instruments.importing.languages import translations
from instruments.importing.numbers import ascii_figures, is_number, number_text
from instruments.importing.units import converter, usual_spelling
from uncertainty.decimals import shifted
from uncertainty.errors import InputError, refusal
from uncertainty.procedures.base.declaration import NOT_MEASURED, SHOWN_PLACES, Field
from uncertainty.text import _, excerpt

_WITH_UNIT = re.compile(
    r"([-+]?\s*[0-9.,][0-9.,' ]*?(?:[eE][-+]?[0-9]+)?)\s*((?![eE]$)[^\W\d_²³¹⁰⁴-⁹].{0,29}|[%°].{0,9})"
)
_YES_AND_NO = {"sì": "true", "si": "true", "vero": "true", "ja": "true", "wahr": "true", "falso": "false"}
_YES_AND_NO |= {"nein": "false", "falsch": "false"}


def read_cell(field: Field, text: str, parameters: Mapping[str, str], *, comma_is_decimal: bool = True) -> str:
    """The stored form of what stands in a cell of the sheet, "" for a blank; or an InputError with the cause.

    A number without a unit is in the unit that the sheet shows. `parameters` include their defaults. Nobody types a
    thousands separator, so `1,234` is 1.234; for text from elsewhere, `comma_is_decimal=False` refuses it as ambiguous.
    """
    if not field.numeric:
        return read_word(field, text)
    if not text.strip() or text.strip().lower() == NOT_MEASURED:
        return field.clean(text)
    number, unit = number_and_unit(text, "," if comma_is_decimal and "," in text else "")
    return stored_number(field, number, unit or (field.shown_unit(parameters) if field.shown_as else ""), parameters)


def shown_text(field: Field, stored: str) -> str:
    """A stored value as the sheet shows it, which `read_cell` reads back."""
    if field.shown_as and stored not in ("", NOT_MEASURED):
        return shifted(stored, SHOWN_PLACES[field.shown_as])
    return stored


def read_word(field: Field, text: str) -> str:
    """Text, a yes or no, or a choice by its name or its label."""
    word = text.strip()
    if field.kind == "boolean":
        word = _YES_AND_NO.get(word.lower(), word)
    elif field.kind == "choice" and word not in field.choices:
        labelled = [
            name for name, label in field.choices.items() if word.lower() in map(str.lower, translations(label))
        ]
        word = labelled[0] if len(labelled) == 1 else word
    return field.clean(word)


def number_and_unit(text: str, decimal_sign: str, *, strict: bool = False) -> tuple[str, str]:
    """A number in stored form, and the unit that was written with it, if any."""
    line = balance_line(text)
    if line and line.fault:
        raise refusal(line.fault)
    if line and line.marked:
        return line.value, line.unit
    text = text.strip("\x02\x03")  # the frame of a serial line
    match = None if is_number(text) else _WITH_UNIT.fullmatch(ascii_figures(text)[:200])
    if match:
        return number_text(match[1], decimal_sign, strict=strict), match[2]
    return number_text(text, decimal_sign, strict=strict), ""


def stored_number(field: Field, number: str, unit: str, parameters: Mapping[str, str]) -> str:
    target = field.unit_in(parameters)
    try:
        convert = converter(field, usual_spelling(unit, target), parameters)
    except InputError:
        if target:
            raise
        raise refusal(_("Write the number alone, without “%(unit)s”.", unit=excerpt(unit))) from None
    stored = convert(number) if convert else number
    try:
        return field.clean(stored)
    except InputError:
        if field.shown_as:  # name the limit in the unit that the user sees
            bounds = {name: getattr(field, name) for name in ("above", "below", "at_least", "at_most")}
            scaled = {name: shown_text(field, str(bound)) for name, bound in bounds.items() if bound is not None}
            replace(field, **scaled).clean(shown_text(field, stored))  # type: ignore[arg-type]
        raise
