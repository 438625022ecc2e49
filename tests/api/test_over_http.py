"""Against a live server: the documented examples, and the `push` command."""

import os
import pty
import re
import select
import signal
import subprocess
import sys
import time
import tty

import pytest

from certificates.issuing.services import approve
from instruments.models import CalibrationSession
from instruments.readings.rows import current_rows
from tests.support.lab import COMMAND, PASSWORD, ROOT, clean_environment
from tests.support.pages import pdf_text
from tests.support.services import wait_for
from uncertainty.procedures.examples import all_examples


def test_the_dkd_example_from_token_to_certificate(start_lab):
    lab, example = start_lab("default"), all_examples()["force-dkd-force-model"]

    def made(path, body):
        return lab.api("POST", path, body, status=201).json()["id"]

    customer = made("customers/", {"name": "Kraft & Söhne"})
    instrument = made("instruments/", {"customer": customer, "name": "Transducer", "serial_number": "77"})
    standard = made("standards/", {"name": "Machine", "serial_number": "1", "unit": "kN"})
    dates = {"calibrated_on": "2020-01-01", "valid_until": "2999-01-01"}
    made(
        f"standards/{standard}/certificates/",
        {"number": "1", "issuer": "PTB", **dates, "values": [{"nominal": 10, "U": 0.01}]},
    )
    opening = {"instrument": instrument, "standards": [standard], "certificate_format": "dkd"}
    session = made("sessions/", opening | {name: example.document[name] for name in ("procedure", "parameters")})
    for table, rows in (example.document["tables"] | {"ambient": example.demo["ambient"]}).items():
        lab.api("POST", f"sessions/{session}/readings/", {"table": table, "rows": rows}, status=201)
    evaluation = lab.api("POST", f"sessions/{session}/evaluate/", status=202).json()["id"]
    results = wait_for(lambda: lab.api("GET", f"evaluations/{evaluation}/").json()["results"])
    assert results["points"][3]["W"] == pytest.approx(0.00696, abs=0.000005)  # the paper's, at 4 kN
    lab.api("POST", f"sessions/{session}/submit/", status=200)
    assert {check["outcome"] for check in lab.api("GET", f"sessions/{session}/checks/").json()["results"]} == {"passed"}
    lab.api("POST", f"sessions/{session}/approve/", {"password": PASSWORD}, status=403)
    lab.api("POST", f"sessions/{session}/approve/", {"password": "other"}, by="quality_manager", status=403)
    certificate = lab.approve(session).json()["id"]
    printed = pdf_text(lab.api("GET", f"certificates/{certificate}/pdf/", Accept="application/pdf").content)
    assert ("Kraft & Söhne" in printed, " 0,70 " in printed) == (True, True)
    assert "Kraft &amp; Söhne" in lab.api("GET", f"certificates/{certificate}/dcc/").content.decode()


