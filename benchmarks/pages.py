"""`python -m benchmarks.pages`: pages over HTTP with 100,000 certificates and 20,000 orders, against a tenth of that.

One real calibration is copied by SQL. Each copy has the whole certificate, ten readings and five audit entries.
The order whose pages are measured is a real one, of 50 balances in review.
"""

from collections.abc import Mapping
from functools import partial
from itertools import count

from benchmarks.served import milliseconds, p95, production, save_cell, signed_in, submitted_order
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


def fill_orders(lab: Lab, before: int, size: int) -> None:
    """Five certificates an order, each order delivered by mail, except that one in a hundred is still open."""
    order, own, orders = (
        f"n / 50 * 10 + n % 5 * 2 + n / 25 % 2 + {OFFSET}",
        f"n + {OFFSET}",
        (before // 5, size // 5 - 1),
    )
    customer = {"customer_id": f"n / 10 + {OFFSET}"}
    facts = {
        "reference": "'PO ' || upper(left(md5(n::text), 8))",
        "status": "CASE n % 100 WHEN 0 THEN 'open' ELSE 'done' END",
        "promised_on": "current_date + n % 29 - 7",
    }
    copy(lab, "orders_order", *orders, customer | facts)
    item = {"order_id": order, "position": "n / 5 % 5 + 1", "instrument_id": f"n / 5 + {OFFSET}", "session_id": own}
    copy(lab, "orders_orderitem", before, size - 1, item)
    mailed = {"order_id": own, "email": "'buyer@example.org'"}
    copy(lab, "orders_delivery", *orders, customer | mailed, "id = 1 AND n % 100 > 0")
    enclosed = {"delivery_id": order, "certificate_id": own}
    copy(lab, "orders_enclosure", before, size - 1, enclosed, f"id = 1 AND ({order}) % 100 > 0")
    copy(lab, "laboratory_job", *orders, {"task": "'orders.send'", "subject_id": own, "status": "'done'"})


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
    fill_orders(lab, before, size)
    lab.sql("VACUUM ANALYZE")
    lab.sql("CHECKPOINT")  # or writing out the copies would be measured too


def measure(lab: Lab, draft: int, order: int, waiting: int) -> dict[str, float]:
    technician, reviewer = signed_in(lab, "technician"), signed_in(lab, "quality_manager")
    ((serial_number, firm),) = lab.sql(
        "SELECT serial_number, customer_name FROM certificates_certificate WHERE id = 5000"
    )
    pages = ["sessions/", "sessions/?status=draft", "sessions/?order=measured_on", f"sessions/?q={serial_number}"]
    pages += ["certificates/", "certificates/?order=customer_name", "certificates/?order=-number&page=20"]
    pages += ["certificates/?status=valid", "certificates/?status=withdrawn", "certificates/?procedure=budget"]
    pages += ["instruments/", "instruments/?due=on", "instruments/?order=serial_number", "customers/", "standards/"]
    pages += [f"search/?q={text}" for text in (serial_number[:7], firm, "2020-004000", "nothing")]
    pages += ["certificates/5000/", "instruments/1500/", "customers/1050/", "standards/1/", f"sessions/{draft}/"]
    pages += [f"sessions/{draft}/review/"]
    pages += ["orders/", "orders/?status=open", "orders/?order=promised_on", "orders/?q=PO+C4CA", "orders/1501/"]
    pages += ["orders/new/", "orders/new/?customer=1050", "search/?q=O-1501", "search/?q=PO+C4CA4238"]
    reviewers = ["", f"orders/{order}/", f"orders/{order}/review/", f"sessions/{waiting}/review/", "audit/", "status/"]
    times = {}
    for page in pages + reviewers:
        browser = reviewer if page in reviewers else technician
        browser.get(f"{lab.url}/{page}").raise_for_status()
        rounds = [milliseconds(partial(browser.get, f"{lab.url}/{page}")) for _round in range(ROUNDS + 8)]
        times[f"/{page}"] = p95(rounds[8:])  # each thread of the server first opens its connection
    session, turns = lab.open("balance-sit", lay_out=True), count()
    saves = [milliseconds(lambda: save_cell(lab, technician, session, next(turns))) for _round in range(ROUNDS)]
    return times | {"saving a cell": p95(saves)}


def delivered_order(lab: Lab) -> int:
    """Makes row 1 of each table that is copied, and returns its session."""
    session: int = lab.measured()
    order = lab.api("POST", "orders/", {"customer": 1}, status=201).json()["id"]
    lab.api("POST", f"orders/{order}/items/", {"instruments": [1]}).raise_for_status()
    lab.api("POST", f"sessions/{session}/submit/", status=200)
    lab.approve(session)
    lab.api("POST", f"orders/{order}/deliver/", {"received_by": "Goods inwards"}).raise_for_status()
    return session


if __name__ == "__main__":
    with production() as laboratory:
        large_order, sessions = submitted_order(laboratory, delivered_order(laboratory), "A", 50)
        open_session, found = laboratory.measured(), []
        for earlier, certificates in zip((0, *SIZES), SIZES, strict=False):
            fill(laboratory, earlier, certificates)
            found.append(measure(laboratory, open_session, large_order, sessions[0]))
    print(f"{'95th percentile in ms, with certificates:':<48}{SIZES[0]:>8}{SIZES[1]:>8}   ratio (target 2)")
    for name, large in found[1].items():
        print(f"{name:<48}{found[0][name]:>8.0f}{large:>8.0f}{large / found[0][name]:>8.2f}")
