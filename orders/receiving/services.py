"""Taking an order, putting instruments on it, and opening their sheets."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from certificates.issuing.dates import rig_days
from instruments.models import CalibrationSession, Instrument, Reading, WorkInstruction
from instruments.opening.services import open_as_usual, open_by_instruction, open_like
from instruments.readings.rows import has_readings
from instruments.register.services import register
from instruments.sessions.services import change_details, discard, sheets_of
from laboratory.audit.actions import declare_action
from laboratory.changes.services import CHANGED, save_record
from laboratory.errors import Forbidden, Refused, WrongState
from laboratory.locking import locked
from laboratory.models import AuditEntry, Laboratory, User
from laboratory.rights import Right, require, rights
from orders.models import Contact, Order, OrderItem
from uncertainty.errors import InputError
from uncertainty.reasons import clean_reason
from uncertainty.text import _

Stage, Status = OrderItem.Stage, CalibrationSession.Status
Pattern = CalibrationSession | WorkInstruction
MAX_ITEMS = 500
REQUESTED = declare_action("order-requested", gettext_lazy("asked for by the customer"))
CANCELLED = declare_action("order-cancelled", gettext_lazy("cancelled"))
_LIKE = ("name", "manufacturer", "model", "procedure", "unit", "capacity", "resolution", "interval_months")


@transaction.atomic
def save_order(actor: User, order: Order, reason: str = "") -> Order:
    """Stores a new order or a change. Its drafts follow, where they still have what the order gave them."""
    require(actor, Right.REGISTER)
    order.full_clean()
    locked(order.customer)
    stored = None if order._state.adding else locked(order)
    drafts = [
        locked(one) for one in CalibrationSession.objects.filter(order_item__order=order.pk or 0, status=Status.DRAFT)
    ]
    if stored and stored.customer_id != order.customer_id and stored.items.exists():
        raise ValidationError({"customer": gettext("An order with instruments stays with their owner.")})
    today = Laboratory.current().today()
    for name in ("ordered_on", "received_on"):
        if (day := getattr(order, name)) and day > today:
            raise ValidationError({name: gettext("This date lies in the future.")})
    if stored:
        _check_none_in_review(order, stored.session_details)
    save_record(actor, order, reason=reason)
    if stored and stored.session_details != order.session_details:
        for draft in (draft for draft in drafts if draft.is_draft):
            _give_details(actor, draft, order, stored.session_details)
    return order


def _check_none_in_review(order: Order, former: dict[str, Any]) -> None:
    """One that is in review cannot follow a change, and would be issued with what the order no longer says."""
    changed = [name for name, new in order.session_details.items() if new != former[name]]
    waiting = CalibrationSession.objects.filter(order_item__order=order, status=Status.IN_REVIEW)
    if stale := [one for one in waiting if any(getattr(one, name) == former[name] for name in changed)]:
        message = gettext("The certificates print this. Recall these from review first, or send them back: %(names)s.")
        raise WrongState(message % {"names": ", ".join(str(one.instrument) for one in stale)})


def _give_details(actor: User, draft: CalibrationSession, order: Order, former: dict[str, Any]) -> None:
    given = {
        name: new for name, new in order.session_details.items() if getattr(draft, name) in (former.get(name), "", None)
    }
    if any(getattr(draft, name) != new for name, new in given.items()):
        vars(draft).update(given)
        change_details(actor, draft, reason=order.number)


@transaction.atomic
def refresh_status(actor: User | None, order: Order) -> None:
    """An order is delivered when all its items are, and open again if one is added, amended or withdrawn."""
    order = locked(order)
    stages = {item.stage for item in order.items.with_stage()}
    if order.status in (Order.Status.OPEN, Order.Status.DONE):
        order.status = Order.Status.DONE if stages == {Stage.DELIVERED} else Order.Status.OPEN
        save_record(actor, order)


def refresh_status_afterwards(actor: User, order: Order) -> None:
    """For a caller that holds the audit trail's lock, which is taken after an order's."""
    transaction.on_commit(lambda: refresh_status(actor, order))


def _locked_for_items(order: Order) -> Order:
    """The customer's lock keeps one instrument from being put on two orders at once."""
    locked(order.customer)
    order = locked(order)
    if order.status == Order.Status.CANCELLED:
        raise WrongState(gettext("This order has been cancelled."))
    return order


