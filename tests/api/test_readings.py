import io
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from lxml import html

from instruments.models import Reading
from instruments.planning.services import open_session
from instruments.sessions.services import submit
from laboratory.changes.services import save_record
from laboratory.models import AuditEntry, Token
from tests.support.api import TokenClient, first_error

SAMPLE = {"series": "x1", "force": "1", "signal": "2"}


@pytest.fixture
def rig(api_of, technician):
    return api_of(technician, "push")


@pytest.fixture
def readings(technician, equipment):
    session = open_session(technician, equipment("force-dkd-r-3-9")[0], "force-dkd-r-3-9", lay_out=False)
    return f"sessions/{session.pk}/readings/"


def test_json_numbers_keep_their_digits_and_each_row_its_origin(rig, readings):
    body = '{"table": "steps", "rows": [{"force": 1.0, "x1": 2000.00, "x2": 0.1000000000000000055, "rig_time": "%s"}]}'
    assert rig.post(readings, body % "2025-03-01T14:30:00+01:00").json()["ids"] == ["steps-1"]
    (row,) = rig.get(f"{readings}?table=steps").json()["results"]
    assert row["values"] == {"force": "1.0", "x1": "2000.00", "x2": "0.1000000000000000055"}
    assert (row["token"], row["recorded_by"], row["rig_time"]) == ("rig", "technician", "2025-03-01T14:30:00+01:00")
    assert first_error(rig.post(readings, body % "noon")) == (400, "steps", 1, "rig_time")


def test_fifty_thousand_rows_are_stored_all_or_nothing_and_paged(rig, readings):
    rows = [SAMPLE | {"force": str(number)} for number in range(50_000)]
    bad = [*rows[:-1], SAMPLE | {"signal": "NaN"}]
    assert first_error(rig.post(readings, {"table": "ramps", "rows": bad})) == (400, "ramps", 50_000, "signal")
    assert not Reading.objects.filter(table="ramps").exists()
    assert rig.post(readings, {"table": "ramps", "rows": rows}).json()["rows"] == 50_000
    first = rig.get(f"{readings}?table=ramps&limit=3").json()
    second = rig.get(first["next"].split("/api/v1/")[1]).json()
    assert [row["values"]["force"] for row in first["results"] + second["results"]] == list("012345")


def test_a_key_replays_its_answer_also_after_submission(rig, measured, technician):
    session = measured()
    url, body = f"sessions/{session.pk}/readings/", {"table": "ambient", "rows": [{"temperature": "20.1"}]}
    first = rig.post(url, body, Idempotency_Key="k")
    assert rig.post(url, body | {"rows": [{"temperature": "20.10"}]}, Idempotency_Key="k").status_code == 422
    submit(technician, session)
    again = rig.post(url, body, Idempotency_Key="k")
    assert (again.status_code, again.json(), again["Idempotent-Replayed"]) == (201, first.json(), "true")
    assert session.readings.filter(table="ambient").count() == 3
    assert rig.post(url, body, Idempotency_Key="other").status_code == 409


def test_rows_fill_a_laid_out_sheet_in_order(rig, laid_out):
    url = f"sessions/{laid_out().pk}/readings/"
    rows = [{"reading": "0.00"}, {"reading": "S S  400.01 g"}, {"load": 0, "reading": "0.01"}]
    assert rig.post(url, {"table": "linearity", "rows": rows}).json()["ids"] == [f"linearity-{n}" for n in (1, 2, 3)]
    assert rig.get(f"{url}linearity-2/").json()["values"]["reading"] == "400.01"
    for text in ("1,200", "S D  800.00 g"):
        assert first_error(rig.post(url, {"table": "linearity", "rows": [{"reading": text}]})) == (
            400,
            "linearity",
            1,
            "reading",
        )


def test_a_file_is_read_asked_about_and_kept(rig, readings):
    def send(**answers):
        file = io.BytesIO("Force (N);x1\n1000;2,125\n".encode("utf-16"))
        return rig.client.post(
            f"/api/v1/{readings}", {"table": "steps", "file": file, **answers}, headers={"Idempotency-Key": "f"}
        )

    assert "decimal_sign=comma" in send().json()["errors"][0]["message"]
    assert "converted" in send(decimal_sign="comma").json()["remarks"][0]
    assert send(decimal_sign="comma")["Idempotent-Replayed"]
    reading = Reading.objects.get(table="steps")
    assert (reading.values, reading.recording.source.size) == ({"force": "1.000", "x1": "2.125"}, 50)


