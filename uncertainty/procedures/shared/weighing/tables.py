"""The supporting tables that both methods have. Templates set a table of one row as a list of facts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from uncertainty.gum.rounding import shortest
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.procedures.shared.weighing.calculator import Range
from uncertainty.procedures.shared.weighing.ranges import RangeResult
from uncertainty.text import _

# The `refType`s of PTB's vocabulary for a DCC.
NOMINAL = "basic_nominalValue"
REFERENCE = "basic_referenceValue"
MEASURED = "basic_measuredValue"
ERROR = "basic_measurementError"
REPEATABILITY_TEST = "NAWI_repeatabilityMeasurement"
ECCENTRICITY_TEST = "NAWI_eccentricityMeasurement"
OWN_VERDICT = _("This decision is on the errors of indication alone, not on eccentricity or repeatability.")


def range_columns(ranges: Sequence[Range], quantity: Quantity, of: Callable[[Range], Decimal]) -> list[Column]:
    """One figure for each weighing range, in a column of its own."""
    if len(ranges) == 1:
        return [Column(quantity, [of(ranges[0])])]
    labels = (_("%(label)s, range %(number)s", label=quantity.label, number=part.number) for part in ranges)
    return [Column(replace(quantity, label=label), [of(part)]) for label, part in zip(labels, ranges, strict=True)]


def temperature_coefficient_table(
    calibration: Calibration, ranges: Sequence[RangeResult], *, assumed: str, advice: bool
) -> SupportingTable:
    """`assumed` is the label for a coefficient that the maker does not give."""
    given = calibration.parameters.has("temperature_coefficient")
    label = _("Temperature coefficient") if given else assumed
    columns = range_columns(
        ranges[:1] if given else ranges,
        Quantity(label, "K_{t}", "1/K"),
        lambda part: shortest(part.temperature_coefficient),
    )
    columns = [replace(column, notation="scientific") for column in columns]
    return SupportingTable(name="temperature_coefficient", title=label, columns=columns, advice=advice)


def repeatability_readings(calibration: Calibration, indication: Quantity) -> SupportingTable:
    rows = calibration.tables["repeatability"]
    columns = [
        Column(Quantity(_("Series")), [row.decimal("series") for row in rows]),
        Column(Quantity(_("Load"), "", indication.unit, NOMINAL), [row.decimal("load") for row in rows]),
        Column(indication, [row.decimal("reading") for row in rows]),
    ]
    title = _("Readings of the repeatability test")
    return SupportingTable(name="repeatability_readings", title=title, columns=columns, ref_type=REPEATABILITY_TEST)


def eccentricity_tables(
    calibration: Calibration, indication: Quantity, found: Sequence[Column]
) -> list[SupportingTable]:
    """The test load with what was `found`, and the readings."""
    rows, load = calibration.tables["eccentricity"], calibration.parameters.decimal("eccentricity_load")
    outcome = [Column(Quantity(_("Test load"), "", indication.unit, NOMINAL), [load]), *found]
    readings = [
        Column(Quantity(_("Position")), [row.decimal("position") for row in rows]),
        Column(indication, [row.decimal("reading") for row in rows]),
    ]
    title = _("Readings of the eccentricity test")
    return [
        SupportingTable(name="eccentricity", title=_("Eccentricity"), columns=outcome, ref_type=ECCENTRICITY_TEST),
        SupportingTable(name="eccentricity_readings", title=title, columns=readings, ref_type=ECCENTRICITY_TEST),
    ]
