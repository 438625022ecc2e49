"""One workbook that fills a whole sheet: each table that the file holds, and that the sheet still waits for."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

from instruments.importing.choices import NONE, Choices, Question
from instruments.importing.destination import Destination
from instruments.importing.preview import Preview
from uncertainty.errors import InputError, refusal
from uncertainty.procedures.base.calibration import find_table
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Table, applies
from uncertainty.text import Text, _

# In place of a table's name.
WHOLE_SHEET = "all"
OF_THE_FILE = ("encoding", "separator", "decimal_sign", "date_order", "stream", "stage")
_NOTHING = _("No table that the sheet waits for was found in the file. Import the tables one by one.")

TableReader = Callable[[Table, Mapping[str, str], Destination], Preview]


@dataclass
class Whole:
    previews: list[Preview] = field(default_factory=list)
    remarks: list[Text] = field(default_factory=list)
    skipped: list[Table] = field(default_factory=list)  # by the answer `TABLE.range=none`

    def confirmed(self) -> dict[str, list[Cells]]:
        """The rows by table, or an InputError with all questions and problems."""
        problems = [problem for preview in self.previews for problem in preview.obstacles()]
        if problems:
            raise InputError(*problems)
        if not self.previews:
            raise refusal(_NOTHING)
        tables: dict[str, list[Cells]] = {}
        for preview in self.previews:
            for name, rows in {preview.table.name: preview.rows.cells(), **preview.further}.items():
                tables.setdefault(name, []).extend(rows)
        return tables

    def all_remarks(self) -> list[Text]:
        own = (
            _("%(label)s: %(remark)s", label=preview.table.label, remark=remark)
            for preview in self.previews
            for remark in preview.remarks()
        )
        return [*self.remarks, *own]


def is_answer(key: str) -> bool:
    """Whether a form field of this name is an answer about one table or about the file."""
    return Choices.is_key(key) or Choices.is_key(key.partition(".")[2])


def answers_for(table: Table, answers: Mapping[str, str]) -> dict[str, str]:
    """`linearity.range` is about that table, and `decimal_sign` about all."""
    own = {key.partition(".")[2]: value for key, value in answers.items() if key.startswith(f"{table.name}.")}
    return {key: value for key, value in answers.items() if key in OF_THE_FILE} | own


def _columns(preview: Preview) -> set[tuple[str, str, int]]:
    """Those of the file from which readings are taken."""
    fields = preview.table.readings or preview.table.columns
    numbers = [source.head.number for source in preview.sources if source.head and source.field in fields]
    return {(preview.sheet, address, number) for address in preview.ranges for number in numbers}


def _is_blank(preview: Preview) -> bool:
    """A table of the template that has not been filled in."""
    columns = [preview.rows.columns[source.field.name] for source in preview.sources if source.field.reading]
    return preview.ready and bool(columns) and all(cell in ("", NOT_MEASURED) for cells in columns for cell in cells)


def _ask_whether(preview: Preview) -> None:
    text = _(
        "Is %(range)s the table “%(label)s”?",
        range=f"{preview.sheet} {preview.ranges[0]}".strip(),
        label=preview.table.label,
    )
    if not any(question.key in ("range", "sheet") for question in preview.questions):
        preview.questions, preview.problems = [Question("range", text, {preview.ranges[0]: _("yes")})], []


def _without_doubles(previews: list[Preview], answered: Collection[str]) -> list[Preview]:
    """Readings go to one table only. Where it is open which, each is asked about."""

    def claim(preview: Preview) -> tuple[bool, bool, int]:
        return preview.table.name in answered, preview.is_certain, len(preview.sources)

    def is_settled(preview: Preview) -> bool:
        return not any(question.key in ("range", "sheet") for question in preview.questions)

    kept = []
    for preview in previews:
        rivals = [other for other in previews if other is not preview and _columns(other) & _columns(preview)]
        rivals = [other for other in rivals if is_settled(other) and is_settled(preview)]
        if preview.table.name not in answered and any(claim(other)[:2] > claim(preview)[:2] for other in rivals):
            continue
        if any(other.table.readings and not preview.table.readings for other in rivals):
            continue
        kept.append((preview, preview.table.name not in answered and (bool(rivals) or not preview.is_certain), rivals))
    for preview, doubtful, rivals in kept:
        if doubtful and (not preview.is_certain or any(other is one for other in rivals for one, *_rest in kept)):
            _ask_whether(preview)
    return [preview for preview, *_rest in kept]


def read_whole(
    read: TableReader, answers: Mapping[str, str], parameters: Cells, destination: Destination, full: Collection[str]
) -> Whole:
    """`full` names the tables that have rows and wait for no reading."""
    for key in answers.keys() - set(OF_THE_FILE):
        find_table(tuple(destination.tables), key.partition(".")[0])
    whole, answered = Whole(), set()
    for table in (table for table in destination.tables if applies(table, parameters)):
        own = answers_for(table, answers)
        if NONE in (own.get("range"), own.get("sheet")):
            whole.skipped.append(table)
            continue
        answered |= {table.name} if own.keys() & {"range", "sheet"} else set()
        preview = read(table, own, destination)
        if _is_blank(preview):
            continue
        if table.name in full and preview.is_certain:
            whole.remarks.append(_("The sheet has “%(label)s” already, so the file's is not read.", label=table.label))
        elif table.name not in full and (preview.is_there or table.name in answered):
            preview.prefix = f"{table.name}."
            whole.previews.append(preview)
            if table.name == "zeros":  # a table of forces may hold the same ones again
                destination = replace(destination, rows={**destination.rows, table.name: preview.rows.cells()})
    whole.previews = _without_doubles(whole.previews, answered)
    if not whole.previews and not whole.skipped:
        raise refusal(_NOTHING)
    for preview in whole.previews:
        preview.left_out = [lines for lines in preview.left_out if not lines.of_another_table]
        preview.notes = [note for note in preview.notes if note not in preview.where]
        preview.questions = [
            replace(question, options={**question.options, NONE: _("not in the file")})
            if question.key in ("range", "sheet")
            else question
            for question in preview.questions
        ]
    read_ranges = {(preview.sheet, address) for preview in whole.previews for address in preview.ranges}
    others = [found for found in whole.previews[0].tables_found if found.has_readings] if whole.previews else []
    if unread := [str(found) for found in others if (found.sheet, found.range) not in read_ranges]:
        whole.remarks.append(_("These tables of the file are not read: %(ranges)s.", ranges=", ".join(unread[:30])))
    return whole
