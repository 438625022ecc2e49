"""How two contents differ, for the reviewer and for an amendment (ISO/IEC 17025 7.8.8.1).

It is computed, so that nothing can go unmentioned.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from certificates.documents.content import Content, Measurement
from certificates.issuing.particulars import UNPRINTABLE, particulars
from certificates.issuing.recomputation import first_difference
from instruments.sheet.display import read_only_text
from uncertainty.errors import PARAMETERS, InputError
from uncertainty.presentation.columns import result_columns
from uncertainty.presentation.conformity import conformity_columns
from uncertainty.presentation.wording import NOTHING, document_language, joined, number_text, words
from uncertainty.procedures.base.supporting import Cell, Column
from uncertainty.reporting.tables import ReportedPoint, ReportedTable
from uncertainty.text import Text, _

# Of one part. A ramp that was imported anew changes thousands of cells.
_LISTED = 60
# A part of more values than this that was added or removed as a whole is only named.
_SMALL = 12
_RESULTS = _("Results")

# The part, the place within it, and the value there.
Entry = tuple[str, str, str]


@dataclass(frozen=True)
class Change:
    place: str
    before: str
    after: str


@dataclass(frozen=True)
class ChangedPart:
    name: str
    changes: list[Change]
    unlisted: Text | None = None  # says what else has changed in it


def _readings(measurement: Measurement) -> Iterator[Entry]:
    method, document = measurement.procedure, measurement.document
    for table in (method.table(PARAMETERS), *method.tables):
        rows = [document[PARAMETERS]] if table.name == PARAMETERS else document["tables"].get(table.name, [])
        labels = {column.name: words(column.label) for column in table.columns}
        for position, row in enumerate(rows, 1):
            number = "" if table.name == PARAMETERS else f" {position}"
            for column in table.columns:
                yield table.label, labels[column.name] + number, read_only_text(column, row.get(column.name, ""))


def _cells(part: str, columns: Iterable[Column], rows: list[str] | None = None) -> Iterator[Entry]:
    def text(cell: Cell, unit: str) -> str:
        return f"{number_text(cell)} {unit}" if isinstance(cell, Decimal) else words(cell or "")

    for column in columns:
        quantity = column.quantity
        head, unit = words(quantity.label or quantity.symbol), words(quantity.unit)
        for index, cell in enumerate(column.cells):
            value = text(cell, unit).strip() + (column.marks[index] if column.marks else "")
            row = rows[index] if rows else str(index + 1)
            yield part, ", ".join(filter(None, (head, row))), value


def _row_name(table: ReportedTable, point: ReportedPoint) -> str:
    at = table.statement.at
    load = f"{number_text(point.at)} {words(at.unit)}" if at and point.at is not None else ""
    return f"{words(point.label)} {load}".strip()


def _figures(content: Content, measurement: Measurement) -> Iterator[Entry]:
    with suppress(InputError):  # a tolerance that fits no result leaves no figures
        reported = measurement.report(content.applied_terms)
        for table in reported.tables:
            columns = [*result_columns(table), *conformity_columns(table)]
            rows = [_row_name(table, point) for point in table.points]
            yield from _cells(
                joined(", ", _RESULTS, table.title) if len(reported.tables) > 1 else _RESULTS, columns, rows
            )
        for supporting in reported.supporting_tables:
            yield from _cells(joined(", ", _RESULTS, supporting.title), supporting.columns)


def _entries(content: Content) -> Iterator[Entry]:
    for one in particulars(content):
        # An amendment that removes such a character prints the old text too.
        value = UNPRINTABLE.sub(lambda found: f"[U+{ord(found[0]):04X}]", one.value)
        yield one.part, "" if one.label == one.part else words(one.label), value
    yield from _readings(content.measurement)
    yield from _figures(content, content.measurement)
    if content.as_found:
        for part, place, value in (*_readings(content.as_found), *_figures(content, content.as_found)):
            yield joined(", ", _("Before adjustment"), part), place, value


def _by_place(content: Content) -> dict[tuple[str, str, int], str]:
    """The count tells apart places of one name, such as a load on the way up and down."""
    seen: Counter[tuple[str, str]] = Counter()
    values = {}
    for part, place, value in _entries(content):
        seen[part, place] += 1
        values[part, place, seen[part, place]] = value
    return values


def _changed_part(name: str, changes: list[Change], old_parts: set[str], new_parts: set[str]) -> ChangedPart:
    if len(changes) > _SMALL and name not in old_parts & new_parts:
        return ChangedPart(name, [], _("newly added") if name in new_parts else _("left out"))
    more = len(changes) - _LISTED
    return ChangedPart(name, changes[:_LISTED], _("and %(count)s more", count=more) if more > 0 else None)


def differences(old: Content, new: Content) -> list[ChangedPart]:
    """In the active language."""
    before, after = _by_place(old), _by_place(new)
    changes: dict[str, list[Change]] = {}
    for key in after | before:
        if before.get(key, "") != after.get(key, ""):
            part, place, _count = key
            changes.setdefault(part, []).append(Change(place, before.get(key) or NOTHING, after.get(key) or NOTHING))
    old_parts, new_parts = ({part for part, _place, _count in values} for values in (before, after))
    parts = [_changed_part(name, found, old_parts, new_parts) for name, found in changes.items()]
    tables_differ = any(name.startswith(_RESULTS) for name in changes)
    if not tables_differ and first_difference(old.measurement.results, new.measurement.results):
        parts.append(ChangedPart(_RESULTS, [], _("No figure in the tables has changed.")))
    return parts


def _line(part: ChangedPart) -> str:
    listed = [f"{one.place}: " * bool(one.place) + f"{one.before} → {one.after}" for one in part.changes]
    listed += [words(part.unlisted)] if part.unlisted else []
    return f"{words(part.name)} ({'; '.join(listed)})".replace("\r", "").replace("\n", ", ")


def summary_of(parts: list[ChangedPart]) -> str:
    """A line for each part, with its old and new values."""
    return "\n".join(map(_line, parts))


def printed_changes(old: Content, new: Content) -> str:
    """In the new certificate's language, followed by the names of the parts in English."""
    with document_language(new.language):
        parts, unchanged = differences(old, new), _("No value has changed.")
        if not parts:
            return f"{words(unchanged)} / {unchanged}"
        return f"{summary_of(parts)}\n{', '.join(words(part.name, english=True) for part in parts)}"
