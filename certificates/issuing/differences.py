"""What an amendment changes (ISO/IEC 17025 7.8.8.1). It is computed, so that nothing can go unmentioned."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from datetime import date
from itertools import zip_longest

from certificates.documents.content import Content, Measurement
from uncertainty.errors import PARAMETERS
from uncertainty.presentation.wording import document_language, local_digits, words
from uncertainty.reporting.terms import Terms
from uncertainty.text import _

_LISTED_CELLS = 4
_LONGEST_TEXT = 60
_PARTS = (
    (_("Laboratory"), ("laboratory",)),
    (_("Customer"), ("customer", "receiver")),
    (_("Order"), ("order", "ordered_on")),
    (_("Item"), ("item",)),
    (_("Place of calibration"), ("place",)),
    (_("Dates"), ("received_on", "measured_on", "measured_until", "due_on")),
    (_("Standards"), ("standards",)),
    (_("Remarks"), ("deviations", "remarks", "customer_data")),
    (_("Scope or tolerance"), ("terms",)),
    (_("Format"), ("format",)),
    (_("Before adjustment"), ("as_found",)),
)


def _changed_cells(old: Measurement, new: Measurement, table: str, english: bool) -> Iterator[str]:
    declared = new.procedure.table(table)
    rows = (
        [one.document[PARAMETERS]] if table == PARAMETERS else one.document["tables"].get(table, [])
        for one in (old, new)
    )
    pairs: Iterator[tuple[dict[str, str], dict[str, str]]] = zip_longest(*rows, fillvalue={})
    for position, (before, after) in enumerate(pairs, 1):
        for column in declared.columns if before != after else ():
            values = [row.get(column.name, "–") for row in (before, after)]
            if values[0] != values[1]:
                place = words(column.label, english=english) + ("" if table == PARAMETERS else f" {position}")
                yield f"{place}: " + " → ".join(map(local_digits, values) if column.numeric else values)


def _changed_texts(old: object, new: object) -> Iterator[str]:
    """Names, numbers and dates, as far as they are short enough for the cover."""
    if is_dataclass(old) and is_dataclass(new) and not isinstance(old, Measurement | Terms):
        for part in fields(old):
            yield from _changed_texts(getattr(old, part.name), getattr(new, part.name))
    elif old != new and isinstance(old or new, str | date):
        texts = [" ".join(str(one or "–").split()) for one in (old, new)]
        if max(map(len, texts)) <= _LONGEST_TEXT:
            yield " → ".join(texts)


def _listed(changes: list[str], english: bool) -> str:
    return f" ({'; '.join(changes)})" if 0 < len(changes) <= _LISTED_CELLS and not english else ""


def _changes(old: Content, new: Content, *, english: bool) -> Iterator[str]:
    for label, names in _PARTS:
        if any(getattr(old, name) != getattr(new, name) for name in names):
            texts = [text for name in names for text in _changed_texts(getattr(old, name), getattr(new, name))]
            yield words(label, english=english) + _listed(texts, english)
    method = new.measurement.procedure
    for table in (method.table(PARAMETERS), *method.tables):
        if cells := list(_changed_cells(old.measurement, new.measurement, table.name, english)):
            yield words(table.label, english=english) + _listed(cells, english)
    if old.measurement.results != new.measurement.results:
        yield words(_("Results"), english=english)


def differences(old: Content, new: Content) -> str:
    """In the new certificate's language, then in English."""
    with document_language(new.language):
        lines = (
            ", ".join(_changes(old, new, english=english)) or words(_("No value has changed."), english=english)
            for english in (False, True)
        )
        return " / ".join(lines)
