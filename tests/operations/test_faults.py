"""Real processes are killed, cut off and starved. What was acknowledged must be there, once."""

import resource
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import requests

from tests.support.pages import pdf_text
from tests.support.services import wait_for

KINDS = ("default", "production")


def long_run(trials=10_000_000):
    names = [f"x{number}" for number in range(24)]
    inputs = [{"name": name, "value": "1", "u": "0.01", "distribution": "t", "dof": "9"} for name in names]
    outputs = [{"name": "y", "expression": " + ".join(f"sin({name})" for name in names)}]
    return {"procedure": "budget", "parameters": {"trials": trials}, "tables": {"outputs": outputs, "inputs": inputs}}


def sample(number):
    return {"table": "ramps", "rows": [{"series": "x1", "force": str(number), "signal": "1.0"}]}


def forces(lab, session):
    return [int(row["force"]) for row in lab.api("GET", f"sessions/{session}/document/").json()["tables"]["ramps"]]


def test_a_celery_worker_evaluates_and_issues_on_postgresql(start_lab):
    lab = start_lab("production")
    session = lab.measured()
    evaluation = lab.api("POST", f"sessions/{session}/evaluate/", status=202).json()["id"]
    lab.finishes()
    results = lab.api("GET", f"evaluations/{evaluation}/").json()["results"]
    assert results["points"][10]["correction"] == pytest.approx(-0.033, abs=0.0005)  # the guide's, at 4000 g
    lab.api("POST", f"sessions/{session}/submit/", status=200)
    certificate = lab.approve(session).json()["id"]
    assert lab.finishes() == [("uncertainty.evaluate", "done", 1), ("certificates.render", "done", 1)]
    assert "−0,033 0,014" in pdf_text(lab.api("GET", f"certificates/{certificate}/pdf/").content)
    lab.assert_intact()


@pytest.mark.parametrize("kind", KINDS)
def test_work_that_was_killed_ends_once_within_a_minute(start_lab, kind):
    lab = start_lab(kind)
    session = lab.submitted()
    lab.api("POST", "evaluations/", long_run(6_000_000), status=202)
    wait_for(lambda: lab.jobs()[0][1] == "running")
    lab.approve(session)
    wait_for(lambda: lab.jobs()[1][1] == "running", pause=0.01)
    lab.kill(*(["web"] if kind == "default" else ["certificates", "evaluations"]))
    assert [status for _task, status, _attempts in lab.jobs()] == ["running", "running"]
    lab.serve() if kind == "default" else lab.work()
    assert lab.finishes(60) == [("uncertainty.evaluate", "done", 2), ("certificates.render", "done", 2)]
    assert lab.sql("SELECT count(*) FROM laboratory_auditentry WHERE action = 'sealed'") == [(1,)]
    lab.assert_intact()


@pytest.mark.parametrize("kind", KINDS)
def test_no_acknowledged_reading_is_lost_or_doubled_when_the_server_is_killed(start_lab, kind):
    lab = start_lab(kind, "serving")
    session, acknowledged, unanswered = lab.open(), [], []

    def push(number):
        return lab.api("POST", f"sessions/{session}/readings/", sample(number), Idempotency_Key=str(number), status=201)

    def rig(first):
        for number in range(first, first + 5000):
            try:
                push(number)
            except requests.RequestException:
                unanswered.append(number)
                return
            acknowledged.append(number)

    rigs = [threading.Thread(target=rig, args=[10_000 * index]) for index in range(1, 5)]
    for thread in rigs:
        thread.start()
    wait_for(lambda: len(acknowledged) > 60)
    lab.kill("web")
    for thread in rigs:
        thread.join()
    lab.serve()
    assert set(acknowledged) <= set(forces(lab, session))
    for number in unanswered:
        push(number)
    assert sorted(forces(lab, session)) == sorted(acknowledged + unanswered)
    lab.assert_intact()


def test_work_goes_on_while_redis_is_emptied_silent_or_down(start_lab, redis_server):
    lab = start_lab("production", "serving")

    def calibrate():
        session = lab.measured()
        lab.api("POST", f"sessions/{session}/evaluate/", status=202)
        lab.api("POST", f"sessions/{session}/submit/", status=200)
        lab.approve(session)

    calibrate()
    wait_for(lambda: redis_server.client.llen("certificates"))
    redis_server.client.flushall()
    redis_server.silence()
    calibrate()
    redis_server.stop()
    lab.work()
    calibrate()
    assert lab.http().get(f"{lab.url}/health/ready/").json() == {"status": "ready", "broker": "down"}
    assert {status for _task, status, _attempts in lab.jobs()} == {"pending"}
    redis_server.start()
    assert [(status, attempts) for _task, status, attempts in lab.finishes(90)] == [("done", 1)] * 6


