"""How two contents differ, for the reviewer and for an amendment (ISO/IEC 17025 7.8.8.1).

It is computed, so that nothing can go unmentioned.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from django.utils import translation

from certificates.documents.content import Bilingual, ChangedValue, Content, Measurement
from certificates.issuing.particulars import UNPRINTABLE, particulars
from certificates.issuing.recomputation import first_difference
from instruments.sheet.display import read_only_text
from uncertainty.errors import PARAMETERS, InputError
from uncertainty.presentation.columns import result_columns
from uncertainty.presentation.conformity import conformity_columns
from uncertainty.presentation.wording import NOTHING, document_language, joined, manner, number_text, words
from uncertainty.procedures.base.supporting import Cell, Column
from uncertainty.reporting.tables import ReportedPoint, ReportedTable
from uncertainty.text import Text, _

# Of one part. A ramp that was imported anew changes thousands of cells.
_LISTED = 60
# A part of more values than this that was added or removed as a whole is only named.
_SMALL = 12
_RESULTS, _DECISION, _AS_FOUND = _("Results"), _("Decision"), _("Before adjustment")
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=[^\W\d]|[%°‰])")

# The part, the place within it, and the value there.
Entry = tuple[str, str, str]


@dataclass(frozen=True)
class Change:
    place: str
    before: str
    after: str
    english: Entry  # the same three; on a page they stay in its language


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


def _amount(number: Decimal, unit: str) -> str:
    return number_text(number) if unit in ("", "1") else f"{number_text(number)} {words(unit)}"


def _cells(part: str, columns: Iterable[Column], rows: list[str] | None = None) -> Iterator[Entry]:
    def text(cell: Cell, unit: str) -> str:
        return _amount(cell, unit) if isinstance(cell, Decimal) else words(cell or "")

    for column in columns:
        quantity = column.quantity
        head = words(quantity.label or quantity.symbol)
        for index, cell in enumerate(column.cells):
            value = text(cell, quantity.unit).strip() + (column.marks[index] if column.marks else "")
            row = rows[index] if rows else str(index + 1)
            if quantity.label == _DECISION:
                yield joined(", ", part, _DECISION), row, value
            else:
                yield part, ", ".join(filter(None, (head, row))), value


def _row_name(table: ReportedTable, point: ReportedPoint) -> str:
    at = table.statement.at
    load = _amount(point.at, at.unit) if at and point.at is not None else ""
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
            yield joined(", ", _AS_FOUND, part), place, value


def _by_place(content: Content) -> dict[tuple[str, str, int], tuple[str, str, str]]:
    """The place, the value and its English. The count tells apart places of one name, such as a load up and down."""
    entries = in_english = list(_entries(content))
    if manner().bilingual:
        with translation.override("en"):
            in_english = list(_entries(content))
    seen: Counter[tuple[str, str]] = Counter()
    values = {}
    for (part, place, value), (_part, english_place, english) in zip(entries, in_english, strict=True):
        seen[part, english_place] += 1
        values[part, english_place, seen[part, english_place]] = place, value or NOTHING, english or NOTHING
    return values


def _changed_part(name: str, changes: list[Change], old_parts: set[str], new_parts: set[str]) -> ChangedPart:
    if len(changes) > _SMALL and name not in old_parts & new_parts and not name.endswith(_DECISION):
        return _whole_part(name, added=name in new_parts)
    more = len(changes) - _LISTED
    return ChangedPart(name, changes[:_LISTED], _("and %(count)s more", count=more) if more > 0 else None)


def _whole_part(name: str, *, added: bool) -> ChangedPart:
    return ChangedPart(name, [], _("newly added") if added else _("left out"))


def _changed_values(old: Content, new: Content) -> list[ChangedPart]:
    before, after = _by_place(old), _by_place(new)
    changes: dict[str, list[Change]] = {}
    for key, (place, _value, _english) in (after | before).items():
        (_place, was, was_english), (_place, now, now_english) = (
            values.get(key, (place, NOTHING, NOTHING)) for values in (before, after)
        )
        if was != now:
            changes.setdefault(key[0], []).append(Change(place, was, now, (key[1], was_english, now_english)))
    old_parts, new_parts = ({part for part, _place, _count in values} for values in (before, after))
    return [_changed_part(name, found, old_parts, new_parts) for name, found in changes.items()]


def _revised_method(old: Content, new: Content) -> list[ChangedPart]:
    """For contents whose tables of results differ."""
    before, after = old.measurement.document, new.measurement.document
    versions = {"old": before.get("procedure_version"), "new": after.get("procedure_version")}
    if versions["old"] == versions["new"]:
        return []
    if old.terms == new.terms and all(before[key] == after[key] for key in (PARAMETERS, "tables")):
        cause = _(
            "The changes in the results come from a revision of the method, from version %(old)s to %(new)s. The "
            "readings are the same.",
            **versions,
        )
    else:
        cause = _(
            "The calculation was revised, from version %(old)s to %(new)s. This too can change figures.", **versions
        )
    return [ChangedPart(_("Method"), [], cause)]


def differences(old: Content, new: Content) -> list[ChangedPart]:
    """In the active language, with the changed decisions first."""
    notes = []
    if bool(old.as_found) != bool(new.as_found):
        notes.append(_whole_part(_AS_FOUND, added=bool(new.as_found)))
        old, new = (replace(one, as_found=None) for one in (old, new))
    parts = _changed_values(old, new)
    if any(part.name.startswith(_RESULTS) for part in parts):
        notes += _revised_method(old, new)
    elif first_difference(old.measurement.results, new.measurement.results):
        parts.append(ChangedPart(_RESULTS, [], _("No figure in the tables has changed.")))
    return sorted([*notes, *parts], key=lambda part: not part.name.endswith(_DECISION))


def _line(part: ChangedPart) -> str:
    listed = [f"{one.place}: " * bool(one.place) + f"{one.before} → {one.after}" for one in part.changes]
    listed += [words(part.unlisted)] if part.unlisted else []
    return f"{words(part.name)} ({'; '.join(listed)})".replace("\r", "").replace("\n", ", ")


def summary_of(parts: list[ChangedPart]) -> str:
    """A line for each part, with its old and new values."""
    return "\n".join(map(_line, parts))


def _bilingual(local: str, english: str) -> Bilingual:
    """A figure is not repeated for its decimal sign, and stays on one line with its unit."""
    same = local.replace(",", ".") == english.replace(",", ".")
    return Bilingual(*(_SPACE_BEFORE_UNIT.sub("\u00a0", one) for one in (local, "" if same else english)))


def _rows(part: ChangedPart) -> Iterator[ChangedValue]:
    names = words(part.name), words(part.name, english=True)
    for change in part.changes:
        place, before, after = change.english
        what = (", ".join(filter(None, pair)) for pair in zip(names, (change.place, place), strict=True))
        yield ChangedValue(
            what=_bilingual(*what), old=_bilingual(change.before, before), new=_bilingual(change.after, after)
        )
    if part.unlisted:
        remark = _bilingual(words(part.unlisted), words(part.unlisted, english=True))
        yield ChangedValue(what=_bilingual(*names), old=None, new=remark)


def printed_changes(old: Content, new: Content) -> tuple[str, tuple[ChangedValue, ...]]:
    """In the new certificate's languages: as text for the DCC, and as the rows of the PDF's table."""
    with document_language(new.language, bilingual=new.is_bilingual):
        parts, unchanged = differences(old, new), _("No value has changed.")
        if not parts:
            return f"{words(unchanged)} / {unchanged}" if new.is_bilingual else words(unchanged), ()
        text = summary_of(parts)
        if new.is_bilingual:
            text += f"\n{', '.join(words(part.name, english=True) for part in parts)}"
        return text, tuple(row for part in parts for row in _rows(part))
