from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from instruments.editing.services import CellEdit, edit_cells
from instruments.models import CalibrationSession, Customer, Instrument
from instruments.planning.services import adjust_now, calibrate_again, open_session
from instruments.readings.rows import current_document
from instruments.register.services import register
from instruments.sessions.services import change_details, submit
from laboratory.changes.services import save_record
from laboratory.errors import Refused
from orders.contacts.services import save_contact
from orders.models import Contact, Order
from orders.receiving import services
from tests.support.orders import measure_like, order_like, sessions_of
from tests.support.pages import pdf_text


@pytest.fixture
def like(measured):
    return measured("balance-cg-18")


def stages(order):
    return [item.stage for item in order.items.with_stage()]


def test_a_like_balance_costs_its_serial_number(technician, laboratory, like):
    today = laboratory.today()
    order = order_like(technician, like, "N-1", " N-2 ", "n-1", reference="PO 77", received_on=today, place="Hall 2")
    first, second = sessions_of(order)
    assert [
        (one.instrument.serial_number, one.instrument.model, one.instrument.capacity) for one in (first, second)
    ] == [(serial, like.instrument.model, like.instrument.capacity) for serial in ("N-1", "N-2")]
    assert (second.order_number, second.received_on, second.place) == ("PO 77", today, "Hall 2")
    planned, model = (current_document(one)["tables"]["indications"] for one in (second, like))
    assert [(row["load"], row.get("reading")) for row in planned] == [(row["load"], None) for row in model]


def test_opening_twice_makes_no_second_draft(technician, like):
    order = order_like(technician, like, "N-1", like.instrument.serial_number)
    services.add_serial_numbers(technician, order, ["n-1", like.instrument.serial_number], like)
    assert [services.open_item(technician, item) for item in order.items.all()] == sessions_of(order)
    assert (CalibrationSession.objects.count(), Instrument.objects.count(), sessions_of(order)[1]) == (2, 2, like)
    with pytest.raises(Refused, match=f"still to be calibrated for order {order}"):
        order_like(technician, like, "N-1")


def test_one_bad_serial_number_stores_nothing(technician, like):
    other = register(technician, Customer(name="Other Works"))
    foreign = Instrument(customer=other, name="Balance", serial_number="F-1", model=like.instrument.model)
    register(technician, foreign)
    for numbers, pattern, cause in (
        (["N-1", "F-1"], like, "belongs to Other Works"),
        ([like.instrument.serial_number, "N-9"], None, "No instrument has the serial number N-9"),
    ):
        with pytest.raises(Refused, match=cause):
            services.receive(
                technician, Order(customer=like.instrument.customer), serial_numbers=numbers, pattern=pattern
            )
    assert (Order.objects.count(), Instrument.objects.count()) == (0, 2)


def test_an_instrument_without_a_past_waits_for_its_method(technician, client_of, equipment):
    instrument, standards = equipment("balance-cg-18")
    order = services.receive(technician, Order(customer=instrument.customer, reference="PO 1"), picked=[instrument])
    assert stages(order) == ["waiting"]
    opening = client_of(technician).post(reverse("order-item-open", args=[order.items.get().pk]))
    assert opening["Location"] == f"{reverse('session-new')}?instrument={instrument.pk}"
    session = open_session(technician, instrument, "balance-cg-18", standards=standards)
    assert (sessions_of(order), session.order_number) == ([session], "PO 1")


def test_drafts_follow_their_order_except_where_someone_has_changed_them(technician, like):
    order = order_like(technician, like, "N-1", "N-2")
    own = sessions_of(order)[1]
    own.order_number = "Call-off 3"
    change_details(technician, own)
    order.reference = "PO 78"
    services.save_order(technician, order)
    assert [one.order_number for one in sessions_of(order)] == ["PO 78", "Call-off 3"]
    order.customer = register(technician, Customer(name="Other Works"))
    with pytest.raises(ValidationError, match="stays with their owner"):
        services.save_order(technician, order)


def test_an_item_follows_its_adjustment(technician, like):
    order = order_like(technician, like, "N-1")
    as_left = adjust_now(technician, measure_like(technician, sessions_of(order)[0], like))
    assert sessions_of(order) == [as_left]


