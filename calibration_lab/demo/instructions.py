"""A calliper and a multimeter, which the sample laboratory has added as work instructions of the method `budget`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from calibration_lab.demo.entries import add_certificate
from instruments.instructions.services import approve_instruction, save_instruction
from instruments.models import CalibrationSession, Customer, Instrument, Standard, WorkInstruction
from instruments.opening.services import open_by_instruction
from instruments.pushing.services import record_readings
from instruments.register.services import register
from laboratory.models import User
from uncertainty.procedures.base.ambient import AMBIENT, ambient_rows
from uncertainty.procedures.base.declaration import Cells
from uncertainty.reporting.terms import Specification, Terms

_AMBIENT = [{"temperature": "20.2", "humidity": "46"}, {"temperature": "20.4", "humidity": "47"}]


@dataclass(frozen=True, kw_only=True)
class Sample:
    code: str
    title: str
    description: str
    item: Cells
    standard: Cells
    certified: Mapping[str, tuple[str, str]]  # the value and its U, by the nominal value
    reference: str  # the names of these two inputs
    indication: str
    error: Cells
    inputs: Sequence[Cells]
    limits: str
    readings: Sequence[str]  # of one instrument, three at each point


def _rectangular(name: str, label: str, value: str, half_width: str, unit: str) -> Cells:
    return {"name": name, "label": label, "value": value, "unit": unit, "half_width": half_width}


CALLIPER = Sample(
    code="PT-07",
    title="Callipers, outside jaws",
    description="Clean the jaws, close them and set zero. Measure each block at the root, the middle and the tip.",
    item={
        "name": "Digital calliper",
        "manufacturer": "Verlano Metrologia",
        "model": "DC-150",
        "unit": "mm",
        "capacity": "150",
        "resolution": "0.01",
    },
    standard={"name": "Gauge blocks for callipers", "serial_number": "GB-7712", "range_min": "10", "range_max": "151"},
    certified={
        "20": ("20.0002", "0.0003"),
        "41.3": ("41.2999", "0.0003"),
        "80": ("80.0003", "0.0004"),
        "131.4": ("131.4002", "0.0005"),
        "150": ("149.9996", "0.0006"),
    },
    reference="l_s",
    indication="l_x",
    error={"expression": "l_x - l_s*(1 + alpha*delta_t) + delta_l", "unit": "mm"},
    inputs=[
        _rectangular("alpha", "Expansion coefficient", "11.5e-6", "1e-6", "1/K"),
        _rectangular("delta_t", "Gauge block less calliper temperature", "0", "1", "K"),
        _rectangular("delta_l", "Measuring force and play of the jaws", "0", "0.01", "mm"),
    ],
    limits="up to 100 mm: ±0.02 mm\nup to 150 mm: ±0.03 mm",
    readings=[
        *("20.00", "20.00", "20.01", "41.30", "41.31", "41.31", "80.01", "80.01", "80.00"),
        *("131.41", "131.42", "131.41", "150.02", "150.01", "150.02"),
    ],
)
MULTIMETER = Sample(
    code="PT-12",
    title="Multimeters, DC voltage, 20 V range",
    description="Let both instruments warm up for an hour. Short the leads and set zero before the first point.",
    item={
        "name": "Digital multimeter",
        "manufacturer": "Sample Elektronik",
        "model": "DM-45",
        "unit": "V",
        "capacity": "20",
        "resolution": "0.001",
    },
    standard={"name": "DC voltage calibrator", "serial_number": "VC-3090", "range_min": "1", "range_max": "20"},
    certified={
        "2": ("2.00001", "0.00003"),
        "5": ("5.00002", "0.00006"),
        "10": ("10.00003", "0.00011"),
        "15": ("14.99998", "0.00016"),
        "19": ("19.00004", "0.00020"),
    },
    reference="V_s",
    indication="V_x",
    error={"expression": "V_x - V_s*(1 + delta_s) - V_0", "unit": "mV"},
    inputs=[
        _rectangular("delta_s", "Drift of the calibrator in a year", "0", "20e-6", "1"),
        _rectangular("V_0", "Thermal voltages in the leads", "0", "5", "µV"),
    ],
    limits="±(0.05 % + 3 digits)",
    readings=[
        *("2.000", "2.001", "2.000", "5.001", "5.001", "5.002", "10.003", "10.002", "10.003"),
        *("15.004", "15.004", "15.005", "19.006", "19.005", "19.006"),
    ],
)


def write_instruction(technician: User, quality_manager: User, sample: Sample, certified_on: date) -> WorkInstruction:
    """Registers its standard too."""
    unit = sample.item["unit"]
    standard = register(technician, Standard(unit=unit, **sample.standard))
    values = [{"nominal": nominal, "value": value, "U": U} for nominal, (value, U) in sample.certified.items()]
    add_certificate(technician, standard, values, certified_on)
    points = [{"point": point, "name": sample.indication, "unit": unit} for point in sample.certified for _ in range(3)]
    draft = WorkInstruction(
        code=sample.code,
        title=sample.title,
        description=sample.description,
        procedure="budget",
        instrument_models=sample.item["model"],
        item=sample.item,
        parameters={
            "at": sample.reference,
            "reference_input": sample.reference,
            "indication_input": sample.indication,
            "unit": unit,
        },
        tables={
            "outputs": [{"name": "E", "kind": "error", **sample.error}],
            "inputs": sample.inputs,
            "points": points,
            AMBIENT.name: ambient_rows(),
        },
        specification=Terms(specification=Specification(limits=sample.limits)).to_json()["specification"],
        standards=[standard.pk],
    )
    return approve_instruction(quality_manager, save_instruction(technician, draft))


def open_sample(
    technician: User, instruction: WorkInstruction, customer: Customer, serial_number: str, **details: object
) -> CalibrationSession:
    fields = instruction.item | {"procedure": instruction.procedure, "interval_months": 12}
    instrument = register(technician, Instrument(customer=customer, serial_number=serial_number, **fields))
    return open_by_instruction(technician, instrument, instruction, **details)


def take_readings(technician: User, session: CalibrationSession, sample: Sample) -> None:
    record_readings(technician, session, AMBIENT.name, _AMBIENT)
    record_readings(technician, session, "points", [{"value": reading} for reading in sample.readings])
