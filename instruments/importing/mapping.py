"""Where each column of a table comes from, and in which unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from instruments.importing.choices import NONE, Choices, Question
from instruments.importing.grid import Grid, Head
from instruments.importing.heads import ColumnNames, coverage_factor
from instruments.importing.units import OWN_UNIT, converter, usual_spelling
from uncertainty.errors import InputError, refusal
from uncertainty.procedures.base.declaration import Field, applies
from uncertainty.text import Text, _, excerpt


@dataclass(frozen=True)
class Source:
    """What fills a column of the table: a column of the file, or one value for every row."""

    field: Field
    head: Head | None = None
    constant: str = ""
    unit: str = ""  # of the file's numbers; blank if they are taken as they stand
    stored_unit: str = ""

    @property
    def conversion(self) -> str:
        """`kN → N`, or blank."""
        if self.unit in ("", self.stored_unit) or self.field.unit == OWN_UNIT:
            return ""
        return f"{self.unit} → {self.stored_unit or 1}"


def head_label(head: Head) -> str:
    if not head.text:
        return _("column %(name)s", name=head.number)
    unit = usual_spelling(head.unit)
    return excerpt(f"{head.text} ({unit})" if unit and unit not in head.text else head.text, 60)


def _chosen_head(answer: str, heads: Sequence[Head], names: ColumnNames) -> Head:
    if answer.isdecimal():
        found = [head for head in heads if str(head.number) == answer]
    else:
        found = [head for head in heads if answer.lower() in (head.text.lower(), names.split(head.text)[0].lower())]
    if len(found) != 1:
        known = ", ".join(f"{head.number} {excerpt(head.text)}".strip() for head in heads[:30])
        raise refusal(_("“%(text)s” is not one of: %(known)s.", text=excerpt(answer), known=known))
    return found[0]


def _column_question(field: Field, text: Text, heads: Sequence[Head]) -> Question:
    return Question(f"column.{field.name}", text, {str(head.number): head_label(head) for head in heads})


def missing_column(field: Field, heads: Sequence[Head]) -> Question:
    text = _("No column was recognised as “%(label)s”. Choose one, or give one value for every row.", label=field.label)
    return replace(_column_question(field, text, heads), or_key=f"constant.{field.name}")


def _heads_by_column(grid: Grid, heads: Sequence[Head], names: ColumnNames, choices: Choices) -> dict[str, Head]:
    table = names.table
    chosen = {name: _chosen_head(answer, heads, names) for name, answer in choices.columns.items() if answer != NONE}
    free = [head for head in heads if head not in chosen.values()]
    settled = {*choices.columns, *choices.constants}
    candidates = names.candidates(free)
    for name, found in candidates.items():
        if name not in settled and len(found) == 1:
            chosen[name] = found[0]
        elif name not in settled:
            text = _("Several columns could be “%(label)s”. Which one is it?", label=table.column(name).label)
            grid.questions.append(_column_question(table.column(name), text, found))
    for field in table.columns:
        # u and U: a file in capitals does not say which it means, nor does one that has the same head twice.
        twins = candidates.get(field.name.swapcase(), [])
        capitals = len(heads) > 2 and all(head.text.isupper() for head in heads)
        if twins and field.name not in {*settled, *candidates} and (capitals or len(twins) > 1):
            text = _("Letter case is lost in this file. Which column is “%(label)s”?", label=field.label)
            options = {str(head.number): head_label(head) for head in twins}
            grid.questions.append(Question(f"column.{field.name}", text, {**options, NONE: _("not in the file")}))
    alone = table.readings or [column for column in table.columns if column.required and column.default is None]
    if len(heads) == len(free) == len(alone) == 1 and not candidates and alone[0].name not in settled:
        chosen[alone[0].name] = heads[0]
    return chosen


def _unit(grid: Grid, field: Field, head: Head, names: ColumnNames, parameters: Mapping[str, str]) -> str | Question:
    """The unit of a file's column, or the question that it leaves open."""
    key, label, target = f"unit.{field.name}", head_label(head), field.unit_in(parameters)
    name, in_head = names.split(head.text)
    unit, in_head = usual_spelling(head.unit, target), usual_spelling(in_head, target)
    if unit and in_head and unit != in_head and names.is_unit(in_head):
        text = _("“%(head)s” is given two units. Which one is right?", head=label)
        return Question(key, text, {unit: unit, in_head: in_head})
    unit = unit or in_head
    if not unit and field.shown_as and name.lower() != field.name.lower():
        shown = field.shown_unit(parameters)
        text = _("Is “%(head)s” in %(unit)s or a plain fraction?", head=label, unit=shown)
        return Question(key, text, {shown: shown, NONE: _("a plain fraction")})
    if not unit and target and grid.from_machine:
        return Question(key, _("The file does not give the unit of “%(head)s”. What is it?", head=label))
    if unit and field.unit not in ("", OWN_UNIT) and not target:
        grid.notes.append(_("The sheet has no unit for “%(head)s”, so its numbers are not converted.", head=label))
        return ""
    try:
        converter(field, unit, parameters)
    except InputError:
        text = _(
            "“%(head)s” is in %(unit)s, which does not convert to %(target)s. Choose another column or unit.",
            head=label,
            unit=excerpt(unit),
            target=target or _("a plain number"),
        )
        return Question(key, text)
    return unit


def _source(
    grid: Grid, field: Field, head: Head, names: ColumnNames, parameters: Mapping[str, str], choices: Choices
) -> Source:
    if not field.numeric:
        return Source(field, head)
    target = field.unit_in(parameters)
    answer = choices.units.get(field.name)
    unit = _unit(grid, field, head, names, parameters) if answer is None else usual_spelling(answer, target)
    try:
        if isinstance(unit, str) and unit != NONE:
            converter(field, unit, parameters)
    except InputError as error:
        unit = Question(f"unit.{field.name}", error.problems[0].cause)
    if isinstance(unit, Question):
        grid.questions.append(unit)
        unit = ""
    return Source(field, head, unit="" if unit == NONE else unit, stored_unit=target)


def find_sources(
    grid: Grid,
    heads: Sequence[Head],
    names: ColumnNames,
    parameters: Mapping[str, str],
    choices: Choices,
    *,
    laid_out: bool,
) -> list[Source]:
    """Adds to the grid's questions whatever it cannot settle."""
    table = names.table
    for name in (*choices.columns, *choices.units, *choices.constants):
        table.column(name)
    chosen = _heads_by_column(grid, heads, names, choices)
    constants = {"k": coverage_factor(chosen["U"].text)} if "U" in chosen else {}
    constants |= choices.constants
    asked = {question.column for question in grid.questions}
    fills_in = laid_out and any(column.name in chosen for column in table.readings)
    sources = []
    for field in table.columns:
        needed = field.required and field.default is None and applies(field, parameters)
        if field.name in chosen:
            sources.append(_source(grid, field, chosen[field.name], names, parameters, choices))
        elif constants.get(field.name):
            sources.append(Source(field, constant=constants[field.name]))
        elif needed and not fills_in and field.name not in asked and (field.reading or not laid_out or chosen):
            if field.reading and choices.columns.get(field.name) == NONE:
                continue
            grid.questions.append(missing_column(field, [head for head in heads if head not in chosen.values()]))
    if not chosen and not grid.questions:
        first = (table.readings or table.columns)[0]
        text = _("No column was recognised. Which one is “%(label)s”?", label=first.label)
        grid.questions.append(_column_question(first, text, heads))
    return sources