def test_a_restart_of_the_database_gives_a_clear_error_and_is_outlived(start_lab, postgres):
    lab = start_lab("production")
    session = lab.open()
    lab.api("POST", f"sessions/{session}/readings/", sample(1), status=201)
    postgres.stop()
    try:
        refused = lab.api("POST", f"sessions/{session}/readings/", sample(2), status=503)
        assert "database is not available" in refused.json()["errors"][0]["message"]
        page = lab.http().get(f"{lab.url}/sign-in/")
        assert (page.status_code, "database is not available" in page.text) == (503, True)
        assert [lab.http().get(f"{lab.url}/health/{probe}/").status_code for probe in ("live", "ready")] == [200, 503]
    finally:
        postgres.start()
    lab.api("POST", f"sessions/{session}/readings/", sample(3), status=201)
    assert forces(lab, session) == [1, 3]
    lab.approve(lab.submitted())
    assert [status for _task, status, _attempts in lab.finishes()] == ["done"]
    lab.assert_intact()


_DISK_FULL = """
CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE EXCEPTION 'No space left on device' USING ERRCODE = 'disk_full'; END $$;
CREATE TRIGGER full_disk BEFORE INSERT ON laboratory_auditentry FOR EACH ROW EXECUTE FUNCTION full_disk()
"""


@pytest.mark.parametrize("kind", KINDS)
def test_a_full_disk_leaves_no_half_written_record(start_lab, kind):
    """SQLite's files really cannot grow. PostgreSQL is made to raise its error between the rows and their entry."""
    lab = start_lab(kind, "serving")
    session, server = lab.open(), psutil.Process(lab.processes["web"].pid)
    rows = {"table": "ramps", "rows": [sample(number)["rows"][0] for number in range(8000)]}
    if kind == "default":
        lab.sql("PRAGMA wal_checkpoint(TRUNCATE)")
        server.rlimit(resource.RLIMIT_FSIZE, (500_000, resource.RLIM_INFINITY))
    else:
        lab.sql(_DISK_FULL)
    refused = lab.api("POST", f"sessions/{session}/readings/", rows, Idempotency_Key="big", status=503)
    assert "disk is full" in refused.json()["errors"][0]["message"]
    assert lab.sql("""SELECT count(*) FROM instruments_reading WHERE "table" = 'ramps'""") == [(0,)]
    if kind == "default":
        server.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    else:
        lab.sql("DROP TRIGGER full_disk ON laboratory_auditentry")
    lab.api("POST", f"sessions/{session}/readings/", rows, Idempotency_Key="big", status=201)
    assert forces(lab, session) == list(range(8000))
    lab.assert_intact()


@pytest.mark.parametrize("kind", KINDS)
def test_fifty_approvals_at_once_each_clicked_twice(start_lab, kind):
    lab = start_lab(kind, "serving")
    sessions = [lab.submitted() for _count in range(50)]
    with ThreadPoolExecutor(100) as pool:
        answers = list(pool.map(lambda session: lab.approve(session, None), sorted(sessions * 2)))
    assert sorted(answer.status_code for answer in answers) == [201] * 50 + [409] * 50
    issued = lab.sql("SELECT serial, session_id FROM certificates_certificate ORDER BY serial")
    assert [serial for serial, _session in issued] == list(range(1, 51))
    assert sorted(session for _serial, session in issued) == sessions
    assert len(lab.jobs()) == 50
    lab.kill()
    lab.assert_intact()


@pytest.mark.parametrize("kind", KINDS)
def test_twin_pushes_that_arrive_at_once_are_stored_once(start_lab, kind):
    lab = start_lab(kind, "serving")
    session = lab.open()

    def push(number):
        return lab.api("POST", f"sessions/{session}/readings/", sample(number), Idempotency_Key=str(number), status=201)

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(push, sorted([*range(10)] * 8)))
    assert len({answer.text for answer in answers}) == 10
    assert sorted(forces(lab, session)) == list(range(10))


@pytest.mark.parametrize("kind", KINDS)
def test_long_runs_hold_up_no_certificate_and_can_be_cancelled(start_lab, kind):
    lab = start_lab(kind)
    session = lab.submitted()
    runs = [lab.api("POST", "evaluations/", long_run(), status=202).json()["id"] for _count in range(8)]
    wait_for(lambda: lab.jobs()[0][1] == "running")
    lab.approve(session)
    wait_for(lambda: lab.jobs()[-1][1] == "done")
    assert "pending" in [status for _task, status, _attempts in lab.jobs()]
    for run in reversed(runs):
        lab.api("POST", f"evaluations/{run}/cancel/")
    assert "cancelled" in lab.api("GET", f"evaluations/{runs[-1]}/").json()["errors"][0]["message"]
    # The workers are free again: they would not reach this one for minutes if the runs went on.
    short = lab.api("POST", "evaluations/", long_run(10_000), status=202).json()["id"]
    lab.finishes(30)
    assert lab.api("GET", f"evaluations/{short}/").json()["status"] == "done"
