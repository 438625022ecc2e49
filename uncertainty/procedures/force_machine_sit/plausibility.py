"""What cannot be right in `force-machine-sit`."""

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base.plausibility import between
from uncertainty.procedures.shared.force.inputs import SERIES
from uncertainty.procedures.shared.force.plausibility import LARGEST_W, bridge_output, follow_the_force, force_rules

_HALF_WIDTHS = ("drift", "transfer_repeatability", "deviation", "repeatability", "hysteresis", "W_standard_machine")

RULES = (
    *force_rules("comparison"),
    *force_rules("half_widths"),
    follow_the_force("comparison", [column.name for column in SERIES], by="transfer_standard"),
    bridge_output("comparison", "x1"),
    between(PARAMETERS, "W_reference_transducer", "W_instability", "W_standard_machine", high=LARGEST_W),
    between("comparison", "W_standard_machine", high=LARGEST_W),
    between("half_widths", *_HALF_WIDTHS, high=LARGEST_W),
)
