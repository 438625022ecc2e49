"""Which point of a table of results a line of the sheet belongs to, now and on the last certificate."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from instruments.models import CalibrationSession
from instruments.register.drift import SAME_POINT
from uncertainty.presentation.wording import number_text
from uncertainty.procedures.base.panels import Stated
from uncertainty.units import comparable, conversion

At = Decimal | str | None


def matched(lines: Sequence[At], points: Sequence[At], *, shared: bool = True) -> list[int | None]:
    """For each line the index of its point. Lines at one load take its points in turn, and may then share the last."""
    found: list[int | None] = []
    seen = Counter[At]()
    for at in lines:
        nearest = at
        if isinstance(at, Decimal):
            near = {
                abs(one - at): one
                for one in points
                if isinstance(one, Decimal) and abs(one - at) <= SAME_POINT * abs(at)
            }
            nearest = near[min(near)] if near else None
        indices = [index for index, one in enumerate(points) if nearest is not None and one == nearest]
        has_one = indices and (shared or seen[nearest] < len(indices))
        found.append(indices[min(seen[nearest], len(indices) - 1)] if has_one else None)
        seen[nearest] += 1
    return found


def figure_text(value: Decimal, unit: str, shown_in: str, *, signed: bool = False) -> str:
    """A printed figure in another unit, with the same digits."""
    if not comparable(unit, shown_in):
        return ""
    scaled = value * conversion(unit, shown_in)[0].normalize()
    return ("+" if signed and scaled > 0 else "") + number_text(scaled if scaled else abs(scaled))


def last_summary(session: CalibrationSession) -> dict[str, Any] | None:
    """The main table of the last valid certificate by this method, as `certificates.issuing.summary` stores it."""
    calibration = session.as_found_for or session
    earlier = CalibrationSession.objects.filter(
        certificate__instrument=session.instrument_id,
        certificate__withdrawal=None,
        certificate__replaced_by=None,
        procedure=session.procedure,
        measured_on__lte=session.measured_on,
    ).exclude(pk=calibration.amends_id or calibration.pk)
    return earlier.order_by("-measured_on", "-certificate__id").values_list("certificate__summary", flat=True).first()


def last_figures(summary: dict[str, Any] | None, stated: Stated, lines: Sequence[At]) -> list[str]:
    """What each line had last time; blank where it had nothing."""
    if not (summary and summary["at"] and stated.last and comparable(summary["at"]["unit"], stated.at_unit)):
        return [""] * len(lines)
    points = [(Decimal(at), Decimal(value)) for at, value, _U in summary["points"] if at is not None]
    scale, offset = conversion(summary["at"]["unit"], stated.at_unit)
    ats = [at * scale + offset for at, _value in points]
    return [
        ""
        if index is None
        else figure_text(stated.last(*points[index]), summary["value"]["unit"], stated.unit, signed=stated.signed)
        for index in matched(lines, ats)
    ]
