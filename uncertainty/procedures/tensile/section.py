"""The original cross-sectional area (SINAL DT-0002/2, eq. 4 and 5)."""

import math
from dataclasses import dataclass

from uncertainty.gum.budget import Component
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.tensile.corrections import correction_at
from uncertainty.procedures.tensile.declaration import DIAMETERS, GAUGE, PARAMETERS, SECTIONS
from uncertainty.text import Text, _

_PARAMETERS = {declared.name: declared for declared in PARAMETERS}


@dataclass(frozen=True)
class Section:
    area: float
    dimensions: dict[str, float]  # corrected means
    components: list[Component]  # with the sensitivities of the area
    warnings: list[Text]


def cross_section(calibration: Calibration) -> Section:
    """π d²/4, or width times thickness."""
    flat = calibration.parameters.text("shape") == "flat"
    table = SECTIONS if flat else DIAMETERS
    dimensions, components, warnings = {}, [], []
    for column in table.columns:
        mean, u_mean, count = _mean(calibration, table, column)
        correction = correction_at(calibration, column.name, GAUGE, mean)
        if mean + correction.value <= 0:
            raise calibration.parameters.refusal(f"{column.name}_correction", _("The corrected value is not positive."))
        dimensions[column.name] = mean + correction.value
        warnings += [correction.warning] if correction.warning else []
        components.append((column, mean, u_mean, count, correction))
    area = math.prod(dimensions.values()) if flat else math.pi / 4 * dimensions["diameter"] ** 2
    lines = []
    for column, mean, u_mean, count, correction in components:
        sensitivity = (1 if flat else 2) * area / dimensions[column.name]
        declared = _PARAMETERS[f"{column.name}_correction"]
        lines += [
            Component(
                quantity=column.label,
                symbol=column.symbol,
                estimate=mean,
                unit="mm",
                u=u_mean,
                sensitivity=sensitivity,
                dof=count - 1,
            ),
            Component(
                quantity=declared.label,
                symbol=declared.symbol,
                estimate=correction.value,
                unit="mm",
                u=correction.u,
                sensitivity=sensitivity,
            ),
        ]
    return Section(area, dimensions, lines, warnings)


def _mean(calibration: Calibration, table: Table, column: Field) -> tuple[float, float, int]:
    rows = calibration.tables[table.name]
    if len(rows) < 2:
        raise rows.refusal(_("At least two readings are needed to know their scatter."), column.name)
    readings = rows.numbers(column.name)
    return float(readings.mean()), float(readings.std(ddof=1)) / math.sqrt(len(rows)), len(rows)
