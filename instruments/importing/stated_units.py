"""The unit of each column, wherever the file states it: in a head, in a column, in the lines around the table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from instruments.importing.choices import NONE, Choices, Question
from instruments.importing.frames import Frame, alike, cell_unit, figure, filled_cells, with_unit
from instruments.importing.grid import Head, Line
from instruments.importing.heads import ColumnNames, head_label, meant_by
from instruments.importing.units import OWN_UNIT, converter, usual_spelling
from instruments.importing.vocabulary import wording
from instruments.importing.wide import in_sheet_unit
from uncertainty.errors import InputError
from uncertainty.procedures.base.declaration import Field
from uncertainty.text import _, excerpt

_TOKEN = re.compile(r"[(\[][^()\[\]]*[)\]]|[^\s:=;,()\[\]]+")
_NOTE = re.compile(r"^\W*(?:notes?|nota|n\.?b\.?|hinweis|bemerkung|anmerkung)\s*:", re.IGNORECASE)
_FACTOR = re.compile(r"(?:[x×*·]\s*10|\b10\s*[\^⁻¹²³⁴⁵⁶]|\b1e[-+]?\d)", re.IGNORECASE)


def _is_unit_column(frame: Frame, head: Head, names: ColumnNames) -> bool:
    cells = {cell for cell in frame.sample(head) if cell}
    match = names.match(head)
    if not cells or (match and match.field.name != "unit") or any(figure(cell) is not None for cell in cells):
        return False
    fitting = all(any(names.takes_unit(column, cell) for column in names.columns) for cell in cells)
    named = "unit" in names.wording(head).meanings
    return (named and any(map(names.is_unit, cells))) or (
        fitting and (not head.text or cells - {"N", "t", "g"} != set())
    )


def _scope(frame: Frame, left: Head, numeric: Mapping[Head, Field]) -> bool | None:
    """Whether the units after a column that is not imported are those of the others too. None if nothing tells."""
    own, columns = frame.figures(left), [frame.figures(head) for head in numeric]
    if any(alike(column, own) for column in columns):
        return True
    rows = zip(own, columns[0], columns[-1], strict=True) if columns else ()
    ratios = {round(abs(c / (a - b)), 1) for c, a, b in rows if c and a is not None and b is not None and a != b}
    if len(ratios) == 1 and ratios <= {0, 1, 1000}:  # it is their difference, in their unit or in another
        return ratios == {1}
    return None


def fold_unit_columns(frame: Frame, numeric: Mapping[Head, Field], names: ColumnNames) -> None:
    """Writes the units of a column of units into the cells of the nearest numbers that can have them."""
    heads = [head for head in frame.heads if head not in numeric and _is_unit_column(frame, head, names)]
    if any(column.name == "unit" for column in names.columns) and len(heads) < 2:
        return  # the table keeps it as a column
    for units_head in heads:
        units: list[str] = []
        for cell in frame.column(units_head):
            units.append(cell.strip() or (units[-1] if units else ""))
        first, about = next(filter(None, units)), names.wording(units_head).meanings - {"unit"}
        left = next((head for head in frame.heads if head.number == units_head.number - 1), units_head)
        scope = _scope(frame, left, numeric) if left not in numeric and frame.has_figures(left) else True
        if scope is False or (about and not any(about & meant_by(field)[1] for field in numeric.values())):
            continue
        # To the left first, and what the head names before anything else.
        nearest = sorted(numeric, key=lambda h: (h.number > units_head.number, abs(h.number - units_head.number)))
        nearest.sort(key=lambda head: not about & meant_by(numeric[head])[0])
        fitting = [head for head in nearest if names.takes_unit(numeric[head], first)]
        beside = [head for head in nearest if head == left and numeric[head].unit]
        for head in (head for head in numeric if numeric[head] in [numeric[one] for one in (fitting or beside)[:1]]):
            own, sheets = names.unit(head), numeric[head].unit_in(names.parameters)
            if scope is None:
                if not own and {usual_spelling(unit) for unit in units} != {sheets}:
                    text = _("Is “%(head)s” in %(unit)s too?", head=head_label(head), unit=first)
                    frame.doubts[head.number] = (text, {first: first, sheets: sheets})
            elif own and own not in map(usual_spelling, set(units)):
                text = _("“%(head)s” is given two units. Which one is right?", head=head_label(head))
                frame.doubts[head.number] = (text, {own: own, first: first})
            else:
                cells = zip(frame.column(head), units, strict=True)
                frame.changed[head.number] = [with_unit(cell, unit) for cell, unit in cells]
        frame.settle(units_head, "")
        frame.absorbed.add(units_head.number)


@dataclass(frozen=True)
class _Statement:
    unit: str
    about: frozenset[str]  # the meanings of the words before it
    plain: bool  # it says “unit” or “in”
    text: str


def _statements(line: Line, names: ColumnNames) -> Iterator[_Statement]:
    """Units in a line of text that follow no number: `Unit: kg`, `All forces in N`, `Linearity (kg)`."""
    text = " ".join(dict.fromkeys(filled_cells(line)))[:300]
    tokens, since = _TOKEN.findall(_NOTE.sub("", text)), 0
    for place, token in enumerate(tokens):
        unit = re.sub(r"^in\s+", "", token.strip("()[]").rstrip("."))
        before, after = tokens[place - 1] if place else "", tokens[place + 1] if place + 1 < len(tokens) else ""
        if (unit.lower() == "in" and after) or not any(names.takes_unit(column, unit) for column in names.columns):
            continue
        said = wording(" ".join(tokens[since:place]))
        about = said.meanings - {"unit", "index"}
        says_so = before.lower() in ("in", "are", "sind", "sono") or "unit" in said.meanings
        stands_alone = (token[0] in "([" or len(tokens) == 1 or (about and not after)) and figure(after) is None
        if figure(before) is None and (says_so or stands_alone):
            yield _Statement(unit, about, says_so and not said.unknown, excerpt(text))
        since = place + 1


def _stated_around(frame: Frame, field: Field, names: ColumnNames) -> str | Question | None:
    own = meant_by(field)[1] | {"error"} if field.difference else meant_by(field)[1]
    own |= {"reading"} if field.reading else {"mass"}
    for line in (*frame.around, (frame.sheet,), *frame.elsewhere):
        fitting = [one for one in _statements(line, names) if names.takes_unit(field, one.unit)]
        found = [one for one in fitting if one.about & own and "aside" not in one.about] or [
            one for one in fitting if not one.about
        ]
        if not found:
            continue
        if not converter(field, found[0].unit, names.parameters):
            return ""
        if found[0].plain and len({one.unit for one in found}) == 1 and line in frame.around:
            frame.notes.append(_("The unit is taken from “%(text)s”.", text=found[0].text))
            return usual_spelling(found[0].unit)
        text = _("The file says “%(text)s”. Which unit is “%(label)s” in?", text=found[0].text, label=field.label)
        return _unit_question(field, text, [one.unit for one in found], names)
    return None


def _unit_question(field: Field, text: str, units: Sequence[str], names: ColumnNames) -> Question:
    options = (*map(usual_spelling, units), field.shown_unit(names.parameters))
    return Question(f"unit.{field.name}", text, {unit: unit for unit in options})  # type: ignore[arg-type]


def _in_head(frame: Frame, field: Field, head: Head, names: ColumnNames) -> str | Question:
    key, label, target = f"unit.{field.name}", head_label(head), field.unit_in(names.parameters)
    in_head = "" if head.derived else names.split(head.text)[1]
    unit, in_head = usual_spelling(head.unit, target), usual_spelling(in_head, target)
    if head.number in frame.doubts:
        return Question(key, *frame.doubts[head.number])
    if unit and in_head and unit != in_head and names.is_unit(in_head):
        text = _("“%(head)s” is given two units. Which one is right?", head=label)
        return Question(key, text, {unit: unit, in_head: in_head})
    if _FACTOR.search(head.text) and not head.derived:
        return Question(key, _("“%(head)s” holds a factor. Give the unit of its numbers.", head=label))
    return unit or in_head


def _like_its_neighbours(
    frame: Frame, field: Field, head: Head, stated: Mapping[Head, tuple[Field, str]], names: ColumnNames
) -> str | Question | None:
    """A column without a unit, beside columns that have one: its numbers may show which it is in."""
    foreign = []
    for other, (other_field, unit) in stated.items():
        cells = frame.sample(other)
        units = {cell_unit(cell) or unit for cell in cells if cell} - {""}
        if other_field.difference or not units or not all(names.takes_unit(field, one) for one in units):
            continue
        differing = [one for one in units if converter(field, usual_spelling(one), names.parameters)]
        if alike([in_sheet_unit(cell, unit, field, names) for cell in cells], frame.figures(head), 0.1):
            return ""
        if differing and not field.difference and alike(frame.figures(other), frame.figures(head), 0.1):
            if len(units) == 1:
                return usual_spelling(units.pop())
            pairs = zip(frame.column(head), frame.column(other), strict=True)
            frame.changed[head.number] = [with_unit(cell, cell_unit(beside) or unit) for cell, beside in pairs]
            return ""
        foreign += [(other, one) for one in sorted(differing)]
    if not foreign:
        return None
    text = _(
        "“%(head)s” has no unit, and “%(other)s” is not in the sheet's. Which unit is it in?",
        head=head_label(head),
        other=head_label(foreign[0][0]),
    )
    return _unit_question(field, text, [unit for _other, unit in foreign], names)


def _unstated(
    frame: Frame, field: Field, head: Head, stated: Mapping[Head, tuple[Field, str]], names: ColumnNames
) -> str | Question:
    key, label, target = f"unit.{field.name}", head_label(head), field.unit_in(names.parameters)
    if all(cell_unit(cell) for cell in frame.sample(head) if figure(cell)):
        return ""
    if field.unit == OWN_UNIT:
        return ""
    beside = _like_its_neighbours(frame, field, head, stated, names) if target else None
    if isinstance(beside, str):
        return beside
    around = _stated_around(frame, field, names)
    if around is not None:
        return around
    if field.shown_as and names.split(head.text)[0].lower() != field.name.lower():
        shown = field.shown_unit(names.parameters)
        text = _("Is “%(head)s” in %(unit)s or a plain fraction?", head=label, unit=shown)
        return Question(key, text, {shown: shown, NONE: _("a plain fraction")})
    if target and frame.from_machine:
        return Question(key, _("The file does not give the unit of “%(head)s”. What is it?", head=label))
    return beside or ""


def _checked(frame: Frame, field: Field, head: Head, unit: str, names: ColumnNames) -> str | Question:
    label, target = head_label(head), field.unit_in(names.parameters)
    if unit and field.unit not in ("", OWN_UNIT) and not target:
        frame.notes.append(_("The sheet has no unit for “%(head)s”, so its numbers are not converted.", head=label))
        return ""
    try:
        converter(field, unit, names.parameters)
    except InputError:
        text = _(
            "“%(head)s” is in %(unit)s, which does not convert to %(target)s. Choose another column or unit.",
            head=label,
            unit=excerpt(unit),
            target=target or _("a plain number"),
        )
        return Question(f"unit.{field.name}", text)
    return unit


def _answered(field: Field, answer: str, names: ColumnNames) -> str | Question:
    unit = "" if answer == NONE else usual_spelling(answer, field.unit_in(names.parameters))
    try:
        converter(field, unit, names.parameters)
    except InputError as error:
        return Question(f"unit.{field.name}", error.problems[0].cause)
    return unit


def column_units(frame: Frame, numeric: Mapping[Head, Field], names: ColumnNames, choices: Choices) -> dict[str, str]:
    """By the table's column, the unit of the file's numbers: blank for the sheet's. Asks where that is open."""
    found: dict[Head, str | Question] = {}
    for head, field in numeric.items():
        if field.name in choices.units:
            found[head] = _answered(field, choices.units[field.name], names)
        else:
            unit = _in_head(frame, field, head, names)
            found[head] = unit if isinstance(unit, Question) else _checked(frame, field, head, unit, names)
    stated = {head: (numeric[head], unit) for head, unit in found.items() if isinstance(unit, str)}
    for head, field in numeric.items():
        if found[head] == "" and field.name not in choices.units and not _in_head(frame, field, head, names):
            others = {other: one for other, one in stated.items() if other != head}
            found[head] = _unstated(frame, field, head, others, names)
    frame.questions += [unit for unit in found.values() if isinstance(unit, Question)]
    return {numeric[head].name: unit for head, unit in found.items() if isinstance(unit, str)}