def test_the_examples_of_the_manual(server, api_of, technician, quality_manager, equipment, tmp_path):
    equipment("balance-sit")
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.DOTALL)
    assert [language for language, _code in blocks] == ["sh", "python", "sh"]
    variables = {"LAB": server, "CALIBRATION_LAB_TOKEN": api_of(technician).secret, "no_proxy": "localhost,127.0.0.1"}

    def run(index):
        language, code = blocks[index]
        command = [sys.executable, "-c", code] if language == "python" else ["bash", "-euc", code]
        done = subprocess.run(command, env=clean_environment(**variables), cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert '"serial_number":"V41-20873"' in run(0)
    variables["SESSION"] = run(1).split()[-1]
    certificate = approve(quality_manager, CalibrationSession.objects.get(pk=variables["SESSION"]), PASSWORD)
    run(2)
    assert certificate.number in pdf_text((tmp_path / "certificate.pdf").read_bytes())


def push(url, token, session, table, *options, **streams):
    words = [*COMMAND, "push", "--url", url, "--session", str(session), "--table", table, *options]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(words, env=clean_environment(CALIBRATION_LAB_TOKEN=token), cwd=ROOT, text=True, **pipes)


@pytest.fixture
def cable():
    """A pseudo-terminal in place of a balance's cable."""
    balance, computer = pty.openpty()
    tty.setraw(computer)
    yield balance, os.ttyname(computer)
    os.close(balance)
    os.close(computer)


@pytest.fixture
def port(cable):
    return (lambda lines: os.write(cable[0], lines.encode())), cable[1]


def stream(*loads):
    return "".join(f"US,GS,  {load}1 g\r\n" * 3 + f"ST,GS,  {load} g\r\n" * 15 for load in loads)


def test_a_streaming_balance_gives_one_reading_for_each_settled_load(server, api_of, technician, laid_out, port):
    session, (send, name) = laid_out(), port
    with push(server, api_of(technician, "push").secret, session.pk, "linearity", name, "--count", "4") as client:
        assert "Listening" in client.stderr.readline()
        send("00 g\r\n" + stream("0.00", "400.01", "0.01", "799.99"))
        assert client.wait(60) == 0
    rows = current_rows(session, "linearity")
    assert [row.values.get("reading") for row in rows[:5]] == ["0.00", "400.01", "0.01", "799.99", None]
    assert all(row.rig_time for row in rows[:4])


@pytest.mark.parametrize(
    ("protocol", "command", "answer", "last"),
    [
        ("mt-sics", b"SIR\r\n", b"S N  399.97 g\r\n" * 4 + b"S M  400.01 g\r\n" * 4, b"SI\r\n"),
        ("sbi", b"\x1bP\r\n", b"+   400.01 g  \r\n", b"\x1bP\r\n"),
    ],
    ids=["mt-sics", "sbi"],
)
def test_a_balance_that_waits_is_asked(server, api_of, technician, laid_out, cable, protocol, command, answer, last):
    session, (balance, name), heard = laid_out(), cable, b""
    options = (name, "--ask", protocol, "--count", "1")
    with push(server, api_of(technician, "push").secret, session.pk, "linearity", *options) as client:
        deadline = time.monotonic() + 60
        while (ready := select.select([balance], [], [], 0.1)[0]) or client.poll() is None:
            heard = os.read(balance, 100) if ready else heard
            if ready and heard == command:
                os.write(balance, answer)
            if time.monotonic() > deadline:
                client.kill()
    assert (client.returncode, heard.endswith(last)) == (0, True)
    assert [row.values.get("reading") for row in current_rows(session, "linearity")[:2]] == ["400.01", None]


def test_silence_gets_a_hint_and_ctrl_c_loses_no_print(server, api_of, technician, laid_out, port):
    session, (send, name) = laid_out(), port
    with push(server, api_of(technician, "push").secret, session.pk, "linearity", name) as client:
        assert "Listening" in client.stderr.readline()
        assert "--ask sbi" in client.stderr.readline()
        send("N  400.01 g\r\n")
        time.sleep(0.7)  # while the line is held back
        client.send_signal(signal.SIGINT)
        assert (client.wait(60), "400.01" in client.stdout.read()) == (130, True)
    assert current_rows(session, "linearity")[0].values["reading"] == "400.01"


def test_a_refused_file_names_its_place(server, api_of, technician, laid_out):
    client = push(server, api_of(technician, "push").secret, laid_out().pk, "ambient", "-")
    _out, said = client.communicate("temperature;humidity\n20,5;wet\n")
    assert (client.returncode, "column humidity" in said, "“wet”" in said) == (2, True, True)


def test_push_outlasts_a_restart_of_the_server(start_lab):
    lab = start_lab("default")
    session = lab.open("balance-sit", lay_out=True)
    with push(lab.url, lab.known["technician"], session, "linearity", "-") as client:
        print("0.00", file=client.stdin, flush=True)
        assert "0.00" in client.stdout.readline()
        lab.kill()
        print("400.01\n0.01", file=client.stdin, flush=True)
        assert "Trying again" in client.stderr.readline()
        lab.serve()
        client.communicate()
    rows = lab.api("GET", f"sessions/{session}/document/").json()["tables"]["linearity"]
    assert (client.returncode, [row.get("reading") for row in rows[:4]]) == (0, ["0.00", "400.01", "0.01", None])


def test_the_empty_pan_is_no_reading_at_a_load(server, api_of, technician, laid_out, port):
    session, (send, name) = laid_out(), port
    with push(server, api_of(technician, "push").secret, session.pk, "eccentricity", name, "--count", "2") as client:
        assert "Listening" in client.stderr.readline()
        send("00 g\r\n" + stream("0.00", "2000.01", "0.01", "1999.99"))
        assert client.wait(60) == 0
        assert client.stderr.read().count("the pan is empty") == 2
    rows = current_rows(session, "eccentricity")
    assert [row.values.get("reading") for row in rows[:3]] == ["2000.01", "1999.99", None]
