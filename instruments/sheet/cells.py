"""One cell of the sheet as HTML. A template for each of several hundred cells would cost ten times as much."""

from dataclasses import dataclass

from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from instruments.readings.store import SheetRow
from instruments.sheet.wording import choices_of, read_only_text, typed_text
from uncertainty.procedures.base.declaration import Field


def cell_id(table: str, row: int, column: str) -> str:
    return f"{table}-{row}-{column}"


@dataclass(frozen=True, kw_only=True)
class Cell:
    row: SheetRow
    field: Field
    name: str  # for a screen reader
    editable: bool
    turn: int  # in measuring order; 0 for what is not a reading
    slip: str
    first: str  # of a corrected reading

    @property
    def id(self) -> str:
        return cell_id(self.row.table, self.row.row, self.field.name)

    @property
    def stored(self) -> str:
        return self.row.values.get(self.field.name, "")

    @property
    def text(self) -> str:
        return read_only_text(self.field, self.stored or self.field.default or "")

    @property
    def remark(self) -> str:
        return self.first and _("First read as %(value)s") % {"value": read_only_text(self.field, self.first)}

    def _control(self) -> SafeString:
        field, choices = self.field, choices_of(self.field)
        attributes = {
            "id": self.id,
            "aria-label": self.name,
            "aria-describedby": f"{self.id}-note",
            "data-table": self.row.table,
            "data-row": self.row.row,
            "data-column": field.name,
            "data-revision": self.row.revision,
            "data-saved": typed_text(field, self.stored),
            "data-reading": field.reading,
            "data-turn": self.turn or None,
            "data-slip": self.slip or None,
            "title": self.remark or None,
        }
        if choices:
            options = ((name, " selected" * (name == self.stored), label) for name, label in choices.items())
            listed = format_html_join("", '<option value="{}"{}>{}</option>', options)
            return format_html("<select{}>{}</select>", flatatt(attributes), listed)
        attributes |= {
            "value": attributes["data-saved"],
            "placeholder": typed_text(field, field.default or "") or None,
            "class": "number" if field.numeric else "text",
            "inputmode": "decimal" if field.numeric else None,
        }
        return format_html('<input{} autocomplete="off" enterkeyhint="next" spellcheck="false">', flatatt(attributes))

    def html(self) -> SafeString:
        if self.editable:
            return format_html('{}<span class="note" id="{}-note">{}</span>', self._control(), self.id, self.slip)
        earlier = format_html("<del>{}</del> ", read_only_text(self.field, self.first)) if self.first else ""
        note = format_html('<span class="note">{}</span>', self.slip) if self.slip else ""
        return format_html("{}{}{}", earlier, self.text, note)
