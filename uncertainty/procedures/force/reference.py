"""The uncertainty of the applied force: from a standard's certificate into the document, and on to each step."""

from collections.abc import Sequence
from decimal import ROUND_UP, Context, Decimal

import numpy as np

from uncertainty import units
from uncertainty.gum.fits import Array
from uncertainty.procedures.base.bench import Entries, Reference
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Cells
from uncertainty.procedures.force.fields import FORCE_UNIT, REFERENCE_FORCES
from uncertainty.text import Text, _

# A quotient need not end; it is cut upwards, far beyond the two digits that a certificate gives.
_QUOTIENT = Context(prec=6, rounding=ROUND_UP)


def decimal_cell(value: Decimal) -> str:
    return format(value.normalize(), "f")


def certified_forces(references: Sequence[Reference], force_unit: str) -> list[Cells]:
    """Rows of REFERENCE_FORCES: each certified force with its relative uncertainty, brought to k = 2."""
    return [
        {
            "standard": reference.name,
            "force": decimal_cell(units.convert(abs(row.decimal("nominal")), reference.unit, force_unit)),
            "W": decimal_cell(
                _QUOTIENT.divide(2 * row.decimal("U"), Decimal(row.text("k") or 2) * abs(row.decimal("nominal")))
            ),
        }
        for reference in references
        if units.comparable(reference.unit, "N")
        for row in reference.values
        if row.has("U") and row.decimal("nominal")
    ]


def from_standards(parameters: Cells, references: Sequence[Reference]) -> Entries:
    """One certified value stands for the whole range; several are kept, each for its force."""
    rows = certified_forces(references, parameters.get(FORCE_UNIT.name) or str(FORCE_UNIT.default))
    if len(rows) == 1:
        # The empty table replaces the rows of a standard that was chosen before.
        return Entries({"W_reference": rows[0]["W"]}, {REFERENCE_FORCES.name: []})
    return Entries(tables={REFERENCE_FORCES.name: rows})


def around(values: Sequence[tuple[float, float]], force: float) -> float:
    """From (force, relative uncertainty) pairs: the value at a force, or the larger of its two neighbours'.

    Below the smallest force the uncertainty is held in units of force, so the relative one grows.
    """
    below = max((at for at, _W in values if at <= force), default=None)
    above = min((at for at, _W in values if at >= force), default=None)
    W = max(W for at, W in values if at in (below, above))
    return W * above / force if below is None and above else W


def reference_uncertainty(calibration: Calibration, forces: Array) -> tuple[Array, list[Text]]:
    """W of the applied force at each step, and a warning if some lie outside what the standards are certified for."""
    parameters, rows = calibration.parameters, calibration.tables[REFERENCE_FORCES.name]
    if not len(rows):
        if not parameters.has("W_reference"):
            cause = _("Give the uncertainty of the reference force, or choose a force standard that states it.")
            raise parameters.refusal("W_reference", cause)
        return np.full(len(forces), parameters.number("W_reference")), []
    standards: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        if not row.number("force"):
            raise row.refusal("force", _("A force step cannot be zero. Leave this row out."))
        standards.setdefault(row.text("standard"), []).append((abs(row.number("force")), row.number("W")))
    every = [value for values in standards.values() for value in values]
    W, outside = [], []
    for force in np.abs(forces).tolist():
        covering = [values for values in standards.values() if min(values)[0] <= force <= max(values)[0]]
        W.append(max(parameters.number("W_reference", 0), *(around(values, force) for values in covering or [every])))
        if not covering:
            outside.append(f"{force:.6g}")
    warning = _(
        "No standard is certified at %(forces)s %(unit)s. The uncertainty there is taken from the nearest forces.",
        forces="; ".join(outside),
        unit=parameters.text("force_unit"),
    )
    return np.array(W), [warning] if outside else []
