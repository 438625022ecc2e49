"""What the release check `instruction` finds."""

from django.utils import timezone
from django.utils.translation import gettext

from instruments.instructions.departures import departures
from instruments.models import CalibrationSession, WorkInstruction
from laboratory.models import Laboratory


def _was_outdated(session: CalibrationSession, instruction: WorkInstruction) -> bool:
    """A revision that came after the day of measurement does not count, and an amendment keeps its original's."""
    if session.amends and session.amends.instruction == instruction:
        return False
    if instruction.status == instruction.Status.WITHDRAWN:
        return True
    successor = instruction.successor
    return bool(
        successor and timezone.localdate(successor.approved_at, Laboratory.current().zone) <= session.measured_on
    )


def instruction_findings(session: CalibrationSession, instruction: WorkInstruction) -> tuple[list[str], str]:
    """The findings, and the note."""
    findings, cause = list(departures(session)), instruction.not_in_force_because
    if cause and _was_outdated(session, instruction):
        return [cause, *findings], ""
    return findings, cause and cause + " " + gettext("That was after this measurement.")
