"""Importing one table of a session."""

from django.db.models import Max
from django.urls import reverse
from django.utils.translation import gettext

from instruments.importing.choices import Choices
from instruments.importing.reader import Preview
from instruments.importing.target import Target
from instruments.models import CalibrationSession
from instruments.readings import store
from instruments.readings.editing import clear_table
from instruments.readings.pushing import Upload, placement, record_readings
from laboratory.errors import Stale
from laboratory.models import User
from uncertainty.errors import InputError
from uncertainty.procedures.base.declaration import Cells, Table
from uncertainty.text import Text, _


class SessionTarget(Target):
    def __init__(self, session: CalibrationSession, table: Table, *, replaces: bool = False) -> None:
        self.session, self.table = session, table
        self.name = f"{session.procedure}.{table.name}"
        self.title = _("Import: %(label)s", label=table.label)
        self.advice = _("Readings fill the empty cells of the sheet in order. Other rows are added below.")
        self.parameters = store.current_parameters(session)
        self.template_url = reverse("session-template", args=[session.pk, table.name])
        self.text_columns = {column.name for column in table.columns if column.reading or not column.numeric}
        self.state = self._state()
        rows = session.readings.filter(table=table.name).current()
        self.can_replace = rows.exists()
        self.replaces = replaces and self.can_replace
        self.laid_out = not self.replaces and rows.filter(awaits=True).exists()

    def _state(self) -> str:
        latest = self.session.readings.filter(table=self.table.name).aggregate(last=Max("recording_id"))["last"]
        return f"{latest} {sorted(store.current_parameters(self.session).items())}"

    @property
    def back_url(self) -> str:
        return self.session.get_absolute_url()

    def template_rows(self) -> list[Cells]:
        return [] if self.table.recorded else [row.values for row in store.current_rows(self.session, self.table.name)]

    def check(self, preview: Preview, choices: Choices) -> list[Text]:
        if not preview.ready:
            return []
        filled, added = 0, len(preview.rows)
        if self.laid_out:
            try:
                filled, added = placement(self.session, self.table, preview.rows.cells())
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

    def store(self, actor: User, preview: Preview, upload: Upload, reason: str) -> None:
        session = store.locked_draft(self.session)
        if self._state() != self.state:
            raise Stale(gettext("Someone changed this after you loaded it, so your change was not saved."))
        if self.replaces:
            clear_table(actor, session, self.table.name, based_on=session.recorded, reason=reason)
        record_readings(actor, session, self.table.name, preview.confirmed().cells(), reason=reason, upload=upload)
