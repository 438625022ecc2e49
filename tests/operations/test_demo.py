from datetime import UTC, datetime, timedelta

from django.utils import timezone

from calibration_lab.demo.services import prepare_demo
from calibration_lab.operations.verification import verify
from certificates.models import Certificate
from laboratory.models import AuditEntry, Job, Laboratory, User
from orders.models import Order, OrderItem
from tests.support.pages import text


def test_the_demo_is_a_year_of_work(db, settings, tmp_path, client_of, client):
    settings.DATA_DIR = tmp_path
    prepare_demo("http://127.0.0.1:8000", lambda _step: None)
    assert abs(timezone.now() - datetime.now(UTC)) < timedelta(seconds=5)
    assert list(verify()) == []
    times, today = list(AuditEntry.objects.order_by("id").values_list("at", flat=True)), Laboratory.current().today()
    assert times == sorted(times)
    assert times[-1] <= timezone.now()

    certificates = list(Certificate.objects.order_by("number"))
    days = [one.issued_on for one in certificates]
    assert days == sorted(days)
    assert all(one.measured_on <= one.issued_on == one.approved_at.date() < today for one in certificates)
    assert len({day.month for day in days if today - day < timedelta(365)}) >= 9
    assert [one for one in certificates if one.replaces_id]
    assert [one for one in certificates if one.content.as_found]
    assert not [one for one in certificates if one.justifications]

    assert {item.stage for item in OrderItem.objects.with_stage()} == set(OrderItem.Stage) - {"withdrawn"}
    assert set(Order.objects.values_list("status", flat=True)) == {"draft", "open", "done"}
    assert Order.objects.filter(status="open", promised_on__lt=today).count() == 1
    assert not Job.objects.filter(task="orders.send", status="pending").exists()
    home = client_of(User.objects.get(username="technician")).get("/")
    for part in ("sent_back", "waiting", "undelivered_orders", "due", "standards", "drafts"):
        assert home.context[part], part
    assert "Could not be sent" not in text(home)

    link = client.post("/portal/sign-in/", {"email": "quality@pharma.example"})["Location"]
    own = text(client.post(link, follow=True))
    assert ("LW-118211" in own, "DEMO-" in own, "LW-120077" in own) == (True, True, False)
