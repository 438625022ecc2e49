"""What cannot be right in `balance-cg-18`."""

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base.plausibility import between, small_beside
from uncertainty.procedures.shared.weighing.plausibility import balance_rules

RULES = (
    *balance_rules("indications"),
    small_beside("weights", "nominal", "mpe", "drift"),
    between("weights", "density", low=2000, high=23000),
    small_beside("weights", "density", "u_density"),
    between(PARAMETERS, "u_air_density", high=0.15),
    small_beside(PARAMETERS, "capacity", "zero_return", "adjustment_drift", "model_uncertainty", share=0.01),
    between(PARAMETERS, "drift_factor", high=20),
    between(PARAMETERS, "room_temperature_range", "use_temperature_range", high=80),
)
