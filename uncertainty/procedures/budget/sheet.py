"""The sheet of a budget. Without a template it starts as a direct comparison of the instrument with the standard."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from uncertainty.procedures.base.ambient import AMBIENT, ambient_rows
from uncertainty.procedures.base.bench import Entries, Expectation, Item, Reference, Setup
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells, Field
from uncertainty.procedures.base.panels import (
    Bench,
    Block,
    Difference,
    Figure,
    KeyParameter,
    Line,
    Panel,
    Place,
    Stated,
    place,
    used_columns,
)
from uncertainty.procedures.budget.inputs import POINTS
from uncertainty.procedures.budget.quantities import MAX_POINTS
from uncertainty.text import _
from uncertainty.units import comparable, conversion

PLAN_OPTIONS = (Field("repetitions", _("Readings at each point"), "integer", default="3", at_least=1, at_most=30),)
# A reading this many steps of the resolution, and this fraction of itself, from the others at its point is suspect.
_SUSPECT_STEPS, _SUSPECT_FRACTION = 20, 0.02


def from_item(item: Item) -> Cells:
    figures = {"resolution": item.resolution, "span": item.capacity}
    return ({"unit": item.unit} if item.unit else {}) | {name: f"{x:f}" for name, x in figures.items() if x}


def _certified(references: Sequence[Reference]) -> list[Cells]:
    """Each with a marking of its own."""
    rows, seen = [], Counter[str]()
    for reference in sorted(references, key=lambda reference: reference.name):
        for row in reference.values:
            marking = row.text("id") or row.text("nominal")
            seen[marking] += 1
            cells = {
                "id": marking if seen[marking] == 1 else f"{marking} ({seen[marking]})",
                "value": row.text("value") or row.text("nominal"),
                "unit": reference.unit,
                **{name: row.text(name) for name in ("U", "k", "dof")},
            }
            rows.append({name: cell for name, cell in cells.items() if cell})
    return rows


def from_standards(parameters: Cells, references: Sequence[Reference]) -> Entries:
    return Entries(tables={"standard": _certified(references)})


def lay_out(setup: Setup) -> Entries:
    """E = I − R at each certified value of the standards."""
    unit = {"unit": setup.parameters.text("unit")} if setup.parameters.has("unit") else {}
    markings = [row["id"] for row in _certified(setup.references)][:MAX_POINTS]
    points: list[Cells] = [] if markings else [{"point": "1", "name": "R", **unit}]
    for marking in markings or ["1"]:
        points += [{"point": marking, "name": "I", **unit} for _turn in range(setup.options.integer("repetitions"))]
    parameters = {"at": "R"}
    if markings:
        parameters["reference_input"] = "R"
    if setup.parameters.has("resolution"):
        parameters["indication_input"] = "I"
    outputs = [{"name": "E", "expression": "I - R", "kind": "error", **unit}]
    return Entries(parameters, {"outputs": outputs, "points": points, AMBIENT.name: ambient_rows()})


def expectations(calibration: Calibration) -> Iterator[Expectation]:
    """An indication has the instrument's resolution, and lies near the first one at its point."""
    parameters = calibration.parameters
    if not (parameters.has("indication_input") and parameters.has("resolution")):
        return
    for table in ("points", "observations"):
        first: dict[str, float] = {}
        for position, row in enumerate(calibration.tables[table], 1):
            same_unit = row.text("unit") == parameters.text("unit")
            if row.text("name") != parameters.text("indication_input") or not same_unit:
                continue
            near = first.get(row.text("point"))
            steps = _SUSPECT_STEPS * parameters.number("resolution")
            yield Expectation(
                table=table,
                position=position,
                column="value",
                value=near,
                tolerance=None if near is None else max(steps, _SUSPECT_FRACTION * abs(near)),
                resolution=parameters.decimal("resolution"),
            )
            if row.has("value"):
                first.setdefault(row.text("point"), row.number("value"))


def _figure_unit(calibration: Calibration) -> tuple[str, int]:
    """The unit of the first output, and the powers of ten from the instrument's unit to it."""
    own = calibration.parameters.text("unit")
    unit = next((row.text("unit") for row in calibration.tables["outputs"] if row.text("kind") != "intermediate"), "")
    scale = conversion(own, unit)[0].normalize() if own and unit and comparable(own, unit) else Decimal(0)
    return (unit, scale.adjusted()) if scale.as_tuple().digits == (1,) else (own, 0)


def _reference_of(calibration: Calibration, row: Row) -> Decimal | None:
    """The certified value that an indication is compared with, if the sheet says so and both are in its unit."""
    parameters = calibration.parameters
    unit, reference = parameters.text("unit"), parameters.text("reference_input")
    if not reference or (row.text("name"), row.text("unit")) != (parameters.text("indication_input"), unit):
        return None
    if reference in calibration.tables[POINTS.name].columns["name"]:
        return None
    marked = (one for one in calibration.tables["standard"] if one.text("id") == row.text("point"))
    return next((one.decimal("value") for one in marked if one.has("value") and one.text("unit") == unit), None)


def _panels(calibration: Calibration) -> Iterator[Panel]:
    """A point's figure is the bare difference, which the model may go on to correct."""
    rows, columns = list(calibration.tables[POINTS.name]), used_columns(POINTS, calibration)
    references = [_reference_of(calibration, row) for row in rows]
    if all(reference is None for reference in references):
        return
    unit, shift = _figure_unit(calibration)
    listed_by_reference = calibration.parameters.text("at") == calibration.parameters.text("reference_input")
    last_rows = {
        row.text("point"): row for row, reference in zip(rows, references, strict=True) if reference is not None
    }
    at_point: dict[str, list[Difference]] = {}
    lines = []
    for row, reference in zip(rows, references, strict=True):
        point = row.text("point")
        cells: list[Place | Decimal | None] = [place(row, column.name) for column in columns]
        cells.insert(1, reference)
        if reference is None:
            lines.append(Line(row, [*cells, None, None]))
            continue
        at_point.setdefault(point, []).append(Difference(place(row, "value"), reference))
        own, is_last = Figure(at_point[point][-1:], shift=shift), last_rows[point] is row
        mean = Figure(at_point[point], shift=shift) if is_last else None
        at = reference if listed_by_reference else point
        lines.append(Line(row, [*cells, own, mean], at if is_last else None))
    kind = next((row.text("kind") for row in calibration.tables["outputs"] if row.text("kind") != "intermediate"), "")
    sign = {"error": 1, "correction": -1}.get(kind)
    yield Panel(
        tables=[POINTS],
        heads=[
            columns[0],
            Field("reference", _("Reference value"), unit=calibration.parameters.text("unit")),
            *columns[1:],
            Field("error", _("Less the reference"), unit=unit),
            Field("mean", _("Mean"), unit=unit),
        ],
        blocks=[Block(lines)],
        stated=Stated(
            at_unit=calibration.parameters.text("unit"),
            unit=unit,
            last=(lambda at, value: sign * value) if sign else None,
        ),
    )


def _rows_so_far(calibration: Calibration) -> dict[str, list[Row]]:
    rows = list(calibration.tables[POINTS.name])
    waiting = {row.text("point") for row in rows if not row.has("value")}
    return {POINTS.name: [row for row in rows if row.text("point") not in waiting] or rows}


BENCH = Bench(
    panels=_panels,
    key_parameters=(KeyParameter("resolution", _("Without it the rounding of the display is left out of U.")),),
    rows_so_far=_rows_so_far,
    is_quick=lambda calibration: not (calibration.parameters.has("trials") or calibration.parameters.flag("adaptive")),
)
