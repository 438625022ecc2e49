import json
import stat
import subprocess
import sys
import sysconfig
import venv

from tests.support import lab as support
from tests.support.lab import ROOT
from uncertainty.procedures import all_procedures


def installed_wheel(folder):
    """The wheel in an environment of its own, which borrows only the other packages from this one."""
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    venv.create(folder / "venv", with_pip=True)
    python = folder / "venv" / "bin" / "python"
    install = [python, "-m", "pip", "install", "--no-deps", "--no-index", *folder.glob("*.whl")]
    subprocess.run(install, check=True, capture_output=True)
    (packages,) = (folder / "venv").glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))  # its own .pth files are not followed
    return folder / "venv" / "bin" / "calibration-lab"


def test_the_installed_wheel_serves_the_demo_outside_the_checkout(start_lab, tmp_path, monkeypatch):
    monkeypatch.setattr(support, "COMMAND", [installed_wheel(tmp_path)])
    monkeypatch.setattr(support, "ROOT", tmp_path)
    lab = start_lab("default", "empty")
    lab.serve("demo")
    path = lab.folder / "data" / "demo-accounts.json"
    accounts = json.loads(path.read_text())
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert accounts["technician"]["password"] in lab.log("web")
    lab.known = {name: account["token"] for name, account in accounts.items()}

    def listed(query):
        return lab.api("GET", query, by="api_client", status=200).json()["results"]

    assert {one["procedure"] for one in listed("certificates/")} == set(all_procedures())
    assert {one["procedure"] for one in listed("sessions/?status=draft")} == set(all_procedures())
    waiting, *others = listed("sessions/?status=in_review")
    password = {"password": accounts["quality_manager"]["password"]}
    issued = lab.api("POST", f"sessions/{waiting['id']}/approve/", password, by="quality_manager", status=201).json()
    assert lab.api("GET", f"certificates/{issued['id']}/pdf/").content.startswith(b"%PDF")
    assert lab.http().get(f"{lab.url}/static/js/sheet/main.js").ok
    assert "Anmelden" in lab.http().get(f"{lab.url}/", headers={"Accept-Language": "de"}).text

    lab.kill()
    lab.serve("demo")
    assert json.loads(path.read_text()) == accounts
    assert len(listed("sessions/?status=in_review")) == len(others)
    lab.kill()
    lab.assert_intact()


def test_the_demo_leaves_a_real_laboratory_alone(start_lab):
    lab = start_lab("default", "seeded")
    refused = lab.run("demo", "--port", lab.port)
    assert (refused.returncode, "real laboratory" in refused.stderr) == (2, True)
    assert lab.sql("SELECT count(*) FROM laboratory_user") == [(2,)]
