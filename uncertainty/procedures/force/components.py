"""Lines of a relative budget: factors of one, each with a relative standard uncertainty and a sensitivity of one."""

from uncertainty.gum.budget import DIVISORS, Component
from uncertainty.procedures.base.ambient import temperature_change
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.text import Text, _

COVERAGE_FACTOR = 2.0
# Per kelvin. Strain gauges stay below a tenth of this, and quartz below a fifth.
SUSPECT_TEMPERATURE_COEFFICIENT = 0.002


def factor(quantity: Text, symbol: str, w: float, distribution: str = "normal") -> Component:
    return Component(quantity=quantity, symbol=symbol, estimate=1.0, u=abs(float(w)), distribution=distribution)


def expanded(quantity: Text, symbol: str, W: float) -> Component:
    return factor(quantity, symbol, W / COVERAGE_FACTOR)


def bounded(quantity: Text, symbol: str, half_width: float, distribution: str = "rectangular") -> Component:
    return factor(quantity, symbol, half_width / DIVISORS[distribution], distribution)


def temperature_effect(calibration: Calibration, name: str) -> tuple[float | None, float, list[Text]]:
    """The change in temperature (parameter `name`, else as recorded), the change in sensitivity from it, warnings."""
    parameters, recorded = calibration.parameters, temperature_change(calibration)
    change = parameters.number(name) if parameters.has(name) else recorded
    if not parameters.has("temperature_coefficient"):
        return change, 0.0, [_("No temperature coefficient is given, so the budget has no term for temperature.")]
    coefficient = abs(parameters.number("temperature_coefficient"))
    if change is None and coefficient:
        raise parameters.refusal(name, _("Give the change in temperature, or record the ambient conditions."))
    warnings = []
    if change is not None and recorded is not None and recorded > change:
        warnings.append(
            _(
                "The recorded temperature changed by %(recorded)s K, but the budget allows for %(given)s K.",
                recorded=f"{recorded:g}",
                given=f"{change:g}",
            )
        )
    if coefficient > SUSPECT_TEMPERATURE_COEFFICIENT:
        warnings.append(
            _(
                "A temperature coefficient of %(value)s %%/K is unusually large. Check its unit.",
                value=f"{coefficient * 100:g}",
            )
        )
    return change, coefficient * (change or 0.0), warnings
