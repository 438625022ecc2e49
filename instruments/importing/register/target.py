"""Importing one list of the register."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from django.urls import reverse

from instruments.importing.choices import Choices, Question
from instruments.importing.dates import date_order, end_of_month, read_date
from instruments.importing.mapping import missing_column
from instruments.importing.numbers import is_number
from instruments.importing.preview import Preview
from instruments.importing.register import entries, tables
from instruments.importing.register.wording import method_named, read_interval
from instruments.importing.target import Target
from instruments.models import Customer, Instrument, Standard, StandardCertificate
from uncertainty.errors import InputError, Problem
from uncertainty.procedures.base.calibration import MAX_PROBLEMS
from uncertainty.procedures.base.declaration import Cells, Table
from uncertainty.text import Text, _, excerpt

MAX_ENTRIES = 50_000


@dataclass(frozen=True)
class Kind:
    table: Callable[[], Table]
    plan: Callable[[list[Cells]], entries.Plan]
    title: Text
    advice: Text
    required_columns: tuple[str, ...] = ()  # columns that the file must have, though not in every row


KINDS = {
    "customers": Kind(
        tables.customer_table,
        entries.plan_customers,
        _("Import customers"),
        _("One row for each customer. Only the name is needed."),
    ),
    "instruments": Kind(
        tables.instrument_table,
        entries.plan_instruments,
        _("Import instruments"),
        _(
            "One row for each instrument, with its customer, description and serial number. "
            "A customer who is not in the register is added."
        ),
    ),
    "standards": Kind(
        tables.standard_table,
        entries.plan_standards,
        _("Import standards and weight sets"),
        _(
            "One row for each piece or certified value. "
            "The description, the serial number and the certificate need to stand only in the first row of a set."
        ),
        required_columns=("name", "serial_number"),
    ),
}


def _read_dates(preview: Preview, choices: Choices) -> None:
    """Rewrites the preview's dates as ISO 8601."""
    columns = {name: cells for name, cells in preview.rows.columns.items() if name in tables.DATES}
    texts = dict.fromkeys(cell for cells in columns.values() for cell in cells)
    order = choices.date_order or date_order(texts)
    # Where lists are separated by semicolons and dates by points, the day comes first.
    if isinstance(order, Question) and preview.separator == "semicolon" and not any({"/", "-"} & {*t} for t in texts):
        order = "dmy"
    if isinstance(order, Question):
        preview.questions.append(order)
        return
    for name, cells in columns.items():
        for index, cell in enumerate(cells):
            try:
                if name != "calibrated_on" and (last_day := end_of_month(cell)):
                    cells[index] = last_day.isoformat()
                else:
                    cells[index] = read_date(cell, order).isoformat() if cell.strip("-–") else ""
            except InputError as error:
                preview.add_fault(index, name, error.problems[0].cause)


def _head(preview: Preview, name: str) -> str:
    heads = (source.head for source in preview.sources if source.field.name == name and source.head)
    return " ".join(f"{head.text} {head.unit}".strip() for head in heads)


def _read_wording(preview: Preview, choices: Choices) -> None:
    """Rewrites the preview's intervals as months, and its methods as slugs."""
    intervals, methods = (preview.rows.columns.get(name, []) for name in ("interval_months", "procedure"))
    head = choices.units.get("interval_months") or _head(preview, "interval_months")
    for index, cell in enumerate(intervals):
        try:
            intervals[index] = cell and read_interval(cell, head)
        except InputError as error:
            preview.add_fault(index, "interval_months", error.problems[0].cause)
    slugs = {cell: method_named(cell) for cell in dict.fromkeys(methods) if cell}
    methods[:] = [slugs.get(cell, "") for cell in methods]
    if unknown := ", ".join([excerpt(cell) for cell, slug in slugs.items() if not slug][:30]):
        preview.notes.append(_("These methods are not known, so they are left blank: %(names)s.", names=unknown))


def _ask_for_relative_unit(preview: Preview) -> None:
    """A bare number would be taken to be in the unit of its row."""
    head = _head(preview, "U")
    if "rel" in head.casefold() and any(is_number(cell.lstrip("±")) for cell in preview.rows.columns["U"]):
        text = _("The file does not give the unit of “%(head)s”. What is it?", head=excerpt(head))
        preview.questions.append(Question("unit.U", text, {"%": "%", "ppm": "ppm"}))


def _summary(plan: entries.Plan) -> list[Text]:
    counts = Counter(map(type, plan.new))
    lines = {
        Instrument: _("New instruments: %(count)s", count=counts[Instrument]),
        Customer: _("New customers: %(count)s", count=counts[Customer]),
        Standard: _("New standards: %(count)s", count=counts[Standard]),
        StandardCertificate: _("New certificates of standards: %(count)s", count=counts[StandardCertificate]),
    }
    summary = [line for model, line in lines.items() if counts[model]]
    if counts[Instrument] and counts[Customer]:  # a misspelt name would become a customer
        names = [excerpt(entry.name) for entry in plan.new if isinstance(entry, Customer)]
        summary.append(
            _("Customers to be added: %(names)s", names=", ".join(names[:30]) + (" …" if len(names) > 30 else ""))
        )
    return summary


class RegisterTarget(Target):
    def __init__(self, kind: str) -> None:
        self.kind = KINDS[kind]
        self.name, self.table, self.parameters = kind, self.kind.table(), {}
        self.title, self.advice = self.kind.title, self.kind.advice
        self.template_url = reverse("register-template", args=[kind])
        self.text_columns = {column.name for column in self.table.columns} - {*tables.DATES}
        self.plan = entries.Plan()  # filled in by `check`

    @property
    def back_url(self) -> str:
        return reverse(self.name)

    def check(self, preview: Preview, choices: Choices) -> list[Text]:
        given = {source.field.name for source in preview.sources} | {asked.column for asked in preview.questions}
        for name in self.kind.required_columns:
            if name not in given:
                preview.questions.append(missing_column(self.table.column(name), preview.heads))
        if len(preview.rows) > MAX_ENTRIES:
            preview.problems = [Problem(_("Import at most %(limit)s rows at a time.", limit=MAX_ENTRIES))]
            return []
        _read_dates(preview, choices)
        _read_wording(preview, choices)
        _ask_for_relative_unit(preview)
        if not preview.ready:
            return []
        self.plan = self.kind.plan(preview.rows.cells())
        for index, error in sorted(self.plan.errors, key=lambda found: found[0])[:MAX_PROBLEMS]:
            preview.add_fault(index, error.problems[0].column, error.problems[0].cause)
        for index, text, reason in self.plan.left_out:
            preview.leave_out(index, text, reason)
        if preview.ready and not self.plan.new:
            preview.problems.append(Problem(_("Everything in this file is in the register already.")))
        return _summary(self.plan)
