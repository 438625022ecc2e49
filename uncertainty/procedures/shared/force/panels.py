"""The force methods' sheets: all series side by side between their zeros, and read in the order of loading."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.base.panels import (
    Block,
    Difference,
    Figure,
    KeyParameter,
    Line,
    Panel,
    Place,
    Stated,
    line_of,
    place,
    used_columns,
)
from uncertainty.procedures.shared.force.series import FALLS_FROM, POSITIONS
from uncertainty.text import _

DEFLECTION_HEADS = (
    Field("deflection", _("Mean deflection"), unit="{signal_unit}"),
    Field("spread", _("Spread of positions"), unit="{signal_unit}"),
)
TEMPERATURE_COEFFICIENT = KeyParameter(
    "temperature_coefficient", _("Without it the budget has no term for temperature, so U is too small.")
)
W_REFERENCE = KeyParameter("W_reference", _("Without it the values on the standard's certificate are used."))


def deflection_figures(row: Row, series: Sequence[str], zeros: Mapping[str, Row] | None = None) -> list[Figure]:
    """The mean and the spread of the rising series in different positions. Without `zeros` they are deflections."""
    differences = [
        Difference(place(row, name), less=[place(zeros[name], "before")] if zeros else ())
        for name in POSITIONS
        if name in series and (zeros is None or name in zeros)
    ]
    return [Figure(differences, signed=False), Figure(differences, spread=True, signed=False)]


def force_of(row: Row) -> Decimal | None:
    return abs(row.decimal("force")) if row.has("force") else None


def _zero_rows(calibration: Calibration) -> dict[str, Row]:
    return {row.text("series"): row for row in calibration.tables["zeros"]}


def _closed_by(series: Sequence[str]) -> dict[str, str]:
    """By the series that ends at no load, the rising series whose second zero is then read."""
    last = {FALLS_FROM.get(name, name): name for name in series}
    return {name: rising for rising, name in last.items()}


def steps_panel(calibration: Calibration, steps: Table, zeros: Table, *, with_class: bool = False) -> Panel:
    columns, rows = used_columns(steps, calibration), _zero_rows(calibration)
    series = [column.name for column in columns if column.reading]
    ends = _closed_by(series)
    before = [place(rows[name], "before") if name in rows else None for name in series]
    after = [place(rows[ends[name]], "after") if ends.get(name) in rows else None for name in series]
    lines = [
        line_of(row, columns, *deflection_figures(row, series, rows), at=force_of(row))
        for row in calibration.tables[steps.name]
    ]
    if rows:
        lines = [
            Line(None, [_("Zero before"), *before, None, None]),
            *lines,
            Line(None, [_("Zero after"), *after, None, None]),
        ]
    return Panel(
        tables=[steps, zeros],
        heads=[*columns, *DEFLECTION_HEADS],
        blocks=[Block(lines)],
        stated=Stated(
            at_unit=calibration.parameters.text("force_unit"),
            unit=calibration.parameters.text("signal_unit"),
            relative=True,
            signed=False,
            with_class=with_class,
        ),
    )


def series_order(rows: Sequence[Row], name: str) -> list[Place]:
    return [place(row, name) for row in (reversed(rows) if name in FALLS_FROM else rows)]


def loading_order(calibration: Calibration, series: Sequence[str]) -> Iterator[Place]:
    """Each rising series from its zero, then the falling one if it has one, then the zero again."""
    steps, zeros, ends = list(calibration.tables["steps"]), _zero_rows(calibration), _closed_by(series)
    for name in series:
        if name in zeros:
            yield place(zeros[name], "before")
        yield from series_order(steps, name)
        if ends.get(name) in zeros:
            yield place(zeros[ends[name]], "after")
