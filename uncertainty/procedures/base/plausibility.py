"""Values that cannot be right, as a wrong unit prefix or a slipped decimal sign makes them.

A method lists its rules in `Procedure.plausibility`. What they find is a warning, and needs a justification at release.
The limits are far wider than any tolerance: a poor instrument passes them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from uncertainty.errors import PARAMETERS, InputError
from uncertainty.procedures.base.bench import Item
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import SHOWN_PLACES, Table, applies
from uncertainty.procedures.base.statement import Statement
from uncertainty.text import Text, _
from uncertainty.units import convert

Numbers = NDArray[np.float64]
GROSS = 0.1  # no instrument in working order errs by this share
OVERLOAD = 1.02  # of the capacity: room for a load that is round in another unit
SLIGHT = 0.005  # of the capacity: no calibration ends below this
_WARNING = _("Implausible: %(finding)s")


@dataclass(frozen=True, kw_only=True)
class Implausible:
    """One cause, with the cells that have it. A result has no cell."""

    place: Text
    cause: Text  # with the figures of the first row
    table: str = ""
    column: str = ""
    rows: Sequence[int] = ()  # counted from 1

    @property
    def text(self) -> Text:
        found = _("%(place)s: %(cause)s", place=self.place, cause=self.cause)
        if len(self.rows) < 2:
            return found
        return _("%(finding)s Further rows like it: %(count)s.", finding=found, count=len(self.rows) - 1)

    @property
    def warning(self) -> Text:
        return Text(_WARNING.message_id, finding=self.text)


def is_implausibility(warning: Text) -> bool:
    return warning.message_id == _WARNING.message_id


def converted(value: Decimal, unit: str, target: str, *, difference: bool = False) -> float:
    """NaN, which no rule flags, if the units do not convert."""
    try:
        return float(convert(value, unit, target, difference=difference))
    except InputError:
        return np.nan


def amount(value: float, unit: str = "") -> str:
    return f"{Decimal(f'{value:.9g}'):f} {unit}".strip()


def about(value: float, unit: str = "") -> str:
    return amount(float(f"{value:.4g}"), unit)


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What the rules examine. The parameters are a table of one row."""

    calibration: Calibration
    tables: Mapping[str, Table]
    results: Any = None  # as JSON; None for a sheet that is not evaluated
    statements: Sequence[Statement] = ()
    item: Item = field(default_factory=Item)  # known at release only

    def numbers(self, table: str, column: str) -> Numbers:
        """NaN where a cell is blank, or does not apply."""
        parameters, declared = self.calibration.parameters, self.tables[table]
        if table == PARAMETERS:
            numbers = np.array([parameters.number(column, np.nan)])
        else:
            numbers = self.calibration.tables[table].numbers(column)
        used = applies(declared, parameters.cells) and applies(declared.column(column), parameters.cells)
        return numbers if used else numbers * np.nan

    def parameter(self, name: str) -> float:
        return float(self.numbers(PARAMETERS, name)[0])

    def unit(self, table: str, column: str) -> str:
        return self.tables[table].column(column).unit_in(self.calibration.parameters.cells)

    def in_register(self, name: Literal["capacity", "resolution"], unit: str) -> float:
        """NaN if the register does not give it, or in no unit that converts to this one."""
        figure = getattr(self.item, name)
        if figure is None or not (unit and self.item.unit):
            return np.nan
        return converted(figure, self.item.unit, unit, difference=name == "resolution")

    def flag(
        self, table: str, column: str, where: NDArray[np.bool_], cause: Text, **figures: Numbers | float
    ) -> Iterator[Implausible]:
        """`cause` may name the cell's `value`, and `figures` in the unit of its column."""
        rows = np.flatnonzero(where)
        if not len(rows):
            return
        declared, first = self.tables[table].column(column), int(rows[0])
        unit = declared.shown_unit(self.calibration.parameters.cells)
        scale = 10 ** SHOWN_PLACES.get(declared.shown_as or "", 0)
        shown = {name: about(np.broadcast_to(x, where.shape)[first] * scale, unit) for name, x in figures.items()}
        shown["value"] = amount(self.numbers(table, column)[first] * scale, unit)
        names = {"table": self.tables[table].label, "row": first + 1, "column": declared.label}
        yield Implausible(
            place=declared.label if table == PARAMETERS else _("%(table)s, row %(row)s, %(column)s", **names),
            cause=Text(cause.message_id, **shown),
            table=table,
            column=column,
            rows=(rows + 1).tolist(),
        )


