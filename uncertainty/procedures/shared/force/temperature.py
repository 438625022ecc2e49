"""The change in temperature during a calibration, and what it does to the sensitivity."""

from dataclasses import dataclass

from uncertainty.procedures.base.ambient import temperature_change, temperature_change_warnings
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Field
from uncertainty.text import Text, _

# Per kelvin. Strain gauges stay below a tenth of this, and quartz below a fifth.
SUSPECT_TEMPERATURE_COEFFICIENT = 0.002


@dataclass(frozen=True)
class TemperatureEffect:
    change: float | None  # ΔT in K; None if it is neither given nor recorded
    sensitivity_change: float  # K · ΔT, relative
    warnings: list[Text]


def temperature_effect(calibration: Calibration, change_field: Field) -> TemperatureEffect:
    """ΔT is the parameter `change_field`. If that is blank, it is the span of the recorded temperatures."""
    parameters = calibration.parameters
    typed = parameters.number(change_field.name) if parameters.has(change_field.name) else None
    change = temperature_change(calibration) if typed is None else typed
    warnings = temperature_change_warnings(calibration, typed)
    if not parameters.has("temperature_coefficient"):
        warning = _("No temperature coefficient is given, so the budget has no term for temperature.")
        return TemperatureEffect(change, 0.0, [*warnings, warning])
    coefficient = abs(parameters.number("temperature_coefficient"))
    if change is None and coefficient:
        cause = _("Give the change in temperature, or record the ambient conditions.")
        raise parameters.refusal(change_field.name, cause)
    if coefficient > SUSPECT_TEMPERATURE_COEFFICIENT:
        warnings.append(
            _(
                "A temperature coefficient of %(value)s %%/K is unusually large. Check its unit.",
                value=f"{coefficient * 100:g}",
            )
        )
    return TemperatureEffect(change, coefficient * (change or 0.0), warnings)
