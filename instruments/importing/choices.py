"""What a user can tell the reader about a file, and what the reader asks when the file does not say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from uncertainty.errors import refusal
from uncertainty.text import Text, _, excerpt

DECIMAL_SIGNS = {"point": ".", "comma": ","}
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": ""}
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1254": "Windows-1254",
    "cp1251": "Windows-1251",
    "cp1253": "Windows-1253",
    "cp1257": "Windows-1257",
    "cp850": "DOS 850",
    "mac-roman": "Mac Roman",
    "gbk": "GBK",
    "cp932": "Shift JIS",
}
_OPTIONS = {
    "encoding": tuple(ENCODINGS),
    "separator": tuple(SEPARATORS),
    "decimal_sign": tuple(DECIMAL_SIGNS),
    "stream": ("settled", "all"),
    "date_order": ("dmy", "mdy"),
    "stage": ("before", "after"),
}
_ROW_NUMBERS = ("header_row", "head_rows", "last_row")
_TEXTS = ("sheet", "range", "period")
_BY_COLUMN = {"column": "columns", "unit": "units", "constant": "constants"}
# As the answer to `column.NAME`: the file has no such column. To `unit.NAME`: take the numbers as they stand.
NONE = "none"
# As the answer to `sheet` or `range`: every table that fits, one after the other. To `period`: the whole log.
ALL = "all"


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Whatever is left blank is detected."""

    encoding: str = ""
    sheet: str = ""
    separator: str = ""
    header_row: int | None = None  # counted from 1; 0 if the file has no column heads
    head_rows: int | None = None  # how many rows the heads take, from `header_row` down
    last_row: int | None = None
    range: str = ""  # of cells, such as B3:D9; B3:D runs to the end of the table
    period: str = ""  # of a climate log, such as 09:00-11:30
    decimal_sign: str = ""
    stream: str = ""  # of a balance's capture: one reading per `settled` load, or `all` stable lines
    date_order: str = ""
    stage: str = ""  # the readings `before` or `after` an adjustment
    columns: Mapping[str, str] = field(default_factory=dict)  # the file's column, by its head or its number
    units: Mapping[str, str] = field(default_factory=dict)  # the unit of the numbers in the file
    constants: Mapping[str, str] = field(default_factory=dict)  # one value for every row, as typed in a cell

    @classmethod
    def from_answers(cls, answers: Mapping[str, str]) -> Self:
        """From the flat form that pages, the API and the command line share: `{"unit.force": "kN"}`."""
        given: dict[str, Any] = {name: {} for name in _BY_COLUMN.values()}
        for key, value in answers.items():
            kind, _dot, column = key.partition(".")
            if not value:
                continue
            if kind in _BY_COLUMN and column:
                given[_BY_COLUMN[kind]][column] = value
            elif key in _ROW_NUMBERS:
                if not (value.isascii() and value.isdigit() and len(value) < 10):
                    raise refusal(_("%(name)s must be a row number.", name=key))
                given[key] = int(value)
            elif key in _TEXTS or value in _OPTIONS.get(key, ()):
                given[key] = value
            else:
                keys = (*_TEXTS, *_OPTIONS, *_ROW_NUMBERS, *(f"{kind}.NAME" for kind in _BY_COLUMN))
                text, known = (value, _OPTIONS[key]) if key in _OPTIONS else (key, keys)
                raise refusal(_("“%(text)s” is not one of: %(known)s.", text=excerpt(text), known=", ".join(known)))
        return cls(**given)

    @staticmethod
    def is_key(key: str) -> bool:
        """Whether a form field of this name is an answer."""
        return key in (*_TEXTS, *_OPTIONS, *_ROW_NUMBERS) or ("." in key and key.partition(".")[0] in _BY_COLUMN)


@dataclass(frozen=True)
class Question:
    key: str  # what to answer, for `Choices.from_answers`
    text: Text
    options: Mapping[str, str] = field(default_factory=dict)  # label by answer; empty where the answer is free
    or_key: str = ""  # another answer that settles it

    @property
    def column(self) -> str | None:
        return self.key.partition(".")[2] or None

    def with_answers(self, prefix: str = "") -> Text:
        """For someone who has no form to fill in."""
        answers = " | ".join(f"{prefix}{self.key}={excerpt(answer)}" for answer in list(self.options)[:12] or ["…"])
        answers += f" | {prefix}{self.or_key}=…" if self.or_key else ""
        return _("%(question)s Answer with: %(answers)s", question=self.text, answers=answers)
