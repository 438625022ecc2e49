"""A number with a unit is converted to the unit of its field, or refused."""

import pytest
from django.http import QueryDict

from calibration_lab.api.session_serializers import SpecificationSerializer
from certificates.scope.forms import ScopeForm
from instruments.editing.services import CellEdit, edit_cells
from instruments.models import IntermediateCheck, Standard
from instruments.planning.services import open_session
from instruments.readings.rows import current_parameters, current_rows
from instruments.register.forms import CheckForm, InstrumentForm
from instruments.register.services import register
from uncertainty.workbench.draft import Draft


def saved(form, *names):
    assert form.is_valid(), form.errors
    return tuple(getattr(form.instance, name) for name in names)


def test_an_instrument(customer):
    given = {"customer": customer.pk, "name": "Balance", "serial_number": "1", "interval_months": "2 years"}
    given |= {"capacity": "0.22 kg", "resolution": "0,1 mg"}
    names = ("unit", "capacity", "resolution", "interval_months")
    assert saved(InstrumentForm(given | {"unit": "g"}), *names) == ("g", "220", "0.0001", 24)
    assert saved(InstrumentForm(given), *names) == ("kg", "0.22", "0.0000001", 24)
    assert "cannot be converted" in InstrumentForm(given | {"unit": "kN"}).errors["capacity"][0]
    assert "number alone" in InstrumentForm(given | {"capacity": "220"}).errors["resolution"][0]


def test_a_check_compares_in_one_unit_and_as_differences(technician):
    standard = register(technician, Standard(name="Probe", serial_number="1", unit="°C"))

    def form(deviation):
        given = {"checked_on": "2026-01-05", "description": "Ice", "deviation": deviation, "limit": "0.02 K"}
        return CheckForm(given | {"passed": "on"}, instance=IntermediateCheck(standard=standard, checked_by=technician))

    assert saved(form("15 mK"), "deviation", "limit") == ("0.015", "0.02")
    assert "passed" in form("25 mK").errors


def test_the_scope(db):
    given = {"procedure": "balance-sit", "unit": "g", "lowest": "1 mg", "highest": "5 kg", "absolute": "20 µg"}
    form = ScopeForm(given | {"percent": "2 ppm"})
    assert saved(form, "lowest", "highest", "absolute", "percent") == ("0.001", "5000", "0.000020", "0.0002")


def test_a_programs_tolerance():
    limits = SpecificationSerializer(data={"lower": "-1 mg", "upper": "0.002 g"})
    assert limits.is_valid()
    assert [limits.validated_data[name] for name in ("lower", "upper", "unit")] == ["-1", "2", "mg"]


def test_a_programs_parameters_and_rows(technician, equipment):
    parameters = {"unit": "g", "capacity": "0.22 kg", "resolution": "0.1 mg", "temperature_coefficient": "2 ppm/K"}
    tables = {"weights": [{"id": "a", "nominal": "500 mg"}]}
    instrument = equipment("balance-sit")[0]
    session = open_session(technician, instrument, "balance-sit", parameters=parameters, tables=tables, lay_out=False)
    edit_cells(
        technician,
        session,
        [CellEdit(table="parameters", row=1, column="eccentricity_load", value="0.1 kg", based_on=1)],
    )
    stored = current_parameters(session)
    names = ("capacity", "resolution", "temperature_coefficient", "eccentricity_load")
    assert [stored[name] for name in names] == ["220", "0.0001", "0.000002", "100"]
    assert current_rows(session, "weights")[0].values["nominal"] == "0.500"


@pytest.mark.parametrize(
    ("table", "typed", "stored"),
    [
        ("inputs", {"value": "100", "unit": "g", "u": "0.1 mg"}, [{"value": "100", "unit": "g", "u": "0.0001"}]),
        ("inputs", {"value": "100 g", "u": "0.1 mg"}, [{"value": "100", "unit": "g", "u": "0.0001"}]),
        ("inputs", {"value": "5 V", "u": "0.01 %"}, [{"value": "5", "unit": "V", "u": "0.01", "relative": "%"}]),
        ("inputs", {"value": "20 °C", "u": "5 mK"}, [{"value": "20", "unit": "°C", "u": "0.005"}]),
        ("inputs", {"value": "100", "u": "0.1 mg"}, None),
        ("inputs", {"value": "100", "unit": "g", "u": "1 mm"}, None),
        ("observations", {"value": "5 mV; 6 mV", "unit": "V"}, [{"value": f"0.00{n}", "unit": "V"} for n in (5, 6)]),
        ("observations", {"value": "5 6 mV", "unit": "V"}, None),
    ],
)
def test_the_workbench(table, typed, stored):
    data = QueryDict(mutable=True)
    data.update({f"{table}.{name}": text for name, text in typed.items()})
    document = Draft.posted(data).document()
    assert (document and document["tables"][table]) == stored