def test_a_correction_needs_a_reason_and_the_current_etag(rig, readings):
    rig.post(readings, {"table": "steps", "rows": [{"force": "1", "x1": "2.0"}]})
    url, body = f"{readings}steps-1/", {"values": {"x1": "2.10"}, "reason": "Misread"}
    tag = rig.get(url)["ETag"]
    assert rig.patch(url, body).status_code == 428
    assert first_error(rig.patch(url, {"values": body["values"]}, If_Match=tag)) == (400, None, None, "reason")
    assert first_error(rig.patch(url, body | {"values": {"x1": "two"}}, If_Match=tag)) == (400, "steps", 1, "x1")
    assert rig.patch(url, body, If_Match=tag).json()["values"]["x1"] == "2.10"
    assert rig.patch(url, body | {"values": {"x1": "3"}}, If_Match=tag).status_code == 412
    assert [row.values["x1"] for row in Reading.objects.filter(table="steps").order_by("revision")] == ["2.0", "2.10"]


@pytest.mark.parametrize(
    "body",
    [
        "",
        "[]",
        "{",
        b"\xff\xfe\x00",
        "[" * 100_000,
        '{"table": "ramps", "rows": [{"force": ' + "[" * 900 + "]" * 900 + "}]}",
        '{"table": "ramps", "rows": [{"force": ' + "9" * 9000 + "}]}",
        '{"table": "ramps", "rows": [{"force": 1e999}]}',
        '{"table": "ramps", "rows": [{"force": Infinity}]}',
        '{"table": "ramps", "rows": [{"force": 1, "force": 2}]}',
        '{"table": "ramps", "rows": [{"\\ud800": 1}]}',
        '{"table": "ramps", "rows": [{"series": "\\u0000"}]}',
        '{"table": "ramps", "rows": [null]}',
        '{"table": "ramps", "rows": [{}]}',
        '{"table": "ramps", "rows": {}}',
        '{"table": "parameters", "rows": [{"model": "force"}]}',
        '{"table": "ramps", "rows": [{"force": 1}], "colour": 1}',
    ],
    ids=lambda body: repr(body[:50]),
)
def test_bad_input_is_refused_in_the_one_shape(rig, readings, body):
    answer = rig.post(readings, body, Idempotency_Key="k")
    assert answer.status_code == 400
    assert set(answer.json()["errors"][0]) == {"code", "message", "table", "row", "column"}
    assert Reading.objects.count() == 1  # the parameters


def test_limits(rig, readings, settings, monkeypatch):
    assert rig.post(readings, " " * (32 * 2**20 + 1)).status_code == 413
    assert rig.get("nothing/").json()["errors"][0]["code"] == "not_found"
    monkeypatch.setattr("calibration_lab.api.access.time", type("Clock", (), {"time": staticmethod(lambda: 30.0)}))
    settings.API_REQUESTS_PER_MINUTE = 3
    answers = [rig.get(readings) for _count in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert answers[-1]["Retry-After"] == "30"


def test_a_token_is_shown_once_and_stops_at_once(technician, client_of):
    client = client_of(technician)

    def make(**more):
        page = client.post(reverse("tokens"), {"name": "Rig 1", "scope": "read", **more})
        rig = TokenClient(html.fromstring(page.content).get_element_by_id("secret").text)
        assert rig.get("sessions/").status_code == 200
        return rig, Token.objects.first()

    revoked, token = make()
    kept = [client.get(reverse("tokens")).content, *Token.objects.values(), *AuditEntry.objects.values()]
    assert revoked.secret not in str(kept)
    client.post(reverse("token-revoke", args=[token.pk]))
    expired, token = make(days=1)
    assert timedelta(hours=23) < token.expires_at - timezone.now() <= timedelta(1)
    Token.objects.filter(pk=token.pk).update(expires_at=timezone.now())
    orphaned, _token = make()
    assert [rig.get("sessions/").status_code for rig in (revoked, expired, orphaned)] == [401, 401, 200]
    assert client.get("/api/v1/sessions/").status_code == 401  # a browser's sign-in is no token
    technician.refresh_from_db()
    technician.is_active = False
    save_record(None, technician)
    assert orphaned.get("sessions/").status_code == 401


def test_the_pages_of_a_session_open_straight_after_a_large_push(rig, readings, technician, client_of):
    """PostgreSQL has not counted the rows yet, and a query that it plans badly runs into the time-out."""
    rig.post(readings, {"table": "ramps", "rows": [SAMPLE] * 30_000})
    rig.patch(f"{readings}ramps-7/", {"values": {"signal": "3"}, "reason": "A spike"}, If_Match="1")
    client, session = client_of(technician), f"/{readings.removesuffix('readings/')}"
    assert "first of 30000 samples" in client.get(session).text
    assert "A spike" in client.get(f"{session}review/").text
    for page in ("state/?since=1", "state/?since=2", "import/ramps/", "details/", "worksheet/"):
        assert client.get(session + page).status_code == 200
