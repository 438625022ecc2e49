"""What the calculators for an indication in use share."""

from collections.abc import Mapping, Sequence
from typing import Any

from uncertainty.procedures.base.declaration import Field
from uncertainty.text import Text, _

# The balance shows its largest test load with an error, and that reading is still a calibrated one.
MARGIN = 1.001

INDICATION = Field("indication", _("Indication"), unit="{unit}", at_least="-1e12", at_most="1e12")
APPLY_CORRECTION = Field(
    "corrected",
    _("Apply the correction"),
    "boolean",
    help=_("Without it the indication is taken as it is, with a larger uncertainty."),
    default="true",
)


def range_of(ranges: Sequence[Mapping[str, Any]], indication: float) -> Mapping[str, Any]:
    return next((part for part in ranges if indication <= part["capacity"]), ranges[-1])


def range_note(points: Sequence[Mapping[str, Any]], indication: float) -> Text | None:
    if 0 <= indication <= MARGIN * max(point["load"] for point in points):
        return None
    return _("This indication is outside the calibrated loads, so the certificate does not vouch for it.")
