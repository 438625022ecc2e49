"""Units in models, in forms and on certificates of format 1."""

import math
from decimal import Decimal

import pytest
from django.urls import reverse

from certificates.models import ScopeEntry
from certificates.scope.forms import ScopeForm
from instruments.models import Standard
from instruments.register.forms import InstrumentForm, StandardForm
from instruments.sessions.forms import ToleranceForm
from instruments.sheet.forms import DeclaredForm
from uncertainty.errors import InputError
from uncertainty.gum import Effect, Input, Measurement, Model, Output, propagate
from uncertainty.procedures import evaluate
from uncertainty.procedures.base.statement import Point, Quantity, Statement
from uncertainty.procedures.shared.force.inputs import SIGNAL_UNIT
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.terms import ScopeLine, Terms

INPUTS = {
    "n": (1200, "rpm"), "w": (10, "rad/s"), "f": (50, "Hz"), "M": (5, "Nm"), "d": (100, "mm"), "q": (2, "mL/rev"),
    "V": (5, "V"), "S": (5, "mV/rpm"), "t": (30, "s"), "N": (0.25, "revolution"), "a": (20, "dB"), "r": (1, "%"),
}  # fmt: skip


def modelled(expression, unit):
    model = Model([Output("y", expression, unit)])
    inputs = [Input(name, INPUTS[name][0], [Effect(0.001)], INPUTS[name][1]) for name in model.inputs]
    measurement = Measurement(model, inputs)
    return propagate(measurement)["y"].value, " ".join(measurement.scales.warnings)


@pytest.mark.parametrize(
    ("expression", "unit", "value", "warning"),
    [
        ("V/S", "rpm", 1000, ""),
        ("V/M", "mV/Nm", 1000, ""),
        ("2*pi*M*n", "W", 200 * math.pi, ""),
        ("M*n", "W", 100, "counts as 1"),
        ("M*w", "W", 50, ""),
        ("pi*d*n", "m/s", 2 * math.pi, ""),
        ("q*n", "L/min", 2.4, ""),
        ("n", "rad/s", 40 * math.pi, ""),
        ("2*pi*n", "rad/s", 40 * math.pi, ""),
        ("6.2832*n + w", "rad/s", 135.664, ""),
        ("2*pi*n", "", 2400 * math.pi, "counts as 1"),
        ("w", "rpm", 300 / math.pi, ""),
        ("w/(2*pi)", "rpm", 300 / math.pi, ""),
        ("w", "Hz", 5 / math.pi, "as 2π rad"),
        ("n/2", "°/s", 3600, "as 2π rad"),
        ("f - n", "1/min", 1800, ""),
        ("N/t", "rpm", 0.5, ""),
        ("N", "deg", 90, ""),
        ("sin(N)", "", 1, ""),
        ("sin(2*pi*N)", "", 1, ""),
        ("10^(a/20)", "%", 1000, ""),
        ("a + 20*log10(1 + r)", "dB", 20.086427475652852, ""),
        ("8.686*r", "dB", 0.08686, ""),
    ],
)
def test_revolutions_and_decibels_in_a_model(expression, unit, value, warning):
    found, said = modelled(expression, unit)
    assert found == pytest.approx(value, rel=1e-12)
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("expression", "unit", "said"),
    [
        ("n + w", "rpm", "mixes revolutions"),
        ("sin(n*t)", "", "mixes revolutions"),
        ("a + r", "dB", "mixes dB"),
        ("a/2", "%", "mixes dB"),
        ("r", "dB", "mixes dB"),
    ],
)
def test_what_a_model_may_not_mix(expression, unit, said):
    with pytest.raises(InputError, match=said):
        modelled(expression, unit)


def test_a_component_in_per_cent_of_an_input_in_decibels_is_refused_at_its_cell():
    inputs = [{"name": "a", "value": "3", "u": "0.1", "unit": "dB"}, {"name": "a", "u": "2", "unit": "%"}]
    tables = {"outputs": [{"name": "y", "expression": "a"}], "inputs": inputs}
    with pytest.raises(InputError, match="inputs, row 2, column unit: % cannot be converted to dB"):
        evaluate({"procedure": "budget", "parameters": {}, "tables": tables})


@pytest.mark.django_db
@pytest.mark.parametrize(("unit", "said"), [("mil", "several meanings"), ("smoots", "not a known"), ("cNm", "")])
def test_each_form_checks_a_unit_at_its_field(unit, said):
    errors = [form({"unit": unit}).errors.get("unit") for form in (InstrumentForm, StandardForm, ScopeForm)]
    errors += [ToleranceForm({"limits": text}).errors.get("limits") for text in (f"±1 {unit}", f"up to 5 {unit}: ±1")]
    errors.append(DeclaredForm({"signal_unit": unit}, declared=[SIGNAL_UNIT], parameters={}).errors.get("signal_unit"))
    assert all(said in found[0] for found in errors) if said else not any(errors)


@pytest.mark.django_db
def test_a_stored_unit_may_stay():
    sent = {"unit": "smoots", "limits": "±1 smoots", "signal_unit": "smoots"}
    assert "unit" not in StandardForm(sent, instance=Standard(unit="smoots")).errors
    assert "unit" not in ScopeForm(sent, instance=ScopeEntry(pk=1, unit="smoots")).errors
    assert "limits" not in ToleranceForm(sent, stored_units=["smoots"]).errors
    assert DeclaredForm(sent, declared=[SIGNAL_UNIT], parameters={}, given={"signal_unit": "smoots"}).is_valid()


def test_the_tolerance_page_names_the_unknown_unit(technician, measured, client_of):
    session = measured()
    sent = {"based_on": session.version, "limits": "±5 mgg", "rule": "simple", "guard_factor": "1"}
    assert (
        "“mgg” is not a known unit"
        in client_of(technician).post(reverse("session-tolerance", args=[session.pk]), sent).text
    )


@pytest.mark.parametrize(("format_1", "U"), [(True, "0.10"), (False, "0.50")])
def test_format_1_still_does_not_match_nm_with_newton_metres(format_1, U):
    statement = Statement(
        title="",
        at=None,
        value=Quantity("Torque", "M", "Nm"),
        kind="value",
        points=(Point(at=None, value=20.0, U=0.1, k=2.0),),
    )
    line = ScopeLine(lowest=Decimal(0), highest=Decimal(100), unit="N·m", absolute=Decimal("0.5"))
    (table,) = round_and_decide([statement], Terms(scope=(line,), format_1=format_1))
    assert (table.points[0].U, table.points[0].outside_scope) == (Decimal(U), format_1)
