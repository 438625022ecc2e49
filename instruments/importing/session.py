"""Importing one table of a session."""

from django.db.models import Max
from django.urls import reverse

from instruments.importing.choices import Choices
from instruments.importing.preview import Preview
from instruments.importing.target import Target
from instruments.models import CalibrationSession
from instruments.pushing.placement import count_filled_and_added
from instruments.readings.rows import current_parameters, current_rows
from uncertainty.errors import InputError
from uncertainty.procedures.base.declaration import Cells, Table
from uncertainty.text import Text, _


class SessionTarget(Target):
    def __init__(self, session: CalibrationSession, table: Table, *, replaces: bool = False) -> None:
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
        if self.replaces:
            return [_("The table's rows are removed, and their history stays. New rows: %(count)s", count=added)]
        summary = [_("Rows of the sheet that are filled in: %(count)s", count=filled)] if filled else []
        if added and self.can_replace:
            summary.append(_("New rows below those that the table has: %(count)s", count=added))
        elif added:
            summary.append(_("New rows: %(count)s", count=added))
        return summary
