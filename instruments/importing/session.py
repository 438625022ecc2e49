"""Importing one table of a session, or all that a file holds."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from django.db.models import Max, Min
from django.urls import reverse
from django.utils import timezone

from instruments.importing.choices import Choices
from instruments.importing.destination import Destination
from instruments.importing.preview import Preview
from instruments.importing.target import Target
from instruments.importing.whole import TableReader, Whole, read_whole
from instruments.models import CalibrationSession
from instruments.pushing.placement import count_filled_and_added
from instruments.readings.rows import current_document, current_parameters, current_rows
from uncertainty.errors import InputError
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Cells, Table
from uncertainty.text import Text, _


def _period(session: CalibrationSession) -> tuple[datetime, datetime] | None:
    """When the readings were taken: by the rig's clock, or else when they were typed."""
    tables = [table.name for table in session.method.tables if table.readings and table.name != AMBIENT.name]
    readings = session.readings.filter(table__in=tables, awaits=False, recording__source=None)
    by_rig = readings.exclude(rig_time="").aggregate(first=Min("rig_time"), last=Max("rig_time"))
    typed = readings.aggregate(first=Min("recording__recorded_at"), last=Max("recording__recorded_at"))
    times = [datetime.fromisoformat(text) for text in by_rig.values() if text] or list(filter(None, typed.values()))
    local = sorted(timezone.make_naive(time) if timezone.is_aware(time) else time for time in times)
    return (local[0], local[-1]) if local and local[0].date() == session.measured_on else None


def destination_of(session: CalibrationSession) -> Destination:
    method = session.method
    document = current_document(session, without=[table.name for table in method.tables if table.recorded])
    return Destination(
        tables=method.tables,
        parameters=method.parameters,
        rows=document["tables"],
        stage="before" if session.as_found_for_id else "after" if session.before_adjustment else "",
        day=session.measured_on,
        period=_period(session),
    )


class SessionTarget(Target):
    def __init__(
        self,
        session: CalibrationSession,
        table: Table,
        *,
        replaces: bool = False,
        destination: Destination | None = None,
    ) -> None:
        self.session, self.table = session, table
        self.name = f"{session.procedure}.{table.name}"
        self.title = _("Import: %(label)s", label=table.label)
        self.advice = _("Readings fill the empty cells of the sheet in order. Other rows are added below.")
        self.parameters = current_parameters(session)
        self.template_url = reverse("session-template", args=[session.pk, table.name])
        self.text_columns = {column.name for column in table.columns if column.reading or not column.numeric}
        self.state = self.current_state()
        rows = session.readings.filter(table=table.name).current()
        self.can_replace = rows.exists()
        self.replaces = replaces and self.can_replace
        self.laid_out = not self.replaces and rows.filter(awaits=True).exists()
        self.destination = destination or destination_of(session)
        if self.replaces:
            self.destination = replace(self.destination, rows={**self.destination.rows, table.name: []})

    def current_state(self) -> str:
        latest = self.session.readings.filter(table=self.table.name).aggregate(last=Max("recording_id"))["last"]
        return f"{latest} {sorted(current_parameters(self.session).items())}"

    @property
    def back_url(self) -> str:
        return self.session.get_absolute_url()

    def template_rows(self) -> list[Cells]:
        return [] if self.table.recorded else [row.values for row in current_rows(self.session, self.table.name)]

    def check(self, preview: Preview, choices: Choices) -> list[Text]:
        if not preview.ready:
            return []
        filled, added = 0, len(preview.rows)
        if self.laid_out:
            try:
                filled, added = count_filled_and_added(self.session, self.table, preview.rows.cells())
            except InputError as error:
                found = error.problems[0]
                if found.row:
                    preview.add_fault(found.row - 1, found.column, found.cause)
                else:
                    preview.problems.append(found)
                return []
        further = [
            _("Rows of “%(label)s”: %(count)s", label=self.session.method.table(name).label, count=len(rows))
            for name, rows in preview.further.items()
        ]
        if self.replaces:
            return [
                _("The table's rows are removed, and their history stays. New rows: %(count)s", count=added),
                *further,
            ]
        summary = [_("Rows of the sheet that are filled in: %(count)s", count=filled)] if filled else []
        if added and self.can_replace:
            summary.append(_("New rows below those that the table has: %(count)s", count=added))
        elif added:
            summary.append(_("New rows: %(count)s", count=added))
        return [*summary, *further]


class SheetTarget:
    """All tables of a session."""

    replaces = False
    title = _("Import a whole workbook")
    advice = _("Each table of the file fills its table of the sheet. They may stand on one worksheet or on several.")

    def __init__(self, session: CalibrationSession) -> None:
        self.session, self.back_url = session, session.get_absolute_url()
        self.template_url = reverse("session-template-all", args=[session.pk])
        self.destination, self.parameters = destination_of(session), current_parameters(session)
        self.targets = {
            table.name: SessionTarget(session, table, destination=self.destination) for table in session.method.tables
        }

    def read(self, answers: Mapping[str, str], read: TableReader) -> Whole:
        full = {name for name, target in self.targets.items() if target.can_replace and not target.laid_out}
        return read_whole(read, answers, self.parameters, self.destination, full)