def _put_on_order(actor: User | None, order: Order, instrument: Instrument) -> OrderItem:
    if instrument.customer_id != order.customer_id:
        message = gettext("%(instrument)s belongs to %(customer)s. Change its owner first, if that is wrong.")
        raise Refused(message % {"instrument": instrument, "customer": instrument.customer})
    elsewhere = instrument.order_items.with_stage().filter(order__status__in=Order.UNFINISHED).exclude(order=order)
    if other := next((item for item in elsewhere if item.stage in (Stage.WAITING, Stage.DRAFT, Stage.IN_REVIEW)), None):
        message = gettext("%(instrument)s is still to be calibrated for order %(order)s.")
        raise WrongState(message % {"instrument": instrument, "order": other.order})
    item = order.items.filter(instrument=instrument).first()
    if item is None:
        position = (order.items.aggregate(last=Max("position"))["last"] or 0) + 1
        if position > MAX_ITEMS:
            raise Refused(gettext("An order takes at most %(limit)s instruments.") % {"limit": MAX_ITEMS})
        item = OrderItem(order=order, instrument=instrument, position=position)
    item.is_removed = False
    return save_record(actor, item)


def link_session(actor: User, session: CalibrationSession) -> None:
    """A draft belongs to the order on which its instrument waits for a sheet, however it was opened."""
    items = session.instrument.order_items.with_stage().filter(order__status=Order.Status.OPEN)
    item = next((item for item in items if item.stage in (Stage.WAITING, Stage.WITHDRAWN)), None)
    if item and not session.as_found_for_id and not OrderItem.objects.filter(session=session).exists():
        item.session = session
        item.dated_on = session.measured_on if session.measured_on == Laboratory.current().today() else None
        save_record(actor, item)
        if session.is_draft:
            _give_details(actor, session, item.order, {})


def _open_sheet(actor: User, order: Order, item: OrderItem, pattern: Pattern | None) -> None:
    """Never a second draft: one that the instrument has already is taken."""
    if order.items.with_stage().get(pk=item.pk).stage not in (Stage.WAITING, Stage.WITHDRAWN):
        return
    instrument, details = item.instrument, order.session_details
    unfinished = instrument.sessions.filter(status__in=(Status.DRAFT, Status.IN_REVIEW), as_found_for=None, amends=None)
    if draft := unfinished.filter(order_item=None).first():
        link_session(actor, draft)
    elif isinstance(pattern, CalibrationSession):
        open_like(actor, instrument, pattern.as_found_for or pattern, **details)
    elif pattern:
        open_by_instruction(actor, instrument, pattern, **details)
    else:
        open_as_usual(actor, instrument, **details)


def _open_by_pattern(actor: User, order: Order, item: OrderItem, pattern: Pattern) -> None:
    try:
        _open_sheet(actor, order, item, pattern)
    except InputError as error:
        message = gettext(
            "No sheet can be laid out for %(instrument)s: %(cause)s Register it with its capacity and resolution "
            "first, or choose a calibration that it is like."
        )
        raise Refused(message % {"instrument": item.instrument, "cause": error}) from None


def _open_if_possible(actor: User, order: Order, item: OrderItem) -> None:
    """An instrument with no earlier calibration and no instruction waits until someone chooses its method."""
    with suppress(Refused, InputError), transaction.atomic():
        _open_sheet(actor, order, item, None)


def _received(actor: User, order: Order) -> Order:
    order = _locked_for_items(order)
    if order.status != Order.Status.OPEN:
        order.status = Order.Status.OPEN
        save_record(actor, order)
    return order


@transaction.atomic
def add_instruments(
    actor: User, order: Order, instruments: Sequence[Instrument], pattern: Pattern | None = None
) -> list[OrderItem]:
    """All or none. Each sheet is laid out like the `pattern`, or else as is usual for its instrument."""
    require(actor, Right.CALIBRATE if pattern else Right.REGISTER)
    order = _received(actor, order)
    items = [_put_on_order(actor, order, instrument) for instrument in dict.fromkeys(instruments)]
    for item in items if Right.CALIBRATE in rights(actor) else ():
        if pattern:
            _open_by_pattern(actor, order, item, pattern)
        else:
            _open_if_possible(actor, order, item)
    refresh_status(actor, order)
    return list(order.items.with_stage().filter(pk__in=[item.pk for item in items]))


