"""What the calculators for an indication in use share."""

from collections.abc import Sequence
from typing import TypeVar

from uncertainty.procedures.base.declaration import Field
from uncertainty.procedures.shared.weighing.ranges import RangeResult
from uncertainty.text import Text, _

Range = TypeVar("Range", bound=RangeResult)

# An indication counts as calibrated up to this multiple of the largest test load, since the balance may read high.
MARGIN = 1.001

INDICATION = Field("indication", _("Indication"), unit="{unit}", at_least="-1e12", at_most="1e12")
APPLY_CORRECTION = Field(
    "corrected",
    _("Apply the correction"),
    "boolean",
    help=_("Without it the indication is taken as it is, with a larger uncertainty."),
    default="true",
)


def range_of(ranges: Sequence[Range], indication: float) -> Range:
    return next((part for part in ranges if indication <= part.capacity), ranges[-1])


def outside_note(indication: float, *, largest_load: float) -> Text | None:
    if 0 <= indication <= MARGIN * largest_load:
        return None
    return _("This indication is outside the calibrated loads, so the certificate does not vouch for it.")
