"""Values that waited in a browser before they were sent."""

from datetime import UTC, datetime
from itertools import pairwise

from instruments.models import CalibrationSession, Reading
from laboratory.models import User
from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base.declaration import Table


def device_time(written: str) -> str:
    """In the form of a rig's time. One that cannot be read is left out, since it must not cost the reading."""
    try:
        moment = datetime.fromisoformat(written)
        return moment.astimezone(UTC).isoformat(timespec="seconds") if moment.tzinfo else ""
    except (ValueError, OverflowError):
        return ""


def replanned_row(actor: User, session: CalibrationSession, table: Table, row: int, based_on: int) -> Reading | None:
    """The row as it stands, if its load or reference value was changed out of the sight of whoever was on site."""
    if table.name == PARAMETERS or not (0 < row < 2**31 and 0 < based_on < 2**31):
        return None
    since = session.readings.filter(table=table.name, row=row, revision__gte=based_on)
    revisions = list(since.select_related("recording").order_by("revision"))
    plan = [column.name for column in table.columns if not column.reading]
    for before, after in pairwise(revisions):
        typed_on_site = after.rig_time and after.recording.recorded_by_id == actor.pk
        if not typed_on_site and any(before.values.get(name) != after.values.get(name) for name in plan):
            return None if revisions[-1].removed else revisions[-1]
    return None
