"""What a work instruction holds of a calibration, and whether that can be used."""

from copy import deepcopy
from typing import Any

from instruments.models import CalibrationSession, Instrument, Standard, WorkInstruction
from instruments.planning.plans import fitted_to, plan_of, planned_rows, without_readings
from instruments.planning.services import standards_entries
from uncertainty.errors import PARAMETERS, InputError, refusal
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.bench import Entries
from uncertainty.procedures.base.calibration import clean_parameters, clean_rows, find_table
from uncertainty.procedures.base.declaration import Field, applies, with_defaults
from uncertainty.text import _


def contents_of(session: CalibrationSession) -> dict[str, Any]:
    """As fields of an instruction. The standards' values are left out, since each calibration takes them anew."""
    method, plan, certificates = session.method, plan_of(session), list(session.standards.all())
    copied = standards_entries(method, plan.parameters, certificates)
    left_out = {field.name for field in method.parameters if field.circumstance}
    left_out |= {field.name for field in method.parameters if field.of_adjustment and session.before_adjustment}
    return {
        "procedure": session.procedure,
        "parameters": {name: cell for name, cell in plan.parameters.items() if name not in left_out},
        "tables": {name: rows for name, rows in plan.tables.items() if name not in copied.tables},
        "plan_options": deepcopy(session.plan_options),
        "specification": deepcopy(session.specification),
        "standards": [certificate.standard_id for certificate in certificates],
        "item": {name: getattr(session.instrument, name) for name in WorkInstruction.ITEM},
        **{name: getattr(session, name) for name in WorkInstruction.TEXTS},
    }


def clean_contents(draft: WorkInstruction) -> None:
    """Puts the plan into its stored form, without any readings. Raises InputError."""
    method = draft.method
    draft.parameters = without_readings(
        method.table(PARAMETERS), clean_parameters(method.parameters, draft.parameters, {})
    )
    draft.plan_options = clean_parameters(method.plan_options, draft.plan_options) if draft.plan_options else {}
    units, tables = with_defaults(method.parameters, draft.parameters), {}
    for name, written in draft.tables.items():
        table = find_table(method.tables, name)
        if (rows := clean_rows(table, written, units).cells()) and not table.recorded:
            tables[name] = planned_rows(table, rows, units)
    draft.tables = tables
    draft.standards = sorted(set(draft.standards))
    if Standard.objects.filter(pk__in=draft.standards).count() != len(draft.standards):
        raise refusal(_("One of these standards is not in the register."), column="standards")


def plan_for(instruction: WorkInstruction, instrument: Instrument) -> Entries:
    """Raises InputError if the instrument measures something else."""
    made_for = Instrument(**instruction.item).item
    return fitted_to(instruction.method, instruction.plan, instrument.item, made_for=made_for)


def has_own_rows(instruction: WorkInstruction) -> bool:
    """If not, each sheet is laid out for its instrument."""
    return any(
        name != AMBIENT.name and not instruction.method.table(name).from_standards for name in instruction.tables
    )


def check_complete(draft: WorkInstruction) -> None:
    """Its texts can be printed and, if it has rows, it has them for every table that its method needs."""
    for name in ("code", "title", *draft.TEXTS):
        try:
            Field(name, _("Name"), "text").clean(getattr(draft, name))
        except InputError as error:
            raise refusal(error.problems[0].cause, column=name) from None
    method = draft.method
    parameters = with_defaults(method.parameters, draft.parameters)
    for table in method.tables if has_own_rows(draft) else ():
        typed = not (table.from_standards or table.recorded or table == AMBIENT)
        if typed and table.required and applies(table, parameters) and table.name not in draft.tables:
            raise refusal(_("The table has no rows."), table=table.name)
