"""Orders of like balances, at each stage."""

from certificates.issuing.services import approve
from instruments.editing.services import correct_reading
from instruments.readings.rows import current_rows
from instruments.sessions.services import submit
from orders.models import Order
from orders.receiving.services import add_serial_numbers, save_order
from tests.support.people import PASSWORD


def order_like(technician, like, *serial_numbers, **facts):
    order = save_order(technician, Order(customer=like.instrument.customer, **facts))
    add_serial_numbers(technician, order, serial_numbers, like)
    return order


def sessions_of(order):
    return [item.session for item in order.items.filter(is_removed=False)]


def measure_like(technician, session, like):
    """Gives a laid-out sheet the readings of another with the same plan."""
    for table in session.method.tables:
        for row, model in zip(current_rows(session, table.name), current_rows(like, table.name), strict=False):
            if new := {name: cell for name, cell in model.values.items() if name not in row.values}:
                correct_reading(
                    technician, session, table.name, row.row, based_on=row.revision, values=new, reason="Read"
                )
    return session


def submitted_order(technician, like, *serial_numbers, **facts):
    order = order_like(technician, like, *serial_numbers, **facts)
    for session in sessions_of(order):
        submit(technician, measure_like(technician, session, like))
    return order


def issued_order(technician, quality_manager, like, *serial_numbers, **facts):
    order = submitted_order(technician, like, *serial_numbers, **facts)
    return order, [approve(quality_manager, session, PASSWORD) for session in sessions_of(order)]
