"""One table from a file: the reader behind the import page, the API and `evaluate --table`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from instruments.importing import labview
from instruments.importing.arranging import arrange, compare_parameters
from instruments.importing.captures import is_capture, read_capture
from instruments.importing.cells import read_cell
from instruments.importing.choices import Choices
from instruments.importing.columns import Fault, decimal_signs, read_numbers, read_words
from instruments.importing.dcc import read_dcc
from instruments.importing.decoding import decode, encoding_question
from instruments.importing.delimited import read_delimited
from instruments.importing.destination import Destination
from instruments.importing.frames import Frame, filled_cells, note_left_out
from instruments.importing.grid import Grid, LeftOut, check_extent, check_file_size
from instruments.importing.heads import ColumnNames, head_label
from instruments.importing.mapping import Mapper, Source
from instruments.importing.numbers import is_number
from instruments.importing.preview import Preview, TableFound
from instruments.importing.selection import Candidate, Selection, select
from instruments.importing.workbook import XLS_SIGNATURE, ZIP_SIGNATURE, read_workbook
from uncertainty.errors import InputError, Problem, refusal
from uncertainty.procedures.base.calibration import MAX_PROBLEMS, Rows
from uncertainty.procedures.base.declaration import Table, applies
from uncertainty.text import Text, _, excerpt

_NO_ROWS = _("The file holds no rows to import.")


class File:
    """A file of any supported format, which is detected from its content. It is taken apart once for all its tables."""

    def __init__(self, content: bytes) -> None:
        check_file_size(len(content))
        self.content = content
        self._latest: tuple[object, list[Grid]] = (None, [])

    def grids(self, names: ColumnNames, choices: Choices) -> list[Grid]:
        key = (choices.encoding, choices.separator, choices.stream)
        if self._latest[0] != key:
            grids = _grids(self.content, names, choices)
            self._latest = key, [grid for grid in grids if grid.left_out or any(map(filled_cells, grid.rows))]
        if not self._latest[1]:
            raise refusal(_NO_ROWS)
        return self._latest[1]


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


def _check_widths(preview: Preview, frame: Frame) -> None:
    """Cells beyond the heads mean that a row has slipped, as a decimal comma makes it in a comma-separated file."""
    width = frame.width
    if not frame.separator or width is None or set(map(len, frame.rows)) <= {width}:
        return
    for index, row in enumerate(frame.rows):
        beyond = filled_cells(row[width:])
        # An unnamed last column of remarks is harmless where the separator cannot be part of a value.
        slipped = beyond and (frame.separator in ("comma", "space") or any(map(is_number, beyond)))
        if slipped or (frame.separator == "space" and len(row) < width):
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


def _add_corrections(preview: Preview, columns: dict[str, list[str]]) -> None:
    for source in preview.sources:
        if source.added_to and source.head:
            pairs = zip(columns[source.added_to], columns[source.field.name], strict=True)
            columns[source.field.name] = [f"{Decimal(a) + Decimal(b):f}" if a and b else "" for a, b in pairs]
            note = _(
                "“%(head)s” is added to “%(label)s”.",
                head=head_label(source.head),
                label=preview.table.column(source.added_to).label,
            )
            preview.notes.append(note)


def _read_columns(preview: Preview, frame: Frame, parameters: Mapping[str, str], choices: Choices) -> None:
    written = {source.field.name: frame.column(source.head) for source in preview.sources if source.head}
    numbers = {name: cells for name, cells in written.items() if preview.table.column(name).numeric}
    used = {source.head.number for source in preview.sources if source.head}
    unused = [head for head in frame.heads if head.number not in used]
    signs = decimal_signs(frame, numbers, [frame.sample(head, 1000) for head in unused], choices)
    preview.decimal_sign = max(signs.values(), default="")
    columns = dict(preview.rows.columns)
    for source in preview.sources:
        column, faults = source.field, list[Fault]()
        if not source.head:
            try:
                cells = [read_cell(column, source.constant, parameters)] * len(frame.rows)
            except InputError as error:
                preview.problems.append(Problem(error.problems[0].cause, preview.table.name, None, column.name))
                continue
        elif column.numeric:
            strict = bool(choices.decimal_sign or frame.decimal_sign)
            cells = read_numbers(source, written[column.name], parameters, signs[column.name], faults, strict=strict)
        else:
            cells = read_words(source, written[column.name], faults)
        if column.required and column.default is None and applies(column, parameters):
            _check_blanks(preview, source, cells, faults)
        for index, cause in faults:
            preview.add_fault(index, column.name, cause)
        columns[column.name] = cells
    _add_corrections(preview, columns)
    preview.rows = Rows(preview.table.name, columns)
    if ignored := [head_label(head) for head in unused if head.text and head.number not in frame.absorbed]:
        preview.notes.append(_("Columns that are not imported: %(heads)s.", heads=", ".join(ignored)))
    texts = (cell for name, cells in written.items() if name not in numbers for cell in cells)
    if frame.encoding_guessed and (question := encoding_question(frame.encoding, texts)):
        preview.questions.append(question)


def _read_part(part: Candidate, choices: Choices, destination: Destination, *, laid_out: bool) -> Preview:
    frame, names = part.frame, part.names
    table, heads = names.table, list(frame.heads)
    sources = Mapper(frame, names, choices, destination, laid_out).sources()
    if not any(source.head for source in sources):
        frame.keep([])
    preview = Preview(
        table=table,
        format=frame.format,
        encoding=frame.encoding,
        separator=frame.separator,
        from_balance=frame.from_balance,
        sheets=[],
        sheet=frame.sheet,
        header_row=frame.header_row,
        heads=heads,
        sources=sources,
        rows=Rows(table.name, {column.name: [""] * len(frame.rows) for column in table.columns}),
        row_numbers=frame.lines,
        grid=part.block.grid,
        blocks=[part.block],
        left_out=frame.left_out,
        notes=frame.notes,
        questions=frame.questions,
    )
    _check_widths(preview, frame)
    _read_columns(preview, frame, names.parameters, choices)
    preview.notes += compare_parameters(frame, names, destination)
    return preview


def _joined(parts: Sequence[Preview]) -> Preview:
    whole = parts[0]
    for part in parts[1:]:
        before = len(whole.rows)
        whole.problems += [replace(found, row=found.row and found.row + before) for found in part.problems]
        columns = {name: cells + part.rows.columns[name] for name, cells in whole.rows.columns.items()}
        whole.rows, whole.row_numbers = Rows(whole.table.name, columns), whole.row_numbers + part.row_numbers
        named = {source.field.name for source in whole.sources}
        whole.sources += [source for source in part.sources if source.field.name not in named]
        asked = {question.key for question in whole.questions}
        whole.questions += [question for question in part.questions if question.key not in asked]
        whole.notes += part.notes
        whole.blocks += part.blocks if part.grid is whole.grid else []
        whole.left_out += part.left_out if part.grid is whole.grid else []
    whole.sources.sort(key=lambda source: [column.name for column in whole.table.columns].index(source.field.name))
    return whole


def _other_lines(selection: Selection, choices: Choices) -> list[LeftOut]:
    """The lines of the sheet that belong to none of the tables that are read."""
    grid = selection.chosen[0].block.grid
    blocks = [one.block for one in selection.chosen if one.block.grid is grid]
    heads = {index for block in blocks for index in block.head_rows}
    above, apart = _("Above the column heads."), _("Not part of this table.")
    found: list[LeftOut] = []
    start = 0
    for rows in (*sorted((block.rows for block in blocks), key=lambda rows: rows.start), range(len(grid.rows), 0)):
        for index in range(start, rows.start):
            cut = choices.last_row is not None and index >= choices.last_row
            reason = _("Below the last row chosen.") if cut else apart if start or not heads else above
            if index not in heads:
                note_left_out(found, index + 1, grid.rows[index], reason)
        start = max(start, rows.stop)
    return [*grid.left_out, *(replace(lines, of_another_table=True) for lines in found)]


def _what_is_read(preview: Preview, selection: Selection, grids: Sequence[Grid]) -> Iterator[Text]:
    sheets = list(dict.fromkeys(one.frame.sheet for one in selection.chosen))
    if len(sheets) > 1:
        yield _("These sheets are read: %(names)s.", names=excerpt(", ".join(sheets), 200))
    elif len(grids) > 1:
        yield _("Only the sheet “%(name)s” is read.", name=excerpt(sheets[0]))
    if any(one.block.left or one.block.right is not None for one in selection.chosen):
        yield _("Only the cells %(range)s are read.", range=", ".join(preview.ranges))


def _table_found(one: Candidate) -> TableFound:
    frame = one.frame
    has_readings = bool(frame.header_row) and len(frame.rows) > 1 and any(map(frame.has_figures, frame.heads))
    return TableFound(frame.sheet, one.block.address, frame.caption, tuple(h.text for h in frame.heads), has_readings)


def _read(grids: list[Grid], names: ColumnNames, choices: Choices, destination: Destination, laid_out: bool) -> Preview:
    selection = select(grids, names, choices, destination)
    found = list(map(_table_found, selection.found))
    preview = _joined([_read_part(part, choices, destination, laid_out=laid_out) for part in selection.chosen])
    preview.sheets, preview.tables_found = [grid.sheet for grid in grids if grid.sheet], found
    preview.is_there, preview.is_certain = selection.is_there, selection.is_certain
    preview.left_out = sorted([*_other_lines(selection, choices), *preview.left_out], key=lambda lines: lines.first)
    if selection.question:  # what else is open depends on its answer
        preview.questions, preview.problems = [*preview.grid.questions, selection.question], []
    else:
        preview.where = list(_what_is_read(preview, selection, grids))
        preview.notes += preview.where
    if not len(preview.rows) and not preview.questions:
        preview.problems.append(Problem(_NO_ROWS, names.table.name))
    if preview.ready:
        arrange(preview, destination)
    preview.notes = list(dict.fromkeys(preview.notes))
    preview.problems = sorted(preview.problems, key=lambda problem: problem.row or 0)[:MAX_PROBLEMS]
    return preview


def read_table(
    table: Table,
    content: bytes | File,
    parameters: Mapping[str, str],
    choices: Choices | None = None,
    *,
    laid_out: bool = False,
    destination: Destination | None = None,
) -> Preview:
    """Refuses only what no choice could make readable.

    `parameters` include their defaults. For a table that is `laid_out`, the file needs to hold only readings.
    """
    choices, destination = choices or Choices(), destination or Destination()
    destination = replace(destination, stage=choices.stage or destination.stage)
    names = ColumnNames(table, parameters, destination.tables)
    try:
        file = content if isinstance(content, File) else File(content)
        return _read(file.grids(names, choices), names, choices, destination, laid_out)
    except InputError as error:
        raise InputError(*(Problem(found.cause, table.name, None, found.column) for found in error.problems)) from None
