from copy import deepcopy
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal as D

import pytest
from django.urls import reverse

from calibration_lab.demo import entries
from certificates.amendment.services import withdraw
from certificates.issuing.services import approve
from certificates.issuing.summary import certified_values
from instruments.models import Standard
from instruments.readings.rows import current_rows
from instruments.register.drift import normalised_error
from instruments.register.services import register
from instruments.sessions.services import submit
from tests.support import contents
from tests.support.pages import text
from tests.support.people import PASSWORD
from uncertainty.errors import InputError


@pytest.fixture
def calibrate(laboratory, technician, quality_manager):
    def issue(example, instrument, standards, days_ago):
        day = laboratory.today() - timedelta(days_ago)
        session = entries.measured_session(technician, example, instrument, standards, measured_on=day)
        return approve(quality_manager, submit(technician, session), PASSWORD)

    return issue


@pytest.fixture
def chain(calibrate, equipment, technician, customer):
    """Transfer standards calibrate our machine, and the machine a customer's transducer."""
    machine, (transfer,) = equipment("force-machine-sit")
    own = register(technician, Standard(name="Our machine", serial_number="M-1", unit="N", instrument=machine))
    first = calibrate(entries.demo_example("force-machine-sit"), machine, [transfer], 50)
    example = entries.demo_example("force-iso-376")
    document = deepcopy(example.document)
    del document["parameters"]["W_reference"]
    example = replace(example, document=document)
    transducer = entries.register_instrument(technician, example, customer)
    return transfer, first, lambda: calibrate(example, transducer, [own], 10)


def test_a_machines_capability_flows_into_the_transducer(chain, technician, client_of):
    _transfer, first, second = chain
    certificate = second()
    printed = dict.fromkeys((10, 20, 50, 100), D("0.000095"))  # W, not what the rounded U would give
    rows = current_rows(certificate.session, "reference_forces")
    assert {D(row.values["force"]): D(row.values["W"]) for row in rows} == printed
    shown = text(client_of(technician).get(certificate.get_absolute_url())).split("Traceability")[1]
    links = ["Our machine", first.number, "Force transfer standards", "Sample National Metrology Institute"]
    assert sorted(links, key=shown.index) == links


def test_a_faulty_standard_is_followed_through_every_level(chain, issued, laboratory, technician, client_of):
    transfer, first, second = chain
    certificate, client = second(), client_of(technician)
    issued("balance-sit")

    def exported(days_ago):
        query = {"since": laboratory.today() - timedelta(days_ago), "export": "csv"}
        lines = client.get(reverse("standard-impact", args=[transfer.pk]), query).content.decode().splitlines()
        return [line.split(",")[0] for line in lines[1:]]

    assert (exported(50), exported(49)) == ([first.number, certificate.number], [])


def test_a_withdrawn_certificate_certifies_no_standard(chain, quality_manager):
    _transfer, first, second = chain
    withdraw(quality_manager, first, "A faulty transfer standard")
    with pytest.raises(InputError, match="has no certificate"):
        second()


@pytest.mark.parametrize(
    ("kind", "shows", "stands_for"), [("error", 10030, 10000), ("correction", 9970, 10000), ("value", 10000, 30)]
)
def test_results_become_certified_values(kind, shows, stands_for):
    (row,) = certified_values(contents.issued(contents.gauge((10, "0.03"), u="0.001", kind=kind)), "µm")
    assert [D(row[name]) for name in ("nominal", "value", "U", "k")] == [shows, stands_for, 2, 2]


def test_a_transducers_uncertainty_is_certified_in_units_of_force():
    rows = certified_values(contents.issued(contents.DEMOS["force-dkd-r-3-9"]), "kN")
    assert (D(rows[3]["nominal"]), D(rows[3]["U"])) == (4, D("0.028"))  # the paper's 0.696 % prints as 0.70 %


def test_drift_and_the_next_date(calibrate, equipment, technician, client_of, laboratory):
    assert normalised_error(value=D(11), U=D(3), previous=D(1), previous_U=D(4)) == 2
    balance, weights = equipment()
    balance.interval_months = 12
    register(technician, balance)
    example = entries.demo_example("balance-sit")
    later = deepcopy(example.document)
    for row in later["tables"]["linearity"]:
        row["reading"] = str(D(row["reading"]) + D("0.05") * (row["load"] == "4000"))
    latest = calibrate(replace(example, document=later), balance, weights, 1)
    calibrate(example, balance, weights, 60)  # issued late, so it moves no date
    balance.refresh_from_db()
    assert (balance.due_on - latest.measured_on).days in (365, 366)
    shown = text(client_of(technician).get(balance.get_absolute_url()))
    assert "4000 g −0.033 ± 0.014 −0.083 ± 0.014 ! −2.53" in shown  # 0.05 / (0.014 √2)