Rule = Callable[[Subject], Iterable[Implausible]]

OUT_OF_RANGE = _("%(value)s is outside the plausible range of %(low)s to %(high)s.")
FAR_FROM_EXPECTED = _("%(value)s stands where about %(expected)s is expected.")
TOO_LARGE = _("%(value)s is too large beside %(whole)s.")
BEYOND_CAPACITY = _("%(value)s is beyond the capacity of %(capacity)s.")
BEYOND_REGISTER = _("%(value)s is beyond the instrument's capacity in the register, %(capacity)s.")
FAR_BELOW_CAPACITY = _("The largest value is %(value)s, far below the capacity of %(capacity)s.")


def largest(numbers: Numbers) -> float:
    return float(np.nanmax(np.abs(numbers))) if np.isfinite(numbers).any() else np.nan


def median(numbers: Numbers) -> float:
    return float(np.nanmedian(numbers)) if np.isfinite(numbers).any() else np.nan


def between(table: str, *columns: str, low: float = 0, high: float) -> Rule:
    """The limits are in the stored unit."""

    def rule(subject: Subject) -> Iterator[Implausible]:
        for column in columns:
            values = subject.numbers(table, column)
            yield from subject.flag(table, column, (values < low) | (values > high), OUT_OF_RANGE, low=low, high=high)

    return rule


def alike(table: str, *columns: str, share: float = GROSS, margin: float = 0) -> Rule:
    """Each column repeats one measurement."""

    def rule(subject: Subject) -> Iterator[Implausible]:
        for column in columns:
            values = subject.numbers(table, column)
            usual = median(values)
            far = np.abs(values - usual) > share * abs(usual) + margin
            yield from subject.flag(table, column, far, FAR_FROM_EXPECTED, expected=usual)

    return rule


def small_beside(table: str, whole: str, *columns: str, share: float = GROSS) -> Rule:
    """The columns are corrections or uncertainties of the column `whole`."""

    def rule(subject: Subject) -> Iterator[Implausible]:
        wholes = subject.numbers(table, whole)
        scale = error_scale(wholes, subject.unit(table, whole))
        for column in columns:
            large = np.abs(subject.numbers(table, column)) > share * scale
            yield from subject.flag(table, column, large, TOO_LARGE, whole=wholes)

    return rule


def within_capacity(table: str, column: str, *, overload: float = OVERLOAD, reaches: bool = True) -> Rule:
    """Loads, against the parameter `capacity` and the register. One that `reaches` covers a fair part of it."""

    def rule(subject: Subject) -> Iterator[Implausible]:
        loads = np.abs(subject.numbers(table, column))
        registered = subject.in_register("capacity", subject.unit(table, column))
        for capacity, cause in ((subject.parameter("capacity"), BEYOND_CAPACITY), (registered, BEYOND_REGISTER)):
            yield from subject.flag(table, column, loads > overload * capacity, cause, capacity=capacity)
            if reaches and largest(loads) < SLIGHT * capacity:
                top = np.arange(len(loads)) == np.nanargmax(loads)
                yield from subject.flag(table, column, top, FAR_BELOW_CAPACITY, capacity=capacity)

    return rule


def has_true_zero(unit: str) -> bool:
    """Whether a share of a value means anything: it does not of 1 °C, 5 %RH or 3 dB."""
    return not unit.startswith(("°C", "°F", "degC", "degF", "℃", "%", "dB", "pH"))


def error_scale(values: Numbers, unit: str) -> Numbers:
    """What an error at each value is a share of. Near zero that is a part of the range."""
    floor = 0.2 * largest(values) if has_true_zero(unit) else 100.0
    return np.maximum(np.abs(values), floor or np.nan)
