"""What cannot be right in `balance-sit`."""

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base.plausibility import between
from uncertainty.procedures.shared.weighing.plausibility import balance_rules

RULES = (
    *balance_rules("linearity"),
    between(PARAMETERS, "temperature_change", high=20),
    between(PARAMETERS, "use_temperature_difference", high=80),
)
