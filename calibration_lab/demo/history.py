"""The sample laboratory's scope, register and calibrations, made through the services that the pages use."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from calibration_lab.demo import entries, instructions
from certificates.issuing.services import issue
from certificates.models import ScopeEntry
from certificates.scope.services import save_scope_record
from instruments.editing.services import CellEdit, edit_cells
from instruments.models import CalibrationSession, Customer, Instrument, IntermediateCheck, Standard
from instruments.register.services import register
from instruments.sessions.services import submit
from laboratory.models import Laboratory, User
from uncertainty.procedures import all_procedures
from uncertainty.procedures.examples import Example
from uncertainty.text import plain

# Method, unit, range, and the CMC's constant part and its part in %.
_SCOPE = (
    ("balance-sit", "g", "0", "30000", "0.0001", "0.0001"),
    ("balance-cg-18", "g", "0", "30000", "0.00002", "0.00005"),
    ("force-dkd-r-3-9", "kN", "0.5", "10", "0", "0.1"),
    ("force-iso-376", "kN", "10", "100", "0", "0.005"),
    ("force-machine-sit", "kN", "10", "1000", "0", "0.002"),
    ("calibration-curve", "N", "0", "20", "0.0005", "0"),
    ("budget", "mm", "0", "150", "0.0002", "0"),
    ("budget", "V", "1", "20", "0.00005", "0.002"),
)
_CUSTOMERS = (
    ("Sample Pharmaceuticals S.p.A.", "Via dei Laboratori 4\n20090 Segrate", "IT", "sit"),
    ("Sample Prüftechnik GmbH", "Werkstraße 18\n70565 Stuttgart", "DE", "dkd"),
)
_BALANCE, _MACHINE, _TRANSDUCER = "balance-sit", "force-machine-sit", "force-iso-376"
_DRIFT_PER_YEAR = Decimal("3e-6")  # of the balance's span


def _drifted(example: Example, years: int) -> Example:
    """The balance as it indicated some years ago."""
    document = deepcopy(example.document)
    for row in document["tables"]["linearity"]:
        reading = Decimal(str(row["reading"]))
        row["reading"] = str((reading * (1 - years * _DRIFT_PER_YEAR)).quantize(Decimal("0.01")))
    return replace(example, document=document)


class SampleHistory:
    def __init__(self, technician: User, quality_manager: User) -> None:
        self.technician, self.quality_manager = technician, quality_manager
        self.today = Laboratory.current().today()
        self.customers = [
            (register(technician, Customer(name=name, address=address, country=country)), layout)
            for name, address, country, layout in _CUSTOMERS
        ]

    def _measure(
        self, example: Example, instrument: Instrument, standards: Sequence[Standard], days_ago: int
    ) -> CalibrationSession:
        day = self.today - timedelta(days_ago)
        layout = next((layout for customer, layout in self.customers if customer == instrument.customer), "sit")
        details = {
            "measured_on": day,
            "certificate_format": layout,
            "order_number": f"PO-{day:%y%m}-{instrument.pk:02}",
        }
        return entries.measured_session(self.technician, example, instrument, standards, **details)

    def _issue(self, example: Example, instrument: Instrument, standards: Sequence[Standard], days_ago: int) -> None:
        session = submit(self.technician, self._measure(example, instrument, standards, days_ago))
        issue(self.quality_manager, session, {})

    def _open_unfinished_draft(self, example: Example, instrument: Instrument, standards: Sequence[Standard]) -> None:
        """A draft that lacks only the closing temperature and humidity, for a visitor to finish."""
        ambient = [(example.demo or {})["ambient"][0], {"moment": "end"}]
        self._measure(replace(example, demo=(example.demo or {}) | {"ambient": ambient}), instrument, standards, 0)

    def _balance_history(self) -> None:
        """Five years of drift, weights that fall due, and this year's calibration waiting for review."""
        example, customer = entries.demo_example(_BALANCE), self.customers[0][0]
        balance = entries.register_instrument(self.technician, example, customer, interval_months=12)
        (weights,) = entries.register_standards(self.technician, example, self.today - timedelta(3 * 730 - 20))
        values = weights.certificates.get().values
        for days_ago in (2 * 730 - 20, 730 - 20):
            entries.add_certificate(self.technician, weights, values, self.today - timedelta(days_ago))
        check = {"description": "2 kg against the check standard", "deviation": "0.0004", "limit": "0.0030"}
        day = self.today - timedelta(90)
        register(
            self.technician, IntermediateCheck(standard=weights, checked_on=day, checked_by=self.technician, **check)
        )
        for years in range(5, 0, -1):
            self._issue(_drifted(example, years), balance, [weights], 365 * years - 45)
        mistyped = deepcopy(example.document)
        row = mistyped["tables"]["repeatability"][1]
        right, row["reading"] = row["reading"], str(Decimal(str(row["reading"])).scaleb(-1))
        session = self._measure(replace(example, document=mistyped), balance, [weights], 1)
        edit = CellEdit(table="repeatability", row=2, column="reading", value=right, based_on=1)
        edit_cells(self.technician, session, [edit], "Decimal point misplaced")
        submit(self.technician, session)
        second = entries.register_instrument(self.technician, example, customer, serial_number="V41-21140")
        self._open_unfinished_draft(example, second, [weights])

    def _own_machine_history(self) -> Standard:
        """The laboratory's force machine is calibrated here, and is then the standard for a transducer."""
        example, laboratory = entries.demo_example(_MACHINE), Laboratory.current()
        own = Customer(name=laboratory.name, address=laboratory.address, country=laboratory.country)
        machine = entries.register_instrument(
            self.technician, example, register(self.technician, own), interval_months=24
        )
        described = {"name": machine.name, "serial_number": machine.serial_number, "unit": machine.unit}
        standard = register(self.technician, Standard(instrument=machine, **described, range_min="10", range_max="100"))
        transfer = entries.register_standards(self.technician, example, self.today - timedelta(300))
        self._issue(example, machine, transfer, 200)
        self._open_unfinished_draft(example, machine, transfer)
        return standard

    def _method_history(self, slug: str, index: int, machine: Standard) -> None:
        example = entries.demo_example(slug)
        if slug == _TRANSDUCER:
            standards, document = [machine], deepcopy(example.document)
            del document["parameters"]["W_reference"]
            example = replace(example, document=document)
        else:
            standards = entries.register_standards(self.technician, example, self.today - timedelta(250))
        customer = self.customers[1 if slug.startswith("force") else index % 2][0]
        instrument = entries.register_instrument(self.technician, example, customer, interval_months=12)
        self._issue(example, instrument, standards, 150 - 20 * index)
        serial_number = f"{instrument.serial_number}-B"
        second = entries.register_instrument(self.technician, example, customer, serial_number=serial_number)
        self._open_unfinished_draft(example, second, standards)

    def _instruction_history(self) -> None:
        """Of each instruction a certificate, and a sheet that waits for its readings."""
        for sample, (customer, layout) in zip(
            (instructions.CALLIPER, instructions.MULTIMETER), self.customers, strict=True
        ):
            written = instructions.write_instruction(
                self.technician, self.quality_manager, sample, self.today - timedelta(120)
            )
            done, _waiting = (
                instructions.open_sample(
                    self.technician, written, customer, f"{sample.item['model']}-{number}", certificate_format=layout
                )
                for number in (4471, 4472)
            )
            instructions.take_readings(self.technician, done, sample)
            issue(self.quality_manager, submit(self.technician, done), {})

    def create(self, say: Callable[[str], None]) -> None:
        for line in _SCOPE:
            fields = dict(zip(("procedure", "unit", "lowest", "highest", "absolute", "percent"), line, strict=True))
            save_scope_record(self.quality_manager, ScopeEntry(**fields))
        order = [_BALANCE, _MACHINE, *(slug for slug in all_procedures() if slug not in (_BALANCE, _MACHINE))]
        for index, slug in enumerate(order):
            say(f"[{index + 1}/{len(order)}] {plain(all_procedures()[slug].title)}")
            if slug == _BALANCE:
                self._balance_history()
            elif slug == _MACHINE:
                machine = self._own_machine_history()
            else:
                self._method_history(slug, index - 2, machine)
        self._instruction_history()
