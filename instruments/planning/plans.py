"""A plan is a sheet without its readings. Nothing here writes."""

from instruments.models import CalibrationSession
from instruments.readings.rows import own_document
from instruments.register.owners import owner_id_at
from uncertainty.errors import PARAMETERS, InputError, refusal
from uncertainty.procedures.base.bench import Entries, Item
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Table, applies, with_defaults
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.text import _


def without_readings(table: Table, cells: Cells, *, same_day: bool = False) -> Cells:
    lasting = (None, "day") if same_day else (None,)
    return {
        name: cell
        for name, cell in cells.items()
        if table.column(name).holds_for in lasting
        if cell == NOT_MEASURED or not table.column(name).reading
    }


def planned_rows(table: Table, rows: list[Cells], parameters: Cells) -> list[Cells]:
    """Without their readings, and with those marked that are never taken."""
    planned = [without_readings(table, cells) for cells in rows]
    for index, column in table.never_read(planned):
        if applies(column, parameters):
            planned[index][column.name] = NOT_MEASURED
    return [cells for cells in planned if cells or table.readings]


def plan_of(session: CalibrationSession, *, before_adjustment: bool = False, same_day: bool = False) -> Entries:
    method = session.method
    document = own_document(session, without=[table.name for table in method.tables if table.recorded])
    given = with_defaults(method.parameters, document["parameters"])
    tables = {name: planned_rows(method.table(name), rows, given) for name, rows in document["tables"].items()}
    left_out = {field.name for field in method.parameters if before_adjustment and field.of_adjustment}
    parameters = {name: cell for name, cell in document["parameters"].items() if name not in left_out}
    return Entries(without_readings(method.table(PARAMETERS), parameters, same_day=same_day), tables)


def customer_id_of(session: CalibrationSession) -> int:
    """Whose the instrument was when the session was opened."""
    return owner_id_at(session.instrument, session.opened_at)


def for_another_site(method: Procedure, plan: Entries) -> Entries:
    local = {field.name for field in method.parameters if field.circumstance}
    return Entries({name: cell for name, cell in plan.parameters.items() if name not in local}, plan.tables)


def _units_in_use(method: Procedure, plan: Entries) -> Cells:
    """The parameters that name the units of the plan's numbers, whether they are given or left at their defaults."""
    fields = [field for field in method.parameters if field.name in plan.parameters]
    fields += [method.table(table).column(name) for table, rows in plan.tables.items() for row in rows for name in row]
    units = " ".join({field.unit for field in fields})
    return {
        name: cell for name, cell in with_defaults(method.parameters, plan.parameters).items() if f"{{{name}}}" in units
    }


def fitted_to(method: Procedure, plan: Entries, item: Item, *, made_for: Item) -> Entries:
    """The plan, with the capacity and resolution of `item` where these are not those of the item it was made for.

    The plan keeps its units, since its rows are written in them.
    """
    own, former = method.from_item(item), method.from_item(made_for)
    parameters = {name: cell for name, cell in own.items() if not method.table(PARAMETERS).column(name).numeric}
    parameters |= _units_in_use(method, plan) | plan.parameters
    for field in method.parameters:
        if not (field.numeric and field.name in own):
            continue
        written, before = (
            f"{cells.get(field.name, '')} {field.unit_in(with_defaults(method.parameters, cells))}".strip()
            for cells in (own, former)
        )
        if field.name not in parameters or (field.name in former and written != before):
            try:
                parameters[field.name] = field.clean_with_unit(written, with_defaults(method.parameters, parameters))
            except InputError as error:
                cause = _("The plan does not suit this instrument: %(cause)s", cause=error.problems[0].cause)
                raise refusal(cause, column="instrument") from None
    return Entries(parameters, plan.tables)
