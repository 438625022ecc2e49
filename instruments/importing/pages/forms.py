from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.forms.boundfield import BoundField
from django.utils.translation import gettext, gettext_lazy

from instruments.importing.choices import ALL, DECIMAL_SIGNS, ENCODINGS, NONE, Question
from instruments.importing.grid import check_file_size
from instruments.importing.heads import head_label
from instruments.importing.mapping import Source
from instruments.importing.pages.services import Part
from instruments.importing.stages import STAGE_QUESTION
from uncertainty.errors import InputError
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Field, Table, applies
from uncertainty.text import plain

REPLACE = "replace"


class UploadForm(forms.Form):
    file = forms.FileField(label=gettext_lazy("File"), max_length=255)

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        try:
            check_file_size(file.size or 0)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        return file


@dataclass(frozen=True)
class ColumnRow:
    """One column of the table, with the controls that say where it comes from."""

    field: Field
    shown_unit: str
    source: Source | None
    column: BoundField
    unit: BoundField | None
    constant: BoundField | None
    questions: list[str]


class SkippedForm(forms.Form):
    """Keeps the answers that leave tables of a workbook out."""

    def __init__(self, skipped: Sequence[Table]) -> None:
        super().__init__()
        for table in skipped:
            options = [(NONE, gettext("not in the file")), ("", gettext("detect"))]
            self.fields[f"{table.name}.range"] = forms.ChoiceField(
                label=plain(table.label), choices=options, initial=NONE, required=False
            )


def _detected(label: object) -> str:
    return gettext("%(value)s (detected)") % {"value": label}


