"""The tables beside the errors of indication. A DCC has them all, also the readings that are not printed."""

from decimal import Decimal

from uncertainty.gum.rounding import round_uncertainty, shortest
from uncertainty.procedures.balance_cg_18.results import Results
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Column, SupportingTable, misfit_tables
from uncertainty.procedures.shared.weighing import tables as shared
from uncertainty.procedures.shared.weighing.tables import MEASURED, NOMINAL, REPEATABILITY_TEST
from uncertainty.text import _


def _repeatability_table(results: Results, unit: str) -> SupportingTable:
    series = results.repeatability
    columns = [
        Column(Quantity(_("Load"), "", unit, NOMINAL), [shortest(one.load) for one in series]),
        Column(Quantity(_("Repetitions"), "n"), [Decimal(one.n) for one in series]),
        Column(Quantity(_("Standard deviation"), "s", unit), [round_uncertainty(one.s) for one in series]),
    ]
    return SupportingTable(name="repeatability", title=_("Repeatability"), columns=columns, ref_type=REPEATABILITY_TEST)


def _test_loads_table(calibration: Calibration, indication: Quantity) -> SupportingTable:
    """Has the rows of the table of errors, beside which it is printed."""
    rows = calibration.tables["indications"]
    pieces = [row.text("weights").replace("+", " + ") or "–" for row in rows]
    columns = [
        Column(Quantity(_("Nominal load"), "m_{N}", indication.unit, NOMINAL), [row.decimal("load") for row in rows]),
        Column(indication, [row.decimal("reading") for row in rows]),
        Column(Quantity(_("Weights used")), pieces, notation="verbatim"),
    ]
    return SupportingTable(name="test_loads", title=_("Test loads"), columns=columns)


def supporting_tables(calibration: Calibration, results: Results) -> list[SupportingTable]:
    unit = calibration.parameters.text("unit")
    indication = Quantity(_("Indication"), "I", unit, MEASURED)
    tables = [_repeatability_table(results, unit), shared.repeatability_readings(calibration, indication)]
    if results.eccentricity:
        largest = Quantity(_("Largest difference from position 1"), "|ΔI_{ecc}|_{max}", unit)
        found = Column(largest, [shortest(results.eccentricity.max_difference)])
        tables += shared.eccentricity_tables(calibration, indication, [found])
    assumed = _("Temperature coefficient, assumed")
    coefficient = shared.temperature_coefficient_table(calibration, results.ranges, assumed=assumed, advice=True)
    tables += misfit_tables(Quantity(_("Load"), "", unit, NOMINAL), results.misfit_loads)
    return [*tables, _test_loads_table(calibration, indication), coefficient]