def _facts(pattern: Pattern) -> dict[str, Any]:
    if isinstance(pattern, CalibrationSession):
        return {name: getattr(pattern.instrument, name) for name in _LIKE}
    return {
        "name": pattern.title,
        **{name: fact for name, fact in pattern.item.items() if fact},
        "procedure": pattern.procedure,
    }


def _by_serial_number(actor: User, order: Order, serial_number: str, pattern: Pattern | None) -> Instrument:
    def same(first: str, second: str) -> bool:
        return not (first and second) or first.casefold().split() == second.casefold().split()

    facts = _facts(pattern) if pattern else {}
    known = Instrument.objects.filter(serial_number__iexact=serial_number).select_related("customer")
    like = [
        one for one in known if all(same(getattr(one, name), facts.get(name, "")) for name in ("manufacturer", "model"))
    ]
    own = [one for one in like if one.customer_id == order.customer_id]
    if len(own) > 1:
        raise Refused(
            gettext("Several instruments have the serial number %(serial)s. Pick one from the list.")
            % {"serial": serial_number}
        )
    if own:
        return own[0]
    if other := next((one for one in known if one.customer_id == order.customer_id), None):
        message = gettext(
            "%(instrument)s is in the register as another model. Add it on its own, or correct the register."
        )
        raise Refused(message % {"instrument": other})
    if elsewhere := [one for one in like if not pattern or (one.model and facts.get("model"))]:
        return elsewhere[0]  # which is then refused, with its owner's name
    if not pattern:
        message = gettext(
            "No instrument has the serial number %(serial)s. Choose what it is like, or register it first."
        )
        raise Refused(message % {"serial": serial_number})
    return register(
        actor, Instrument(customer_id=order.customer_id, serial_number=serial_number, **facts), order.number
    )


@transaction.atomic
def add_serial_numbers(
    actor: User, order: Order, serial_numbers: Sequence[str], pattern: Pattern | None = None
) -> list[OrderItem]:
    """`add_instruments`, which first registers those that are new as instruments like the pattern's."""
    require(actor, Right.REGISTER)
    order = _locked_for_items(order)
    numbers = {number.strip().casefold(): number.strip() for number in reversed(serial_numbers) if number.strip()}
    if len(numbers) > MAX_ITEMS:
        raise Refused(gettext("An order takes at most %(limit)s instruments.") % {"limit": MAX_ITEMS})
    in_order = dict.fromkeys(numbers[number.strip().casefold()] for number in serial_numbers if number.strip())
    return add_instruments(actor, order, [_by_serial_number(actor, order, one, pattern) for one in in_order], pattern)


@transaction.atomic
def receive(
    actor: User,
    order: Order,
    *,
    picked: Sequence[Instrument] = (),
    serial_numbers: Sequence[str] = (),
    pattern: Pattern | None = None,
    reason: str = "",
) -> Order:
    """The order with its instruments, all or nothing. Those that the customer asked for get their sheets too."""
    asked = [] if order._state.adding or order.status != Order.Status.DRAFT else order.items.filter(is_removed=False)
    save_order(actor, order, reason)
    if instruments := [*(item.instrument for item in asked), *picked]:
        add_instruments(actor, order, instruments)
    if serial_numbers:
        add_serial_numbers(actor, order, serial_numbers, pattern)
    return Order.objects.get(pk=order.pk)


@transaction.atomic
def open_item(actor: User, item: OrderItem) -> CalibrationSession | None:
    """Its sheet, opened if need be. None if a method has to be chosen first."""
    require(actor, Right.CALIBRATE)
    order = _received(actor, item.order)
    item = _put_on_order(actor, order, item.instrument)
    _open_if_possible(actor, order, item)
    refresh_status(actor, order)
    item = order.items.with_stage().get(pk=item.pk)
    return None if item.stage in (Stage.WAITING, Stage.WITHDRAWN) else item.session


def _has_readings(session: CalibrationSession) -> Callable[[Reading], bool]:
    tables = {table.name: table for table in session.method.tables}
    return lambda row: row.table in tables and has_readings(tables[row.table], row.values)