class ChoicesForm(forms.Form):
    """Shows the answers and what was detected in place of the blank ones. `Choices` checks what comes back."""

    def __init__(self, part: Part) -> None:
        target = part.target
        super().__init__(initial={**part.answers, REPLACE: target.replaces}, prefix=part.preview.prefix)
        self.preview, self.answers = part.preview, part.answers
        self.asked = {question.key: question for question in self.preview.questions}
        general = [question for question in self.asked.values() if not question.column]
        self.questions = [self._question(question) for question in general]
        self.settings = self._settings()
        sources = {source.field.name: source for source in self.preview.sources}
        self.columns = [
            self._column(column, column.shown_unit(target.parameters), sources.get(column.name))
            for column in target.table.columns
            if applies(column, target.parameters) or column.name in sources
        ]
        if target.can_replace and not self.prefix:
            self._add(REPLACE, forms.BooleanField, gettext("Replace the rows that the table has"))

    def add_prefix(self, field_name: str) -> str:
        return f"{self.prefix or ''}{field_name}"

    def _add(self, key: str, kind: type[forms.Field], label: str, **options: Any) -> BoundField:
        self.fields[key] = kind(label=label, required=False, **options)
        return self[key]

    def _question(self, question: Question) -> BoundField:
        if not question.options:
            return self._add(question.key, forms.CharField, plain(question.text))
        options = [(answer, plain(label)) for answer, label in question.options.items()]
        return self._add(
            question.key, forms.ChoiceField, plain(question.text), choices=options, widget=forms.RadioSelect
        )

    def _select(self, key: str, label: str, options: Mapping[str, str], found: str) -> BoundField:
        automatic = gettext("detect") if key in self.answers or not found else _detected(options.get(found, found))
        return self._add(key, forms.ChoiceField, label, choices=[("", automatic), *options.items()])

    def _settings(self) -> list[BoundField]:
        preview = self.preview
        separators = {
            "comma": gettext("comma"),
            "semicolon": gettext("semicolon"),
            "tab": gettext("tab"),
            "bar": gettext("vertical bar"),
        }
        separators |= {"space": gettext("spaces"), "none": gettext("none: one column")}
        sign = next((name for name, sign in DECIMAL_SIGNS.items() if sign == preview.decimal_sign), "")
        streams = {"settled": gettext("one for each newly settled load"), "all": gettext("every stable line")}
        selects = [
            (
                "sheet",
                gettext("Sheet of the file"),
                {name: name for name in preview.sheets}
                | ({ALL: gettext("all of them, one after the other")} if self.answers.get("sheet") == ALL else {}),
                preview.sheet,
                preview.sheets,
            ),
            ("encoding", gettext("Encoding"), ENCODINGS, preview.encoding, preview.encoding),
            ("separator", gettext("Separator"), separators, preview.separator, preview.separator),
            (
                "decimal_sign",
                gettext("Decimal sign"),
                {"point": gettext("point"), "comma": gettext("comma")},
                sign,
                True,
            ),
            ("stream", gettext("Readings"), streams, "", preview.from_balance),
            (
                "stage",
                gettext("Readings"),
                {key: plain(text) for key, text in STAGE_QUESTION.options.items()},
                "",
                False,
            ),
            ("date_order", gettext("Dates"), {"dmy": gettext("day first"), "mdy": gettext("month first")}, "", False),
        ]
        fields = [
            self._select(key, label, options, found)
            for key, label, options, found, matters in selects
            if (matters or key in self.answers) and key not in self.asked
        ]
        return [*fields, *self._extent()]

    def _extent(self) -> list[BoundField]:
        """Which cells are read, and which rows are the heads."""
        preview, block = self.preview, self.preview.blocks[0]
        is_grid = preview.grid.heads is None
        controls = (
            ("range", gettext("Cells"), block.address, is_grid),
            ("header_row", gettext("First row of the heads"), preview.header_row, is_grid),
            ("head_rows", gettext("Rows of heads"), len(block.head_rows), is_grid),
            ("last_row", gettext("Last row"), "", not is_grid),
            ("period", gettext("Period"), "", preview.table.name == AMBIENT.name),
        )
        return [
            self._add(
                key, forms.CharField, label, widget=forms.TextInput({"placeholder": (found and _detected(found)) or ""})
            )
            for key, label, found, matters in controls
            if key not in self.asked and (matters or key in self.answers)
        ]

    def _control(self, key: str, kind: type[forms.Field], label: str, **options: Any) -> BoundField:
        control = self._add(key, kind, label, **options)
        control.field.widget.attrs["aria-label"] = label
        if key in self.asked:
            control.field.widget.attrs["aria-invalid"] = "true"
        return control

    def _column(self, field: Field, shown_unit: str, source: Source | None) -> ColumnRow:
        name, label = field.name, {"label": plain(field.label)}
        head = source.head if source else None
        automatic = _detected(plain(head_label(head))) if head else "—"
        options = [("", gettext("detect") if f"column.{name}" in self.answers else automatic)]
        options += [(str(found.number), plain(head_label(found))) for found in self.preview.heads]
        question = self.asked.get(f"column.{name}")
        several = [self.answers.get(f"column.{name}", ""), *(question.options if question else ())]
        options += [
            (answer, gettext("columns %(numbers)s") % {"numbers": answer}) for answer in several if "+" in answer
        ]
        options.append((NONE, gettext("not in the file")))
        column = self._control(
            f"column.{name}", forms.ChoiceField, gettext("Column for %(label)s") % label, choices=options
        )
        unit = constant = None
        question = self.asked.get(f"unit.{name}")
        if question and question.options:
            units = [("", "—"), *((answer, plain(text)) for answer, text in question.options.items())]
            unit = self._control(question.key, forms.ChoiceField, gettext("Unit of %(label)s") % label, choices=units)
        elif (
            source
            and head
            and field.numeric
            and (question or field.unit or shown_unit or f"unit.{name}" in self.answers)
        ):
            hint = (
                ""
                if question
                else source.unit or source.stored_unit or (gettext("a plain fraction") if field.shown_as else "")
            )
            widget = forms.TextInput({"placeholder": hint, "size": 10})
            unit = self._control(f"unit.{name}", forms.CharField, gettext("Unit of %(label)s") % label, widget=widget)
        elif not head:
            widget = forms.TextInput({"placeholder": source.constant if source else "", "size": 14})
            text = gettext("One value of %(label)s for every row") % label
            constant = self._control(f"constant.{name}", forms.CharField, text, widget=widget)
        questions = [plain(asked.text) for asked in self.asked.values() if asked.column == name]
        return ColumnRow(field, shown_unit, source, column, unit, constant, questions)
