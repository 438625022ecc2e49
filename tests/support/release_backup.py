"""`python -m tests.support.release_backup`: the fixture of this release, which is never replaced once committed."""

import hashlib
import tempfile
from pathlib import Path

from laboratory import RELEASE
from tests.support.lab import ROOT, Lab


def fill(lab):
    """Three certificates (one replaced, one withdrawn), a correction, an imported file and a draft."""
    first = lab.approve(lab.submitted()).json()["id"]
    lab.finishes()
    draft = lab.api("POST", f"certificates/{first}/amend/", {"reason": "A slip"}, by="quality_manager").json()["id"]
    correction = {"values": {"reading": "400.01"}, "reason": "Typing error"}
    lab.api("PATCH", f"sessions/{draft}/readings/linearity-2/", correction, If_Match='"1"', status=200)
    lab.api("POST", f"sessions/{draft}/submit/", status=200)
    lab.approve(draft)
    third = lab.approve(lab.submitted()).json()["id"]
    lab.api("POST", f"certificates/{third}/withdraw/", {"reason": "Issued twice"}, by="quality_manager", status=200)
    options = ["--url", lab.url, "--session", lab.open(), "--table", "steps", "-"]
    pushed = lab.run("push", *options, input="force,x1\n1,-3902\n", CALIBRATION_LAB_TOKEN=lab.known["technician"])
    assert pushed.returncode == 0, pushed.stderr
    lab.finishes()


if __name__ == "__main__":
    path = ROOT / "tests" / "fixtures" / f"release-{RELEASE}.backup"
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder))
        lab.seed()
        try:
            lab.serve()
            fill(lab)
        finally:
            lab.kill()
        saved = lab.run("backup", path, CALIBRATION_LAB_BACKUP_PASSPHRASE="throw-away")
        assert saved.returncode == 0, saved.stderr
        pdfs = lab.sql("SELECT pdf FROM certificates_certificatefiles ORDER BY certificate_id")
        path.with_suffix(".sha256").write_text("".join(f"{hashlib.sha256(pdf).hexdigest()}\n" for (pdf,) in pdfs))
