"""Orders, contacts and deliveries are part of the record: `verify` names a change, and a backup holds them."""

import pytest
from django.db import DatabaseError, connection, transaction

from calibration_lab.operations.verification import verify
from laboratory.triggers import triggers_lifted
from orders.contacts.services import save_contact
from orders.delivery.services import hand_over
from orders.models import Contact
from tests.support.orders import issued_order

SECRET = {"CALIBRATION_LAB_BACKUP_PASSPHRASE": "throw-away"}
TAMPERING = {
    "UPDATE orders_order SET reference = 'Other'": "reference is 'Other', and the audit trail has 'PO 77'",
    "UPDATE orders_order SET status = 'open'": "status is 'open'",
    "DELETE FROM orders_order": "has been deleted",
    "UPDATE orders_orderitem SET session_id = NULL": "session is None",
    "DELETE FROM orders_orderitem": "has been deleted",
    "UPDATE orders_contact SET email = 'other@example.org'": "email is 'other@example.org'",
    "UPDATE orders_contact SET uses_portal = true": "uses_portal is True",
    "DELETE FROM orders_contact": "has been deleted",
    "UPDATE orders_delivery SET recipient = 'Other'": "recipient is 'Other'",
    "UPDATE orders_delivery SET sent_at = NULL": "sent_at is None",
    "DELETE FROM orders_delivery": "has been deleted",
    "UPDATE orders_enclosure SET certificate_id = certificate_id + 1": "certificate is",
    "DELETE FROM orders_enclosure": "has been deleted",
    "INSERT INTO orders_enclosure (version, delivery_id, certificate_id) "
    "SELECT version, delivery_id, certificate_id FROM orders_enclosure": "without an audit entry",
    "UPDATE certificates_submission SET overview = '{}'": "what was submitted has been changed",
}


def test_each_change_is_named(technician, quality_manager, measured, customer):
    save_contact(technician, Contact(customer=customer, email="buyer@example.org"))
    order, _certificates = issued_order(
        technician, quality_manager, measured("balance-cg-18"), "N-1", reference="PO 77"
    )
    hand_over(technician, order, "Goods inwards")
    assert list(verify()) == []
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":  # it changes no trigger while checks are pending
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
        for statement in ("UPDATE orders_delivery SET recipient = 'Other'", "DELETE FROM orders_enclosure"):
            with pytest.raises(DatabaseError), transaction.atomic():
                cursor.execute(statement)
        for statement, named in TAMPERING.items():
            savepoint = connection.savepoint()
            with triggers_lifted():
                if connection.vendor == "postgresql":
                    cursor.execute("SET LOCAL session_replication_role = replica")  # no foreign keys either
                cursor.execute(statement)
            assert named in "\n".join(map(str, verify())), statement
            connection.savepoint_rollback(savepoint)


def test_a_backup_takes_them_from_sqlite_into_postgresql(start_lab, tmp_path):
    def records(lab):
        return [lab.api("GET", path, status=200).json() for path in (f"orders/{order}/", "contacts/")]

    small = start_lab("default")
    session, order = small.measured(), small.api("POST", "orders/", {"customer": 1, "reference": "PO 77"}).json()["id"]
    small.api("POST", "contacts/", {"customer": 1, "email": "buyer@example.org"}, status=201)
    small.api("POST", f"orders/{order}/items/", {"instruments": [small.known["balance-sit"]["instrument"]]})
    small.api("POST", f"sessions/{session}/submit/", status=200)
    small.approve(session)
    small.api("POST", f"orders/{order}/deliver/", {"received_by": "Goods inwards"})
    before = records(small)
    assert (before[0]["status"], len(before[0]["deliveries"]), len(before[1]["results"])) == ("done", 1, 1)
    assert small.run("backup", tmp_path / "backup", **SECRET).returncode == 0
    small.kill()

    large = start_lab("production", "empty")
    restored = large.run("restore", tmp_path / "backup", **SECRET)
    assert (restored.returncode, "Intact: 1 certificates" in restored.stdout) == (0, True), restored
    large.known = small.known
    large.serve()
    assert records(large) == before
    assert large.api("POST", "orders/", {"customer": 1}, status=201).json()["id"] == order + 1
    large.sql("UPDATE orders_contact SET email = 'other@example.org'")
    assert "DIFFERS contact 1: email" in large.run("verify").stdout
