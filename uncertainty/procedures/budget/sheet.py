"""The sheet of a budget. Without a template it starts as a direct comparison of the instrument with the standard."""

from collections import Counter
from collections.abc import Iterator, Sequence

from uncertainty.procedures.base.ambient import AMBIENT, ambient_rows
from uncertainty.procedures.base.bench import Entries, Expectation, Item, Reference, Setup
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Cells, Field
from uncertainty.procedures.budget.quantities import MAX_POINTS
from uncertainty.text import _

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
