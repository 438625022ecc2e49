import csv
import hashlib
import hmac
import json
from io import StringIO

import pytest
from django.db import DatabaseError, transaction

from instruments.models import Customer
from instruments.register.services import register
from laboratory.errors import WrongKey
from laboratory.models import AuditEntry
from laboratory.triggers import drop_triggers, faulty_triggers


def test_each_hash_is_an_hmac_over_the_entry_and_the_hash_before(customer, settings):
    last, earlier = AuditEntry.objects.all()[:2]
    at = last.at.strftime("%Y-%m-%dT%H:%M:%S.%f+00:00")
    who, what = [last.actor_id, "technician", ""], ["created", "instruments.customer", customer.pk, "Test Customer"]
    message = json.dumps(["entry", earlier.hash, last.id, at, *who, *what, {}, last.after, ""], separators=(",", ":"))
    assert last.hash == hmac.new(settings.KEYS["audit"].encode(), message.encode(), hashlib.sha256).hexdigest()


def test_under_another_key_nothing_is_written(technician, settings):
    settings.KEYS = settings.KEYS | {"audit": "of another laboratory"}
    with pytest.raises(WrongKey):
        register(technician, Customer(name="Unseen"))
    assert not Customer.objects.exists()


def test_triggers_exist_after_all_migrations_and_refuse_changes(technician):
    assert faulty_triggers() == {}
    for change in (lambda: AuditEntry.objects.update(reason="x"), lambda: AuditEntry.objects.all().delete()):
        with pytest.raises(DatabaseError, match="permanent"), transaction.atomic():
            change()
    drop_triggers()
    assert "laboratory_auditentry_no_update" in faulty_triggers()


def test_the_trail_is_filtered_and_exported_with_no_formula(client_of, technician, quality_manager, customer):
    customer.name = "=1+1"
    register(technician, customer, "<b>renamed</b>")
    client = client_of(quality_manager)
    page = client.get("/audit/", {"action": "changed", "actor": technician.pk})
    assert len(page.context["page"]) == 1
    assert "<del>Test Customer</del> → =1+1" in " ".join(page.text.split())
    assert "&lt;b&gt;renamed" in page.text
    assert not client.get("/audit/", {"until": "2001-01-01"}).context["page"]

    exported = b"".join(client.get("/audit/", {"text": "renamed", "export": "csv"}).streaming_content)
    (row,) = csv.DictReader(StringIO(exported.decode("utf-8-sig")))
    assert (row["subject_name"], json.loads(row["before"])) == ("'=1+1", {"name": "Test Customer"})
