"""The density of the air during a calibration, in kg/m³: as it is given, or from the ambient readings."""

import math
from collections.abc import Iterator
from statistics import fmean

from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Field
from uncertainty.text import Text, _

CONVENTIONAL_AIR = 1.2  # as in the definition of conventional mass
_LOWEST, _HIGHEST = "0.6", "1.5"

AIR_DENSITY = Field(
    "air_density",
    _("Air density"),
    symbol="ρ_{a}",
    unit="kg/m³",
    help=_("If blank, it is worked out from the recorded temperature, humidity and air pressure."),
    at_least=_LOWEST,
    at_most=_HIGHEST,
    required=False,
    circumstance=True,
    holds_for="day",
)


def cipm_2007(*, celsius: float, humidity: float, hectopascals: float) -> float:
    """The CIPM-2007 equation for moist air with 0.04 % of carbon dioxide. `humidity` is in per cent."""
    t, T, p = celsius, celsius + 273.15, 100 * hectopascals
    saturation = math.exp(1.2378847e-5 * T**2 - 1.9121316e-2 * T + 33.93711047 - 6343.1645 / T)
    x = humidity / 100 * (1.00062 + 3.14e-8 * p + 5.6e-7 * t**2) * saturation / p
    dry = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
    moist = (5.707e-6 - 2.051e-8 * t) * x + (1.9898e-4 - 2.376e-6 * t) * x**2
    Z = 1 - p / T * (dry + moist) + (p / T) ** 2 * (1.83e-11 - 0.765e-8 * x**2)
    return 0.02896546 * p * (1 - x * (1 - 18.01528 / 28.96546)) / (8.314472 * Z * T)


def _mean_conditions(calibration: Calibration) -> list[float] | None:
    """Temperature, humidity and pressure; None unless each was recorded."""
    rows = calibration.tables[AMBIENT.name]
    columns = [[row.number(name) for row in rows if row.has(name)] for name in ("temperature", "humidity", "pressure")]
    return [fmean(column) for column in columns] if all(columns) else None


def measured_air_density(calibration: Calibration) -> float | None:
    """None if the air was not measured. It is NaN for readings that the equation cannot take."""
    if calibration.parameters.has(AIR_DENSITY.name):
        return calibration.parameters.number(AIR_DENSITY.name)
    if not (conditions := _mean_conditions(calibration)):
        return None
    try:
        return cipm_2007(celsius=conditions[0], humidity=conditions[1], hectopascals=conditions[2])
    except ArithmeticError:
        return math.nan


def air_density(calibration: Calibration) -> float:
    density = measured_air_density(calibration)
    if density is None:
        cause = _("Give the air density, or record the temperature, the humidity and the air pressure.")
        raise calibration.parameters.refusal(AIR_DENSITY.name, cause)
    if not float(_LOWEST) <= density <= float(_HIGHEST):
        cause = _(
            "The ambient readings give an air density outside %(lowest)s to %(highest)s kg/m³. Check their units.",
            lowest=_LOWEST,
            highest=_HIGHEST,
        )
        raise calibration.parameters.refusal(AIR_DENSITY.name, cause)
    return density


def air_warnings(calibration: Calibration) -> Iterator[Text]:
    conditions = None if calibration.parameters.has(AIR_DENSITY.name) else _mean_conditions(calibration)
    if conditions and not (15 <= conditions[0] <= 27 and 600 <= conditions[2] <= 1100):
        yield _(
            "The equation for the air density is made for 15 to 27 °C and 600 to 1100 hPa. The air is outside that."
        )
