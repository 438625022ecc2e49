"""`python -m benchmarks.pages`: pages over HTTP with 100,000 certificates, against a tenth of that.

One real calibration is copied by SQL. Each copy has the whole certificate, ten readings and five audit entries.
"""

from collections.abc import Mapping
from functools import partial
from itertools import count

from benchmarks.served import milliseconds, p95, production, save_cell, signed_in
from tests.support.lab import Lab

SIZES, ROUNDS, OFFSET = (10_000, 100_000), 60, 1000


def copy(lab: Lab, table: str, first: int, last: int, changes: Mapping[str, str], where: str = "id = 1") -> None:
    """Row 1 for each n of the range, with the id n + OFFSET unless `changes` gives another."""
    names = [
        name for (name,) in lab.sql(f"SELECT column_name FROM information_schema.columns WHERE table_name = '{table}'")
    ]
    values = ", ".join(({"id": f"n + {OFFSET}"} | dict(changes)).get(name, f't."{name}"') for name in names)
    columns, source = ", ".join(f'"{name}"' for name in names), f"{table} t, generate_series({first}, {last}) n"
    lab.sql(f"INSERT INTO {table} ({columns}) SELECT {values} FROM {source} WHERE {where}")


def fill(lab: Lab, before: int, size: int) -> None:
    """Five certificates an instrument, ten instruments a customer."""
    instrument, own, day = f"n / 5 + {OFFSET}", f"n + {OFFSET}", "DATE '2025-06-02' - (n * 7 % 3650)"
    serial_number, firm = "upper(left(md5(({})::text), 9))", "'Firm ' || left(md5(({})::text), 7)"
    copy(lab, "instruments_customer", before // 50, size // 50 - 1, {"name": firm.format("n")})
    described = {"serial_number": serial_number.format("n"), "due_on": "current_date + n % 730"}
    copy(lab, "instruments_instrument", before // 5, size // 5 - 1, described | {"customer_id": f"n / 10 + {OFFSET}"})
    copy(lab, "instruments_calibrationsession", before, size - 1, {"instrument_id": instrument, "measured_on": day})
    copy(lab, "instruments_calibrationsession_standards", before, size - 1, {"calibrationsession_id": own})
    numbering = {
        "number": "'2020-' || lpad(n::text, 6, '0')",
        "year": "2020",
        "serial": "n",
        "public_key": "md5(n::text)",
    }
    copied = {"serial_number": serial_number.format("n / 5"), "customer_name": firm.format("n / 50")}
    links = {"session_id": own, "instrument_id": instrument, "measured_on": day, "issued_on": day}
    copy(lab, "certificates_certificate", before, size - 1, numbering | copied | links)
    copy(
        lab, "instruments_reading", before, size - 1, {"id": "(n + 10000) * 10 + t.id", "session_id": own}, "t.id <= 10"
    )
    entries = {"id": "-(n * 5 + t.id)", "subject_type": "'instruments.calibrationsession'", "subject_id": own}
    copy(lab, "laboratory_auditentry", before, size - 1, entries, "t.id BETWEEN 1 AND 5")
    lab.sql("VACUUM ANALYZE")
    lab.sql("CHECKPOINT")  # or writing out the copies would be measured too


def measure(lab: Lab, draft: int) -> dict[str, float]:
    technician, reviewer = signed_in(lab, "technician"), signed_in(lab, "quality_manager")
    ((serial_number, firm),) = lab.sql(
        "SELECT serial_number, customer_name FROM certificates_certificate WHERE id = 5000"
    )
    pages = ["", "sessions/", "sessions/?status=draft", "sessions/?order=measured_on", f"sessions/?q={serial_number}"]
    pages += ["certificates/", "certificates/?order=customer_name", "certificates/?order=-number&page=20"]
    pages += ["certificates/?status=valid", "certificates/?status=withdrawn", "certificates/?procedure=budget"]
    pages += ["instruments/", "instruments/?due=on", "instruments/?order=serial_number", "customers/", "standards/"]
    pages += [f"search/?q={text}" for text in (serial_number[:7], firm, "2020-004000", "nothing")]
    pages += ["certificates/5000/", "instruments/1500/", "customers/1050/", "standards/1/", f"sessions/{draft}/"]
    pages += [f"sessions/{draft}/review/", "audit/", "status/"]
    times = {}
    for page in pages:
        browser = reviewer if page in ("audit/", "status/") else technician
        browser.get(f"{lab.url}/{page}").raise_for_status()
        rounds = [milliseconds(partial(browser.get, f"{lab.url}/{page}")) for _round in range(ROUNDS + 8)]
        times[f"/{page}"] = p95(rounds[8:])  # each thread of the server first opens its connection
    session, turns = lab.open("balance-sit", lay_out=True), count()
    saves = [milliseconds(lambda: save_cell(lab, technician, session, next(turns))) for _round in range(ROUNDS)]
    return times | {"saving a cell": p95(saves)}


if __name__ == "__main__":
    with production() as laboratory:
        laboratory.approve(laboratory.submitted())
        open_session, found = laboratory.measured(), []
        for earlier, certificates in zip((0, *SIZES), SIZES, strict=False):
            fill(laboratory, earlier, certificates)
            found.append(measure(laboratory, open_session))
    print(f"{'95th percentile in ms, with certificates:':<48}{SIZES[0]:>8}{SIZES[1]:>8}   ratio (targets 200 ms and 2)")
    for name, large in found[1].items():
        print(f"{name:<48}{found[0][name]:>8.0f}{large:>8.0f}{large / found[0][name]:>8.2f}")
