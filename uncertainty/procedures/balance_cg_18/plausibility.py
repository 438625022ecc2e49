"""What cannot be right in `balance-cg-18`."""

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base.plausibility import between, small_beside
from uncertainty.procedures.shared.weighing.plausibility import balance_rules

RULES = (
    *balance_rules("indications"),
    small_beside("weights", "nominal", "mpe"),
    between(PARAMETERS, "drift_factor", high=20),
    between(PARAMETERS, "room_temperature_range", "use_temperature_range", high=80),
)
