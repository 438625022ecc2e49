"""One table from a file: the reader behind the import page, the API and `evaluate --table`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from instruments.importing import labview
from instruments.importing.captures import is_capture, read_capture
from instruments.importing.cells import read_cell
from instruments.importing.choices import Choices, Question
from instruments.importing.columns import Fault, decimal_signs, read_numbers, read_words
from instruments.importing.dcc import read_dcc
from instruments.importing.decoding import decode, encoding_question
from instruments.importing.delimited import read_delimited
from instruments.importing.grid import Grid, Head, LeftOut, Line, check_extent, check_file_size
from instruments.importing.heads import ColumnNames
from instruments.importing.languages import translations
from instruments.importing.layout import Header, data_rows, filled_cells, header_score, take_header
from instruments.importing.mapping import Source, find_sources, head_label
from instruments.importing.numbers import is_number
from instruments.importing.workbook import XLS_SIGNATURE, ZIP_SIGNATURE, read_workbook
from uncertainty.errors import InputError, Problem, refusal
from uncertainty.procedures.base.calibration import MAX_PROBLEMS, Rows
from uncertainty.procedures.base.declaration import Table, applies
from uncertainty.text import Text, _, excerpt

_NO_ROWS = _("The file holds no rows to import.")


@dataclass(kw_only=True)
class Preview:
    """How a file was read. Its rows are provisional until no question and no problem is left."""

    table: Table
    format: Text
    encoding: str  # blank for a workbook
    separator: str
    from_balance: bool
    sheets: list[str]
    sheet: str
    header_row: int  # 0 if there is none
    heads: list[Head]
    sources: list[Source]
    rows: Rows  # in stored form, with every column of the table
    row_numbers: list[int]  # where each row stands in the file
    decimal_sign: str = ""  # blank if no number has one
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def ready(self) -> bool:
        return not (self.questions or self.problems)

    def confirmed(self) -> Rows:
        """The rows, or an InputError with the open questions or else the problems."""
        asked = [
            Problem(question.with_answers(), self.table.name, None, question.column) for question in self.questions
        ]
        if not self.ready:
            raise InputError(*(asked or self.problems))
        return self.rows

    def remarks(self) -> list[Text]:
        """What someone who sees no preview should be told: conversions, notes and the lines left out."""
        remarks = [
            _("“%(label)s” is converted: %(conversion)s.", label=source.field.label, conversion=source.conversion)
            for source in self.sources
            if source.conversion
        ]
        by_reason: dict[Text, list[str]] = {}
        for lines in self.left_out:
            by_reason.setdefault(lines.reason, []).append(str(lines))
        left_out = [
            _("Left out, line %(lines)s: %(reason)s", lines=", ".join(lines), reason=reason)
            for reason, lines in by_reason.items()
        ]
        return [*remarks, *self.notes, *left_out]

    def leave_out(self, index: int, text: str, reason: Text) -> None:
        number = self.row_numbers[index]
        self.left_out.append(LeftOut(number, number, excerpt(text, 80), reason))

    def add_fault(self, index: int, column: str | None, cause: Text) -> None:
        cause = _("Line %(line)s of the file: %(cause)s", line=self.row_numbers[index], cause=cause)
        self.problems.append(Problem(cause, self.table.name, index + 1, column))


def _grids(content: bytes, names: ColumnNames, choices: Choices) -> list[Grid]:
    if content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)):
        return read_workbook(content)
    decoded = decode(content, choices.encoding)
    text = decoded.text
    if text[:200].lstrip().startswith(("<?xml", "<dcc:", "<!")):
        return read_dcc(content)
    check_extent(rows=text.count("\n"))
    if text.startswith(labview.SIGNATURE):
        grid = labview.read_labview(text)
    elif not choices.separator and is_capture(text, names):
        grid = read_capture(text, choices)
    else:
        grid = read_delimited(text, names, choices)
    grid.encoding, grid.encoding_guessed = decoded.encoding, decoded.guessed
    return [grid]


def _choose_sheet(grids: list[Grid], names: ColumnNames, choices: Choices) -> Grid:
    if not grids:
        raise refusal(_NO_ROWS)
    if choices.sheet and grids[0].sheet:
        for grid in grids:
            if grid.sheet == choices.sheet:
                return grid
        known = ", ".join(excerpt(grid.sheet) for grid in grids)
        raise refusal(_("“%(text)s” is not one of: %(known)s.", text=excerpt(choices.sheet), known=known))
    if len(grids) == 1:
        return grids[0]
    titles = {title.lower() for title in (names.table.name, *translations(names.table.label))}
    scores = [(grid.sheet.lower() in titles, header_score(grid, names)) for grid in grids]
    best = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        options = {grid.sheet: grid.sheet for grid in best}
        best[0].questions.append(Question("sheet", _("Which sheet of the file holds this table?"), options))
    else:
        best[0].notes.append(_("Only the sheet “%(name)s” is read.", name=excerpt(best[0].sheet)))
    return best[0]


def _column(rows: Sequence[Line], head: Head) -> list[str]:
    index = head.number - 1
    try:
        return [row[index] for row in rows]
    except IndexError:
        return [row[index] if index < len(row) else "" for row in rows]


def _check_widths(preview: Preview, grid: Grid, rows: Sequence[Line]) -> None:
    """Cells beyond the heads mean that a row has slipped, as a decimal comma makes it in a comma-separated file."""
    width = len(preview.heads)
    if not grid.separator or set(map(len, rows)) <= {width}:
        return
    for index, row in enumerate(rows):
        beyond = filled_cells(row[width:])
        # An unnamed last column of remarks is harmless where the separator cannot be part of a value.
        slipped = beyond and (grid.separator in ("comma", "space") or any(map(is_number, beyond)))
        if slipped or (grid.separator == "space" and len(row) < width):
            cause = _(
                "The row has %(count)s cells under %(width)s column heads. Check the separator and the decimal sign.",
                count=len(row),
                width=width,
            )
            preview.add_fault(index, None, cause)
            if len(preview.problems) >= MAX_PROBLEMS:
                return


def _check_blanks(preview: Preview, source: Source, cells: list[str], faults: list[Fault]) -> None:
    if faults or "" not in cells:
        return
    if source.field.reading and not preview.table.recorded:
        preview.notes.append(_("“%(label)s” is blank in some rows.", label=source.field.label))
    else:
        faults += [(index, _("A value is missing.")) for index, cell in enumerate(cells) if not cell][:MAX_PROBLEMS]


def _read_columns(
    preview: Preview, grid: Grid, rows: Sequence[Line], parameters: Mapping[str, str], choices: Choices
) -> None:
    written = {source.field.name: _column(rows, source.head) for source in preview.sources if source.head}
    numbers = {name: cells for name, cells in written.items() if preview.table.column(name).numeric}
    unused = [head for head in preview.heads if all(source.head != head for source in preview.sources)]
    signs = decimal_signs(grid, numbers, [_column(rows[:1000], head) for head in unused], choices)
    preview.decimal_sign = max(signs.values(), default="")
    columns = dict(preview.rows.columns)
    for source in preview.sources:
        column, faults = source.field, list[Fault]()
        if not source.head:
            try:
                cells = [read_cell(column, source.constant, parameters)] * len(rows)
            except InputError as error:
                preview.problems.append(Problem(error.problems[0].cause, preview.table.name, None, column.name))
                continue
        elif column.numeric:
            strict = bool(choices.decimal_sign or grid.decimal_sign)
            cells = read_numbers(source, written[column.name], parameters, signs[column.name], faults, strict=strict)
        else:
            cells = read_words(source, written[column.name], faults)
        if column.required and column.default is None and applies(column, parameters):
            _check_blanks(preview, source, cells, faults)
        for index, cause in faults:
            preview.add_fault(index, column.name, cause)
        columns[column.name] = cells
    preview.rows = Rows(preview.table.name, columns)
    if ignored := [head_label(head) for head in unused if head.text]:
        preview.notes.append(_("Columns that are not imported: %(heads)s.", heads=", ".join(ignored)))
    texts = (cell for name, cells in written.items() if name not in numbers for cell in cells)
    if grid.encoding_guessed and (question := encoding_question(grid.encoding, texts)):
        preview.questions.append(question)


def _preview(grid: Grid, header: Header, table: Table, sources: list[Source], choices: Choices) -> Preview:
    used = [source.head.number - 1 for source in sources if source.head]
    numeric = [source.head.number - 1 for source in sources if source.head and source.field.numeric]
    indexes = data_rows(grid, header, choices, numeric=numeric, used=used) if used else []
    return Preview(
        table=table,
        format=grid.format,
        encoding=grid.encoding,
        separator=grid.separator,
        from_balance=grid.from_balance,
        sheets=[],
        sheet=grid.sheet,
        header_row=header.row,
        heads=header.heads,
        sources=sources,
        rows=Rows(table.name, {column.name: [""] * len(indexes) for column in table.columns}),
        row_numbers=[index + 1 for index in indexes],
        left_out=sorted(grid.left_out, key=lambda lines: lines.first),
        notes=grid.notes,
        questions=grid.questions,
    )


def read_table(
    table: Table,
    content: bytes,
    parameters: Mapping[str, str],
    choices: Choices | None = None,
    *,
    laid_out: bool = False,
) -> Preview:
    """Reads a file of any supported format, detected from its content. Refuses only what no choice could make readable.

    `parameters` include their defaults. For a table that is `laid_out`, the file needs to hold only readings.
    """
    choices = choices or Choices()
    names = ColumnNames(table, parameters)
    try:
        check_file_size(len(content))
        grids = [grid for grid in _grids(content, names, choices) if grid.left_out or any(map(filled_cells, grid.rows))]
        grid = _choose_sheet(grids, names, choices)
        header = take_header(grid, names, choices)
        sources = find_sources(grid, header.heads, names, parameters, choices, laid_out=laid_out)
    except InputError as error:
        raise InputError(*(Problem(found.cause, table.name, None, found.column) for found in error.problems)) from None
    preview = _preview(grid, header, table, sources, choices)
    preview.sheets = [found.sheet for found in grids if found.sheet]
    rows = [grid.rows[number - 1] for number in preview.row_numbers]
    if not rows and not preview.questions:
        preview.problems.append(Problem(_NO_ROWS, table.name))
    _check_widths(preview, grid, rows)
    _read_columns(preview, grid, rows, parameters, choices)
    preview.problems = sorted(preview.problems, key=lambda problem: problem.row or 0)[:MAX_PROBLEMS]
    return preview
