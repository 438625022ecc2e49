"""`python -m benchmarks.certificate`: issuing against bare WeasyPrint on the same HTML, and ten times the rows."""

import io
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

from calibration_lab.cli import start_django

ROUNDS = 9


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def bare(parts: list[str]) -> Callable[[], None]:
    """With the same fonts and stylesheet, already loaded. No PDF/A, attachments, seal or database."""
    import weasyprint

    from laboratory import printing

    options = {"stylesheets": [printing._stylesheet("css/document.css")], "font_config": printing._fonts()}

    def write() -> None:
        documents = [weasyprint.HTML(string=html).render(**options) for html in parts]
        documents[0].copy([page for document in documents for page in document.pages]).write_pdf()

    return write


def main() -> None:
    from pypdf import PdfReader

    from calibration_lab.demo import entries
    from certificates.documents.pdf import html_parts
    from certificates.files.services import wait_for_files
    from certificates.issuing.services import issue
    from certificates.models import Certificate
    from instruments.models import Instrument, Standard
    from instruments.sessions.services import submit
    from laboratory.models import User
    from laboratory.workers.services import run_due_jobs
    from tests.support.contents import gauge
    from tests.support.seed import seed

    known = seed()["balance-sit"]
    technician, reviewer = (User.objects.get(username=name) for name in ("technician", "quality_manager"))
    equipment = Instrument.objects.get(pk=known["instrument"]), [Standard.objects.get(pk=known["standards"][0])]

    def issuing(example: Any) -> float:
        session = submit(
            technician, entries.measured_session(technician, example, *equipment, measured_on=date(2025, 6, 2))
        )
        return seconds(lambda: (issue(reviewer, session, {"range": "A benchmark"}), run_due_jobs()))

    def pages() -> int:
        return len(PdfReader(io.BytesIO(wait_for_files(Certificate.objects.all()[0]).pdf)).pages)

    balance = entries.demo_example("balance-sit")
    issuing(balance)
    baseline = bare(html_parts(Certificate.objects.all()[0].content))
    ours, theirs = map(
        statistics.median, zip(*((issuing(balance), seconds(baseline)) for _ in range(ROUNDS)), strict=True)
    )
    print(f"{pages()} pages: {ours:.2f} s, bare WeasyPrint {theirs:.2f} s, ratio {ours / theirs:.2f} (target 1.5)")
    times = []
    for rows in (100, 1000):
        example = replace(balance, document=gauge(*((row, row + 0.5) for row in range(1, rows + 1))))
        times.append(statistics.median(issuing(example) for _round in range(3)))
        print(f"{rows} rows, {pages()} pages: {times[-1]:.2f} s")
    print(f"Ten times the rows: ratio {times[1] / times[0]:.1f} (target 12)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CALIBRATION_LAB_DATA_DIR"] = folder
        for variable in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(variable, None)
        start_django()
        main()
