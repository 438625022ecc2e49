"""How a file was read, and the rows that it gives."""

from dataclasses import dataclass, field

from instruments.importing.blocks import Block
from instruments.importing.choices import Question
from instruments.importing.grid import Grid, Head, LeftOut
from instruments.importing.mapping import Source
from uncertainty.errors import InputError, Problem
from uncertainty.procedures.base.calibration import Rows
from uncertainty.procedures.base.declaration import Cells, Table
from uncertainty.text import Text, _, excerpt


@dataclass(frozen=True)
class TableFound:
    """Any table of the file, read or not."""

    sheet: str
    range: str
    caption: str
    heads: tuple[str, ...]
    has_readings: bool

    def __str__(self) -> str:
        return f"{excerpt(self.sheet)} {self.range}".strip()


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
    grid: Grid  # the sheet that is read
    blocks: list[Block]  # the cells that are read
    tables_found: list[TableFound] = field(default_factory=list)
    is_there: bool = True  # the file may hold this table
    is_certain: bool = True  # by its caption, or because it has all the columns
    prefix: str = ""  # of the keys of its answers, where several tables are read
    where: list[Text] = field(default_factory=list)  # those of the notes that say which part of the file is read
    further: dict[str, list[Cells]] = field(default_factory=dict)  # rows that go to other tables, by their name
    decimal_sign: str = ""  # blank if no number has one
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def ready(self) -> bool:
        return not (self.questions or self.problems)

    @property
    def ranges(self) -> list[str]:
        return [block.address for block in self.blocks]

    def obstacles(self) -> list[Problem]:
        """The open questions, or else the problems."""
        asked = [Problem(one.with_answers(self.prefix), self.table.name, None, one.column) for one in self.questions]
        return asked or self.problems

    def confirmed(self) -> Rows:
        if not self.ready:
            raise InputError(*self.obstacles())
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
