"""What cannot be right in `force-dkd-r-3-9`."""

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base.plausibility import between
from uncertainty.procedures.shared.force.inputs import SERIES
from uncertainty.procedures.shared.force.plausibility import LARGEST_W, bridge_output, force_rules, transducer_rules

_EQUIPMENT = ("W_reference_transducer", "W_transfer_transducer", "W_indicator", "W_adapter", "W_gain", "W_supply")

RULES = (
    *transducer_rules([*(column.name for column in SERIES), "x1_falling"]),
    *force_rules("ramps", overload=1.25),  # a ramp turns above its last step
    bridge_output("ramps", "signal"),
    between(PARAMETERS, *_EQUIPMENT, high=LARGEST_W),
    between(PARAMETERS, "type_repeatability", "type_reproducibility", "type_reversibility", high=0.05),
    between(PARAMETERS, "temperature_change", high=20),
)
