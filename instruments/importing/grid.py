"""A file of any format as rows of text, and the limits on its size."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from instruments.importing.choices import Question
from uncertainty.errors import refusal
from uncertainty.text import Text, _, excerpt

MEGABYTE = 1_000_000
MAX_FILE_SIZE = 100 * MEGABYTE
MAX_EXPANDED_SIZE = 300 * MEGABYTE  # of a workbook, which is a zip archive
MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
MAX_CELLS = 12_000_000

Line = Sequence[str]


def check_file_size(size: int) -> None:
    if size > MAX_FILE_SIZE:
        raise refusal(_("The file is larger than %(limit)s MB.", limit=MAX_FILE_SIZE // MEGABYTE))


def check_extent(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or cells > MAX_CELLS:
        cause = _(
            "The file has more than %(rows)s rows, %(columns)s columns or %(cells)s cells.",
            rows=MAX_ROWS,
            columns=MAX_COLUMNS,
            cells=MAX_CELLS,
        )
        raise refusal(cause)


@dataclass(frozen=True)
class Head:
    """A column of the file."""

    number: int  # counted from 1
    text: str
    unit: str = ""  # given apart from the text, as in a row of units
    meanings: tuple[str, ...] = ()  # names that the format itself gives the column
    parts: tuple[str, ...] = ()  # of a head of several rows
    column: str | None = None  # the table's column, if the layout has settled it; blank if it is none
    derived: bool = False  # it is not in the file as a column, but follows from the layout


@dataclass
class LeftOut:
    """Lines of the file that follow one another and are left out for one reason."""

    first: int
    last: int
    text: str  # of the first
    reason: Text
    of_another_table: bool = False

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}–{self.last}"


@dataclass(kw_only=True)
class Grid:
    format: Text
    rows: list[Line]  # row n of the file is rows[n - 1]; one that is left out is empty
    heads: list[Head] | None = None  # if the format fixes them; all rows are then data
    sheet: str = ""
    encoding: str = ""
    encoding_guessed: bool = False
    separator: str = ""
    decimal_sign: str = ""  # if the format declares it
    from_machine: bool = False  # its units are the machine's, so they cannot be taken to be the sheet's
    from_balance: bool = False
    hidden_rows: frozenset[int] = frozenset()  # of a worksheet, counted from 1
    hidden_columns: frozenset[int] = frozenset()
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def leave_out(self, index: int, reason: Text) -> None:
        row, self.rows[index] = self.rows[index], ()
        text = " · ".join(cell.strip() for cell in row if cell.strip())
        if not text:
            return
        latest = self.left_out[-1] if self.left_out else None
        if latest and latest.last == index and latest.reason == reason:
            latest.last += 1
        else:
            self.left_out.append(LeftOut(index + 1, index + 1, excerpt(" ".join(text.split()), 80), reason))
