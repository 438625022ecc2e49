"""Answers that were confirmed for one file hold for the next that is laid out like it."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping

from instruments.importing.choices import ALL
from instruments.importing.preview import Preview
from instruments.importing.target import Target
from instruments.models import RememberedMapping
from uncertainty.errors import InputError

OF_COLUMNS = ("column.", "unit.")
OF_LAYOUT = ("sheet", "range", "header_row", "head_rows")
# A table that was found is remembered by its place among the others, since the next file's may be longer.
_FOUND = "table"

Answers = Mapping[str, str]


def digest_of(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def columns_signature(target: Target, preview: Preview) -> str | None:
    """Of the table, its units and the file's heads. None without heads."""
    if not any(head.text for head in preview.heads):
        return None
    units = [column.unit_in(target.parameters) for column in target.table.columns]
    return digest_of([target.name, units, [(head.text.casefold(), head.unit) for head in preview.heads]])


def layout_signature(target: Target, unanswered: Preview, stage: str) -> str | None:
    """Of the table, and of the words that head every table of the file. None if there are none."""
    tables = [
        [re.sub(r"[\d\s]+", " ", text).casefold() for text in (found.sheet, found.caption, *found.heads)]
        for found in unanswered.tables_found
    ]
    worded = any(text.strip() for texts in tables for text in texts[1:])
    return digest_of(["layout", target.name, stage, tables]) if worded else None


def layout_to_remember(answers: Answers, unanswered: Preview, preview: Preview) -> dict[str, str]:
    layout = {key: answers[key] for key in OF_LAYOUT if key in answers}
    places = [(found.sheet, found.range) for found in unanswered.tables_found]
    if layout and ALL not in layout.values() and (preview.sheet, preview.ranges[0]) in places:
        return {_FOUND: str(places.index((preview.sheet, preview.ranges[0])))}
    if layout.get("range", ALL) != ALL:
        layout["range"] = layout["range"].rstrip("0123456789")  # to the end of the table
    return layout


def _stored(signature: str | None) -> dict[str, str]:
    known = RememberedMapping.objects.filter(signature=signature).first()
    return dict(known.answers) if known else {}


def recalled(target: Target, read: Callable[[Answers], Preview], answers: Answers, stage: str) -> dict[str, str]:
    """The remembered answers that these do not overrule."""
    unanswered = read({key: value for key, value in answers.items() if not key.startswith((*OF_COLUMNS, *OF_LAYOUT))})
    layout = {} if answers.keys() & set(OF_LAYOUT) else _stored(layout_signature(target, unanswered, stage))
    if _FOUND in layout:
        found = unanswered.tables_found[int(layout[_FOUND])]
        layout = {"range": found.range} | ({"sheet": found.sheet} if found.sheet else {})
    try:
        preview = read({**layout, **answers}) if layout or answers else unanswered
    except InputError:  # the file is less like the last than its heads
        return {}
    columns = {column.name for column in target.table.columns}  # a later release may have renamed one
    known = _stored(columns_signature(target, preview))
    return layout | {key: value for key, value in known.items() if key.partition(".")[2] in columns}