def _first_reading(session: CalibrationSession) -> Reading | None:
    rows = Reading.objects.filter(session__in=sheets_of(session)).select_related("recording").order_by("id")
    return next(filter(_has_readings(session), rows.iterator(200)), None)


@transaction.atomic
def remove_item(actor: User, item: OrderItem, reason: object) -> None:
    """Its calibration goes on without an order, except that a sheet with no reading is discarded."""
    require(actor, Right.REGISTER)
    why = clean_reason(reason, needed_for=_("Say why."))
    order, item = locked(item.order), locked(item)
    session = item.session
    if session and session.is_draft and not _first_reading(session):
        with suppress(Forbidden):  # a quality manager leaves that to a technician
            discard(actor, session, why)
    item.is_removed, item.session = True, None
    save_record(actor, item, reason=why)
    refresh_status(actor, order)


def take_off_orders(actor: User, instrument: Instrument) -> None:
    """An instrument that changes its owner leaves the orders on which it is still to be calibrated."""
    for item in instrument.order_items.with_stage().filter(order__status__in=Order.UNFINISHED):
        if item.stage == Stage.IN_REVIEW:
            message = gettext("Its calibration for order %(order)s is in review. Recall it or send it back first.")
            raise ValidationError({"customer": message % {"order": item.order}})
        if item.stage not in (Stage.WAITING, Stage.DRAFT):
            continue
        reason = gettext("The instrument has another owner.")
        remove_item(actor, item, reason)
        if draft := CalibrationSession.objects.filter(pk=item.session_id or 0, status=Status.DRAFT).first():
            given = [name for name, value in item.order.session_details.items() if getattr(draft, name) == value]
            vars(draft).update({name: "" if isinstance(getattr(draft, name), str) else None for name in given})
            save_record(actor, draft, reason=reason)


@transaction.atomic
def cancel_order(actor: User, order: Order, reason: object) -> Order:
    require(actor, Right.REGISTER)
    why, order = clean_reason(reason, needed_for=_("Say why.")), _locked_for_items(order)
    items = list(order.items.with_stage())
    if any(item.stage in (Stage.ISSUED, Stage.DELIVERED) for item in items):
        raise WrongState(gettext("This order has certificates. Remove the instruments that are not to be calibrated."))
    order.status = Order.Status.CANCELLED
    save_record(actor, order, reason=why, action=CANCELLED)
    for item in items:
        remove_item(actor, item, why)
    return order


@transaction.atomic
def request_recalibration(
    contact: Contact, instruments: Sequence[Instrument], *, reference: str = "", notes: str = ""
) -> Order:
    """A customer's own request. It is a draft, with no sheets, until the laboratory receives it."""
    locked(contact.customer)  # so that a double click makes one order
    order = Order(
        customer=contact.customer, status=Order.Status.DRAFT, requested_by=contact, reference=reference, notes=notes
    )
    order.ordered_on = Laboratory.current().today()
    order.full_clean()
    save_record(None, order, reason=str(contact), action=REQUESTED)
    for instrument in dict.fromkeys(instruments):
        _put_on_order(None, order, instrument)
    return order


def move_item(actor: User, session: CalibrationSession, successor: CalibrationSession) -> OrderItem | None:
    """An item follows its calibration to the sheet after adjustment, and to an amendment."""
    item = OrderItem.objects.filter(session=session).first()
    if item:
        item.session = successor
        save_record(actor, item)
    return item


@transaction.atomic
def date_by_readings(actor: User, session: CalibrationSession) -> None:
    """A sheet that was opened at reception is dated by its first reading, unless someone has set the date."""
    sheets = sheets_of(CalibrationSession.objects.get(pk=session.pk))
    if not sheets[0].is_draft or not OrderItem.objects.filter(session=session, dated_on=sheets[0].measured_on).exists():
        return
    changes = (entry for sheet in sheets for entry in AuditEntry.about(sheet).filter(action=CHANGED))
    if any("measured_on" in entry.after for entry in changes) or not (first := _first_reading(sheets[0])):
        return
    typed_on = timezone.localdate(first.recording.recorded_at, Laboratory.current().zone)
    day = min([typed_on, *(day for sheet in sheets for day in rig_days(sheet))])
    for sheet in sheets if day > sheets[0].measured_on else ():
        sheet.measured_on = day
        change_details(actor, sheet, reason=gettext("The day of the first reading."))