@pytest.mark.parametrize("typed", [False, True])
def test_a_sheet_from_reception_is_dated_by_its_readings_unless_the_date_was_typed(technician, laboratory, like, typed):
    today, order = laboratory.today(), order_like(technician, like, "N-1")
    item = order.items.get()
    item.dated_on = item.session.measured_on = today - timedelta(3)
    if typed:
        change_details(technician, item.session)
    else:  # as if it had been opened then
        CalibrationSession.objects.filter(pk=item.session_id).update(measured_on=item.dated_on)
    save_record(technician, item)
    assert submit(technician, measure_like(technician, item.session, like)).measured_on == today - timedelta(3 * typed)


def test_removing_discards_only_a_sheet_without_readings(technician, like):
    order = order_like(technician, like, "N-1", "N-2")
    blank, begun = sessions_of(order)
    measure_like(technician, begun, like)
    services.cancel_order(technician, order, "Not wanted")
    assert [CalibrationSession.objects.get(pk=one.pk).status for one in (blank, begun)] == ["discarded", "draft"]
    with pytest.raises(Refused, match="cancelled"):
        services.add_serial_numbers(technician, order, ["N-3"], like)


def test_a_customer_s_request_gets_its_sheets_when_it_is_received(technician, client_of, issued):
    instrument = issued("balance-cg-18").instrument
    contact = save_contact(technician, Contact(customer=instrument.customer, email="buyer@example.org"))
    order = services.request_recalibration(contact, [instrument])
    assert (order.status, stages(order)) == ("draft", ["waiting"])
    client_of(technician).post(reverse("order-edit", args=[order.pk]), {"based_on": order.version})
    assert (Order.objects.get().status, stages(order)) == ("open", ["draft"])


def test_tags_and_the_home_page_s_box_lead_to_the_work(technician, client_of, like):
    client, order = client_of(technician), order_like(technician, like, "N-1", "N-2", reference="<b>PO 77")
    sheet = sessions_of(order)[1].get_absolute_url()
    for typed, page in (
        (f"{order}-2", sheet),
        (f"https://lab.example.org/t/{order}-2/", sheet),
        ("N-2", sheet),
        (order.number.lower(), order.get_absolute_url()),
        ("PO 77", order.get_absolute_url()),
    ):
        assert client.get(reverse("search"), {"q": typed, "go": "work"})["Location"] == page
    assert client.get(f"/t/{order}-2/")["Location"] == sheet
    for paper in ("order-tags", "order-receipt"):
        printed = pdf_text(client.get(reverse(paper, args=[order.pk])).content)
        assert all(text in printed for text in (f"{order}-1", f"{order}-2", "N-1", "N-2"))
    assert "<b>PO 77" in printed
    assert "<b>PO" not in client.get("/").text


def test_what_was_done_to_one_balance_is_not_carried_to_a_like_one(technician, like):
    edit_cells(technician, like, [CellEdit(table="parameters", row=1, column="adjusted", value="true", based_on=1)])
    like.refresh_from_db()
    like.deviations, like.remarks = "No draught shield", "Levelled by us"
    change_details(technician, like)
    (other,) = sessions_of(order_like(technician, like, "N-1"))
    assert (other.deviations, other.remarks, current_document(other)["parameters"].get("adjusted")) == ("", "", None)


def sold(technician, instrument):
    instrument = Instrument.objects.get(pk=instrument.pk)
    instrument.customer = register(technician, Customer(name="Second-hand Ltd"))
    return register(technician, instrument)


def test_a_sold_instrument_leaves_the_order_and_the_former_site(technician, like):
    order = order_like(technician, like, like.instrument.serial_number, reference="PO 5", place="Hall 2")
    sold(technician, like.instrument)
    kept = CalibrationSession.objects.get(pk=like.pk)
    assert (stages(order), kept.status, kept.order_number, kept.place) == ([], "draft", "", "")
    assert "place_of_use" in current_document(kept)["parameters"]
    assert "place_of_use" not in current_document(calibrate_again(technician, kept))["parameters"]


def test_neither_the_owner_nor_the_reference_changes_under_a_review(technician, like):
    order = order_like(technician, like, like.instrument.serial_number, reference="PO 78")
    submit(technician, CalibrationSession.objects.get(pk=like.pk))
    with pytest.raises(ValidationError, match="is in review"):
        sold(technician, like.instrument)
    order = Order.objects.get(pk=order.pk)
    order.notes = "Fragile"
    services.save_order(technician, order).reference = "PO 79"
    with pytest.raises(Refused, match="Recall these"):
        services.save_order(technician, order)


def test_search_finds_the_order_number_of_a_certificate_without_an_order(issued, technician, client_of):
    certificate = issued(order_number="PO 78")
    assert client_of(technician).get(reverse("search"), {"q": "po 78"}).url == certificate.get_absolute_url()
