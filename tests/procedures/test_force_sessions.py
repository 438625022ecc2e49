"""The force methods on a session's sheet."""

import pytest

from instruments.pushing.services import record_readings
from instruments.readings.rows import current_document
from uncertainty.procedures import evaluate
from uncertainty.procedures.examples import all_examples


def test_a_rig_fills_the_steps_in_measuring_order(laid_out, technician):
    session = laid_out("force-dkd-r-3-9")
    tables = all_examples()["force-dkd-force-model"].document["tables"]
    for series in ("x1", "x2", "x3", "x4", "x5", "x6"):
        readings = [{"reading": row[series]} for row in tables["steps"] if series in row]
        record_readings(technician, session, "steps", readings[::-1] if series in ("x4", "x6") else readings)
    record_readings(technician, session, "zeros", tables["zeros"])
    point = evaluate(current_document(session)).results["points"][3]
    assert point["reversibility"] == pytest.approx((104 / 15608 + 69 / 15597) / 2)
    assert point["W_reference"] == 0.001


def test_pushed_ramps_leave_the_laid_out_steps_blank(laid_out, technician):
    session = laid_out("force-dkd-r-3-9")
    ramps = [
        {"series": f"x{number}", "force": f"{tenths / 10}", "signal": f"{tenths * 390}"}
        for number in range(1, 7)
        for tenths in range(101)
    ]
    record_readings(technician, session, "ramps", ramps)
    record_readings(technician, session, "zeros", [{"series": name, "after": "0"} for name in ("x1", "x2")])
    assert evaluate(current_document(session)).results["coefficient"] == pytest.approx(3900)


def test_a_creep_test_has_its_row_on_the_sheet(laid_out, technician):
    session = laid_out("force-iso-376", parameters={"case": "C"})
    assert current_document(session)["tables"]["creep"] == [{}]
    record_readings(technician, session, "creep", [{"reading": "2.00231"}, {"reading": "2.00261"}])
    assert current_document(session)["tables"]["creep"] == [{"after_30_s": "2.00231", "after_300_s": "2.00261"}]
