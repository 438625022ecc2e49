"""Numbers that are typed with a unit, in a row that has a column for its unit."""

import re

from laboratory.formats import comma_is_local
from uncertainty.errors import refusal
from uncertainty.procedures.base.declaration import Cells, Field, Table
from uncertainty.text import _, excerpt
from uncertainty.with_unit import number_in, split_unit

_SIZES = ("u", "half_width", "U")
_IN_ROWS_UNIT = ("value", "resolution", "span", *_SIZES)
_SHARES = ("%", "ppm")


def observations(text: str) -> list[str]:
    """The readings of a series. Either each has a unit, or none."""
    words = text.replace(";", " ").split() or [""]
    joined = re.split(r"(?<=\S) (?=[-+−.,]?\d)", " ".join(words))
    return joined if all(split_unit(one)[1] for one in joined) else words


def with_units_adopted(table: Table, row: Cells) -> Cells:
    """A row without a unit takes that of its numbers. An uncertainty in % of a value in another unit is relative."""
    units = {name: split_unit(row[name])[1] for name in _IN_ROWS_UNIT if row.get(name, "").strip()}
    columns = {column.name for column in table.columns}
    if "unit" not in columns or not any(units.values()):
        return row
    sizes = {units[name] for name in _SIZES if name in units}
    unit = row.get("unit", "").strip()
    if not unit and all(units.values()) and ("value" in units or not sizes & set(_SHARES)):
        unit = next(iter(units.values()))
    row = row | {"unit": unit}
    absolute = row.get("relative", "") in ("", "false")
    if "relative" in columns and absolute and unit and "%" not in unit and unit != "ppm" and sizes in ({"%"}, {"ppm"}):
        row["relative"] = sizes.pop()
    return row


def in_unit_of_row(declared: Field, text: str, row: Cells) -> str:
    number, own = split_unit(text)
    if not (declared.numeric and own):
        return text
    unit = declared.shown_as or (row.get("unit", "") if declared.name in _IN_ROWS_UNIT else "")
    if declared.name in _SIZES and row.get("relative", "") not in ("", "false"):
        unit = "" if row["relative"] == "true" else row["relative"]
    elif not unit:
        raise refusal(_("Write the number alone, without “%(unit)s”.", unit=excerpt(own)))
    if own == unit:
        return str(number)
    return number_in(unit, text, difference=declared.name != "value", comma_is_decimal=comma_is_local())
