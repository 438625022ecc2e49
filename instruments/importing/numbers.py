"""Numbers as spreadsheets write them: thousands separators, and which sign is the decimal one."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from uncertainty.decimals import decimal_text
from uncertainty.errors import refusal
from uncertainty.text import _, excerpt

OTHER_SIGN = {".": ",", ",": "."}
_MINUS_SIGNS = str.maketrans("−–‐‑’", "----'")
_GROUPED = re.compile(r"([-+]?[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
# The SI groups decimals in threes too: 100.000 23
_SPACED_DECIMALS = re.compile(r"[-+]?[0-9]{1,3}(?: ?[0-9]{3})*[.,](?:[0-9]{3} )+[0-9]{1,4}")
_EITHER = re.compile(r"[-+]? *[1-9][0-9]{0,2}([.,])[0-9]{3}")
_STARTS_AS_NUMBER = re.compile(r"\s*(?:[-+−–±]|\+/-)?\s*[.,]?\d")
_NUMBER = re.compile(r"[-+−–]?\s*[.,]?\d[\d.,'’\s]*(?:[eE][-+−]?\d+)?")

# Where another number begins within a cell, as in `100 g + 0,23 mg` and `± 0,05 mg`.
_FURTHER_NUMBER = re.compile(
    r"[-+−–±](?:(?<=±)|(?<=\+/-)|(?:(?<=[^\W\deE].)|(?<=[^\W\d]\s.)(?<!\n.))(?= *[0-9][0-9.,]*\s?[^\W\d]))"
)


class WorkbookNumber(str):
    """A number that a workbook holds as a number, so its point is certainly the decimal sign."""

    __slots__ = ()


def starts_as_number(text: str) -> bool:
    return bool(_STARTS_AS_NUMBER.match(text))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def ascii_figures(text: str) -> str:
    """With ASCII digits, signs and spaces. A superscript stays one: 10² is not 102."""
    if not text.isascii():
        text = "".join(
            letter if unicodedata.category(letter) == "No" else unicodedata.normalize("NFKC", letter) for letter in text
        ).translate(_MINUS_SIGNS)
    return text.strip()


def number_text(written: str, decimal_sign: str = "", *, strict: bool = False) -> str:
    """The stored form. `decimal_sign` settles `1,234` and `1.234`; with `strict`, no number may use the other sign."""
    if isinstance(written, WorkbookNumber):
        return decimal_text(str(written))
    text = ascii_figures(written)
    if _SPACED_DECIMALS.fullmatch(text):
        text = text.replace(" ", "")
    either = _EITHER.fullmatch(text)
    if either and decimal_sign != OTHER_SIGN[either[1]]:
        return decimal_text(text, comma_is_decimal=decimal_sign == ",")
    if grouped := _GROUPED.fullmatch(text):
        return decimal_text(grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else ""))
    stored = decimal_text(text)
    if strict and OTHER_SIGN[decimal_sign] in text:
        raise refusal(_("“%(text)s” does not use the decimal sign “%(sign)s”.", text=excerpt(text), sign=decimal_sign))
    return stored


def _cells(pattern: str) -> re.Pattern[str]:
    """Finds the cells that begin so, with or without a unit after the number."""
    return re.compile(rf"^[-+−–]? *(?:{pattern})(?![0-9.,])", re.MULTILINE)


def _decimal(sign: str) -> re.Pattern[str]:
    digits = rf"(?:0[0-9]*|[0-9]{{4,}}|[0-9]{{1,3}}(?:[ '’\xa0\u202f\u2009][0-9]{{3}})+)?[{sign}][0-9]+"
    return _cells(rf"{digits}|[0-9]+[{sign}](?:[0-9]{{1,2}}|[0-9]{{4,}}|[0-9]+[eE][-+]?[0-9]+)")


_DECIMAL = {sign: _decimal(sign) for sign in OTHER_SIGN}
_GROUPS = {
    sign: _cells(rf"[1-9][0-9]{{0,2}}(?:(?:[{other}][0-9]{{3}})+[{sign}][0-9]+|(?:[{other}][0-9]{{3}}){{2,}})")
    for sign, other in OTHER_SIGN.items()
}
_DOUBTFUL = {sign: _cells(rf"[1-9][0-9]{{0,2}}[{sign}][0-9]{{3}}(?![eE][-+]?[0-9])") for sign in OTHER_SIGN}


@dataclass(frozen=True)
class SignEvidence:
    """What the cells of one column say about the decimal sign."""

    decimal: frozenset[str]  # signs seen where they can only be decimal
    grouping: frozenset[str]  # decimal signs that follow from thousands separators, as in 1,234.5
    doubtful: dict[str, str]  # by sign, a cell such as 1,234

    @classmethod
    def of(cls, cells: Iterable[str]) -> Self:
        text = _FURTHER_NUMBER.sub("\n", "\n".join(cells))
        present = [sign for sign in OTHER_SIGN if sign in text]
        doubtful = {sign: match[0] for sign in present if (match := _DOUBTFUL[sign].search(text))}
        return cls(
            frozenset(sign for sign in present if _DECIMAL[sign].search(text)),
            frozenset(sign for sign, other in OTHER_SIGN.items() if other in present and _GROUPS[sign].search(text)),
            doubtful,
        )


def column_sign(column: SignEvidence, file: list[SignEvidence], *, point_by_default: bool) -> str | None:
    """The decimal sign that settles this column's doubtful cells: "" if it has none, None if nothing does."""
    if not column.doubtful:
        return ""
    grouping = {sign for evidence in file for sign in evidence.grouping}
    signs = set(column.decimal | column.grouping) or grouping.union(*(evidence.decimal for evidence in file))
    if len(signs) != 1:
        return "." if not signs and point_by_default and set(column.doubtful) == {"."} else None
    (sign,) = signs
    # 100,003 among 100.0002 and 100.0004 may be a slip of the hand rather than a hundred thousand.
    if OTHER_SIGN[sign] in column.doubtful and sign not in grouping and (column.decimal or sign in column.doubtful):
        return None
    return sign
