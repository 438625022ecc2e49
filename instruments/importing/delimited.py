"""CSV, TSV and other text in columns, with the exports of testing machines."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable

from instruments.importing.choices import SEPARATORS, Choices, Question
from instruments.importing.grid import Grid, Line, check_extent
from instruments.importing.heads import ColumnNames
from instruments.importing.numbers import is_number, starts_as_number
from uncertainty.errors import refusal
from uncertainty.text import _

SAMPLE_LINES = 300
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
# testXpert closes every line of its header with a dollar sign, and ends the header with one alone.
_ZWICK_HEADER = re.compile(r"\$[^\n]*\n(?:[^\n]*\n){0,500}?\$+[ \t]*\n")
_WORD = re.compile(r"\S+(?:\s+[(\[][^()\[\]]*[)\]])?")
_WHOLE_PAIR = re.compile(r"\s*[-+]?\d+,\d+(?:\.\d+)?\s*")
_NAMES = {sign: name for name, sign in SEPARATORS.items()}


def sample_lines(text: str) -> list[str]:
    return [line for line in text[:200_000].split("\n")[:SAMPLE_LINES] if line.strip()]


def _split(lines: Iterable[str], separator: str, *, strict: bool = False) -> Iterable[Line]:
    if separator == " ":
        return (_WORD.findall(line) for line in lines)
    # A separator that no text holds keeps a single column whole, and still takes its quotes off.
    return csv.reader(lines, delimiter=separator or "\x1f", skipinitialspace=separator != "\t", strict=strict)


def _sampled(lines: list[str], separator: str) -> list[Line]:
    return [row for line in lines for row in _split([line[:10_000]], separator)]


def _separator_by_shape(lines: list[str]) -> str:
    """The separator that gives most lines the same number of cells."""
    lines = lines[len(lines) // 3 :]  # past any titles
    if all(is_number(line) and not re.search(r"\t|,.*,|[.,].*[ ,]", line.strip()) for line in lines[1:] or lines):
        spaced = any(re.search(r"\d +(?!\d{3}(?!\d))", line.strip()) for line in lines)
        return " " if spaced else ""
    counts = {}
    for separator in "\t;|,":
        widths = Counter(len(row) for row in _sampled(lines, separator) if len(row) > 1)
        counts[separator] = max(widths.values(), default=0)
    most = max(counts.values())
    in_columns = [row for row in _sampled(lines, " ") if len(row) > 1 and all(map(is_number, row))]
    best = next(separator for separator, count in counts.items() if count >= 0.8 * most)
    if best == "," or not most:
        apart = [row for row in in_columns if not any(cell.endswith(",") for cell in row)]
        if len(apart) > len(lines) / 2:
            return " "
    return best if most else ""


def _detect_separator(lines: list[str], names: ColumnNames) -> tuple[str, Question | None]:
    worded = [line for line in lines if re.search(r"[^\W\deE]", line)][:60]
    scores = {sign: max(map(names.score, _sampled(worded, sign)), default=0) for sign in "\t;|,"}
    if max(scores.values()) > 1:
        return max(scores, key=lambda sign: scores[sign]), None
    separator = _separator_by_shape(lines)
    first = next((index for index, line in enumerate(lines) if starts_as_number(line.lstrip('"'))), 0)
    above = lines[first - 1] if first else ""
    if separator == "," and above and "," not in above and names.score([above]):
        return "", None
    heads = [head.strip() for head in above.split(",")]
    if not separator and len(heads) == 2 and names.score(heads) and not names.is_unit(heads[1]):
        return ",", None
    in_words = max(map(names.score, _sampled(worded, " ")), default=0) > 1 and not names.score(worded)
    if not separator and in_words and " " in lines[first].strip():
        return " ", None
    if not separator and _WHOLE_PAIR.fullmatch(lines[first]) and (not above or "," in above):
        text = _("Is “%(text)s” one number or two columns?", text=lines[first].strip()[:40])
        return "", Question("separator", text, {"none": _("one number"), "comma": _("two columns")})
    return separator, None


def _rows(text: str, separator: str, *, strict: bool) -> list[Line]:
    rows: list[Line] = []
    try:
        rows.extend(map(tuple, _split(io.StringIO(text), separator, strict=strict)))
    except csv.Error:
        cause = _("Row %(number)s has a quotation mark that is not closed, or too long a cell.", number=len(rows) + 1)
        raise refusal(cause) from None
    return rows


def read_delimited(text: str, names: ColumnNames, choices: Choices) -> Grid:
    preamble = _DECLARED.match(text) or _ZWICK_HEADER.match(text)
    zwick = bool(preamble) and text.startswith("$")
    skipped = preamble[0].split("\n")[:-1] if preamble else []
    text = text[preamble.end() :] if preamble else text
    lines = sample_lines(text)
    question = None
    if choices.separator:
        separator = SEPARATORS[choices.separator]
    elif preamble and not zwick and preamble[1] in _NAMES:
        separator = preamble[1]
    else:
        separator, question = _detect_separator(lines, names) if lines else ("", None)
    check_extent(cells=text.count(separator) if separator.strip(" ") else len(text) // 8)
    rows = _rows(text, separator, strict=False)
    spanning = len(rows) < text.count("\n") + (not text.endswith("\n")) and bool(text)
    if spanning:  # a stray quotation mark would swallow the lines after it
        rows = _rows(text, separator, strict=True)
    grid = Grid(
        format=_("Zwick testXpert export") if zwick else _("Text in columns"),
        rows=[*((line,) for line in skipped), *rows],
        separator=_NAMES[separator],
        from_machine=zwick,
        questions=[question] if question else [],
    )
    for index in range(len(skipped)):
        grid.leave_out(index, _("The file's own header."))
    if spanning:
        grid.notes.append(_("A cell in quotation marks runs over several lines, which count as one row."))
    return grid
