"""The original cross-sectional area (SINAL DT-0002/2, eq. 4 and 5)."""

from dataclasses import dataclass

from uncertainty.gum.budget import Component
from uncertainty.gum.fits import Array
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.proof_strength import formulas
from uncertainty.procedures.proof_strength.corrections import Correction, correction_at
from uncertainty.procedures.proof_strength.inputs import DIAMETERS, GAUGE, PARAMETERS, SECTIONS
from uncertainty.procedures.proof_strength.results import Dimensions
from uncertainty.text import Text, _

_PARAMETERS = {declared.name: declared for declared in PARAMETERS}


@dataclass(frozen=True)
class Section:
    area: float
    dimensions: Dimensions
    components: list[Component]  # with the sensitivities of the area
    warnings: list[Text]


@dataclass(frozen=True)
class _Dimension:
    column: Field
    readings: Array
    correction: Correction

    @property
    def corrected(self) -> float:
        return float(self.readings.mean()) + self.correction.value

    def components(self, sensitivity: float) -> list[Component]:
        declared, count = _PARAMETERS[f"{self.column.name}_correction"], len(self.readings)
        return [
            Component(
                quantity=self.column.label,
                symbol=self.column.symbol,
                estimate=float(self.readings.mean()),
                unit="mm",
                u=formulas.uncertainty_of_mean(sd=float(self.readings.std(ddof=1)), count=count),
                sensitivity=sensitivity,
                dof=count - 1,
            ),
            Component(
                quantity=declared.label,
                symbol=declared.symbol,
                estimate=self.correction.value,
                unit="mm",
                u=self.correction.u,
                sensitivity=sensitivity,
            ),
        ]


def cross_section(calibration: Calibration) -> Section:
    flat = calibration.parameters.text("shape") == "flat"
    table = SECTIONS if flat else DIAMETERS
    measured = [_dimension(calibration, table, column) for column in table.columns]
    sizes = {dimension.column.name: dimension.corrected for dimension in measured}
    area = formulas.flat_area(**sizes) if flat else formulas.round_area(**sizes)
    components = []
    for dimension in measured:
        sensitivity = formulas.area_sensitivity(area=area, dimension=dimension.corrected, power=1 if flat else 2)
        components += dimension.components(sensitivity)
    warnings = [dimension.correction.warning for dimension in measured if dimension.correction.warning]
    return Section(area, Dimensions(**sizes), components, warnings)


def _dimension(calibration: Calibration, table: Table, column: Field) -> _Dimension:
    rows = calibration.tables[table.name]
    if len(rows) < 2:
        raise rows.refusal(_("At least two readings are needed to know their scatter."), column.name)
    readings = rows.numbers(column.name)
    dimension = _Dimension(column, readings, correction_at(calibration, column.name, GAUGE, float(readings.mean())))
    if dimension.corrected <= 0:
        raise calibration.parameters.refusal(f"{column.name}_correction", _("The corrected value is not positive."))
    return dimension
