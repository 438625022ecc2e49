"""Where a calibration departs from its work instruction, in the active language."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext

from instruments.instructions.contents import has_own_rows
from instruments.models import CalibrationSession, WorkInstruction
from instruments.planning.plans import fitted_to, plan_of
from instruments.planning.services import planned_entries, standards_entries
from instruments.sheet.display import read_only_text
from laboratory.changes.snapshots import with_plain_newlines
from uncertainty.errors import InputError
from uncertainty.presentation.wording import NOTHING, local_digits
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.bench import Entries
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Field, Table, applies, with_defaults
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.reporting.terms import JUDGED, RULES, Terms
from uncertainty.text import plain

_LISTED_ROWS = 8


def _value(field: Field, cells: Cells) -> object:
    """What is compared: 400 and 400.0 are the same, and so are a default and a blank."""
    cell = cells.get(field.name, field.default or "")
    return Decimal(cell) if field.numeric and cell not in ("", NOT_MEASURED) else cell


def _text(field: Field, cells: Cells, parameters: Cells) -> str:
    shown = read_only_text(field, cells.get(field.name, field.default or ""))
    return f"{shown} {field.shown_unit(parameters) if shown != NOT_MEASURED else ''}".strip() if shown else NOTHING


def _instead(what: object, used: str, instructed: str) -> str:
    message = gettext("%(what)s: %(used)s, where the instruction has %(instructed)s.")
    return message % {"what": what, "used": used, "instructed": instructed}


def _parameters(fields: Sequence[Field], used: Cells, instructed: Cells) -> Iterator[str]:
    for field in fields:
        of_this_calibration = field.circumstance or field.of_adjustment or (field.particular and field.kind == "text")
        if not of_this_calibration and applies(field, used) and _value(field, used) != _value(field, instructed):
            yield _instead(plain(field.label), _text(field, used, used), _text(field, instructed, instructed))


def _cells(table: Table, used: list[Cells], instructed: list[Cells], parameters: Cells) -> Iterator[str]:
    for number, (ours, theirs) in enumerate(zip(used, instructed, strict=True), 1):
        for column in table.columns:
            if not column.circumstance and _value(column, ours) != _value(column, theirs):
                place = ", ".join((plain(table.label), gettext("row") + f" {number}", plain(column.label)))
                yield _instead(place, _text(column, ours, parameters), _text(column, theirs, parameters))


def _rows(table: Table, used: list[Cells], instructed: list[Cells], parameters: Cells) -> Iterator[str]:
    columns = [column for column in table.columns if not column.circumstance]
    texts: dict[tuple[object, ...], str] = {}

    def compared(cells: Cells) -> tuple[object, ...]:
        values = tuple(_value(column, cells) for column in columns)
        given = [f"{plain(one.label)} {_text(one, cells, parameters)}" for one in columns if one.name in cells]
        texts[values] = ", ".join(given) or gettext("row")
        return values

    ours, theirs = list(map(compared, used)), list(map(compared, instructed))
    if ours != theirs and Counter(ours) == Counter(theirs):
        yield gettext("%(table)s: the rows are in another order.") % {"table": plain(table.label)}
        return
    changed = list(_cells(table, used, instructed, parameters)) if len(used) == len(instructed) else []
    if 0 < len(changed) <= _LISTED_ROWS:
        yield from changed
        return
    for message, rows in (
        (gettext("%(table)s, left out: %(rows)s."), Counter(theirs) - Counter(ours)),
        (gettext("%(table)s, not in the instruction: %(rows)s."), Counter(ours) - Counter(theirs)),
    ):
        listed = [(f"{count} × " if count > 1 else "") + texts[values] for values, count in rows.items()]
        if len(listed) > _LISTED_ROWS:
            listed[_LISTED_ROWS:] = [gettext("and %(count)s more") % {"count": len(listed) - _LISTED_ROWS}]
        if listed:
            yield message % {"table": plain(table.label), "rows": "; ".join(listed)}


def _instructed_plan(session: CalibrationSession, instruction: WorkInstruction, used: Entries) -> Entries:
    """What the instruction gives for this instrument. What the session's own standards give is no departure."""
    method, certificates, item = instruction.method, list(session.standards.all()), session.instrument.item
    parameters, tables = dict(instruction.parameters), dict(instruction.tables)
    with suppress(InputError):  # what cannot be filled in is reported as a difference
        parameters = fitted_to(method, instruction.plan, item, made_for=item).parameters
        copied = standards_entries(method, used.parameters, certificates)
        parameters |= copied.parameters
        if not has_own_rows(instruction):
            planned = planned_entries(method, used.parameters, instruction.plan_options, certificates)
            parameters, tables = planned.parameters | parameters, {**planned.tables, **tables}
    return Entries(parameters, tables)


def _plan(method: Procedure, used: Entries, instructed: Entries) -> Iterator[str]:
    ours, theirs = (with_defaults(method.parameters, plan.parameters) for plan in (used, instructed))
    yield from _parameters(method.parameters, ours, theirs)
    for table in method.tables:
        if not (table == AMBIENT or table.from_standards or table.recorded) and applies(table, ours):
            yield from _rows(table, used.tables.get(table.name, []), instructed.tables.get(table.name, []), ours)


def tolerance_text(stored: dict[str, Any] | None) -> str:
    """All of a specification that bears on a verdict."""
    given = Terms.from_json({"specification": stored}).specification
    if given is None:
        return NOTHING
    rule = [plain(RULES[given.rule]), *([f"{given.guard_factor.normalize():f} U"] if given.rule != "simple" else [])]
    table = [] if given.statement is None else [f"{gettext('Table')} {given.statement + 1}"]
    limits = "; ".join(given.written.splitlines())
    return local_digits(f"{limits} ({', '.join([*rule, plain(JUDGED[given.judged]), *table])})")


def departures(session: CalibrationSession) -> Iterator[str]:
    """Adding a tolerance or a remark is none."""
    instruction = session.instruction
    if instruction is None:
        return
    used = plan_of(session)
    yield from _plan(session.method, used, _instructed_plan(session, instruction, used))
    ours, theirs = tolerance_text(session.specification), tolerance_text(instruction.specification)
    if instruction.specification and ours.replace(" ", "") != theirs.replace(" ", ""):
        yield _instead(gettext("Tolerance"), ours, theirs)
    standards, usual = {one.standard for one in session.certificates_used}, set(instruction.usual_standards)
    if usual and standards != usual:
        names = ("; ".join(sorted(map(str, chosen))) or NOTHING for chosen in (standards, usual))
        yield _instead(gettext("Standards"), *names)
    for name, text in with_plain_newlines(instruction.texts).items():
        if text.strip() not in with_plain_newlines(getattr(session, name)):
            label = {"deviations": gettext("Deviations from the method"), "remarks": gettext("Remarks")}[name]
            yield gettext("%(what)s: the instruction's text is missing or changed.") % {"what": label}
