"""What is printed: the table of corrections and the plot. Also the calculator."""

from dataclasses import replace

import numpy as np

from uncertainty.errors import PARAMETERS
from uncertainty.gum.coverage import whole_dof
from uncertainty.procedures.balance_sit import use
from uncertainty.procedures.balance_sit.inputs import DIRECTION, USE_TEMPERATURE_DIFFERENCE
from uncertainty.procedures.balance_sit.results import CalibratedRange, CorrectionPoint, Results
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells, Field, with_defaults
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.procedure import Calculator
from uncertainty.procedures.base.statement import FITTED_VALUE, Conversion, Measured, Point, Quantity, Statement
from uncertainty.procedures.shared.weighing.calculator import APPLY_CORRECTION, INDICATION, outside_note, range_of
from uncertainty.procedures.shared.weighing.ranges import resolution_of
from uncertainty.procedures.shared.weighing.residuals import misfit_note
from uncertainty.procedures.shared.weighing.tables import NOMINAL
from uncertainty.text import _

CURVE_POINTS = 60


def _point(parameters: Row, part: CalibratedRange, point: CorrectionPoint) -> Point:
    def stated_dof(dof: float | None) -> float | None:
        return whole_dof(dof) if part.student_t and dof else None

    mean = Measured(value=-point.measured_correction)
    if point.measured:
        mean = replace(mean, U=point.measured.U, k=point.measured.k, dof=stated_dof(point.measured.dof))
    # Results of version 1 hold only the mean of each direction.
    errors = [(one.direction, one.error) for one in point.indications]
    errors = errors or [(way, -correction) for way, correction in point.by_direction.items()]
    return Point(
        at=point.load,
        value=point.correction,
        U=point.U,
        k=point.k,
        dof=stated_dof(point.dof),
        tested=-point.correction,
        budget=point.budget,
        measured=mean if part.polynomial else None,
        singles=[replace(mean, value=error, label=DIRECTION.choices[way]) for way, error in errors],
        resolution=resolution_of(parameters, point.load),
    )


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    parameters, unit = calibration.parameters, calibration.parameters.text("unit")
    return [
        Statement(
            title=_("Corrections of the reading and expanded uncertainty of the calibration"),
            at=Quantity(_("Nominal reading"), "L", unit, NOMINAL),
            value=Quantity(_("Correction"), "ΔM", unit, FITTED_VALUE if results.method == "polynomial" else ""),
            points=[_point(parameters, part, point) for part in results.ranges for point in results.points_in(part)],
            kind="correction",
            tested=Quantity(_("Error of indication"), "E", unit),
            span=parameters.number("capacity"),
            singles_label=DIRECTION.label,
        )
    ]


def _polynomial_series(results: Results) -> Series:
    """Under a CMC the band runs straight between the uncertainties of the table, and is never narrower for it."""
    loads, corrections, U = [], [], []
    for part in results.ranges:
        if polynomial := part.polynomial:
            points = results.points_in(part)
            stated = {point.load: point.U for point in points} if polynomial.raised else {}
            for load in sorted({*np.linspace(part.lower, points[-1].load, CURVE_POINTS).tolist(), *stated}):
                correction, u = use.polynomial_at(polynomial, load)
                loads.append(load)
                corrections.append(correction)
                from_table = float(np.interp(load, [*stated], [*stated.values()])) if stated else 0.0
                U.append(max(from_table, points[-1].k * u))
    return Series(label=_("Polynomial with its expanded uncertainty"), x=loads, y=corrections, U=U, style="band")


def _measured_series(results: Results) -> list[Series]:
    rising = {point.load: point.rising for point in results.points if point.rising is not None}
    falling = {point.load: point.falling for point in results.points if point.falling is not None}
    directions = ((_("Rising loads"), rising), (_("Falling loads"), falling))
    return [Series(label=label, x=[*found], y=[*found.values()]) for label, found in directions if found]


def _table_series(results: Results) -> Series:
    return Series(
        label=_("Correction with its expanded uncertainty"),
        x=[point.load for point in results.points],
        y=[point.correction for point in results.points],
        U=[point.U for point in results.points],
    )


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    unit = calibration.parameters.text("unit")
    fitted = results.method == "polynomial"
    return [
        Plot(
            name="corrections",
            title=_("Corrections of the reading"),
            x=Quantity(_("Reading"), "L", unit),
            y=Quantity(_("Correction"), "ΔM", unit),
            series=[_polynomial_series(results), *_measured_series(results)] if fitted else [_table_series(results)],
            zero_line=True,
        )
    ]


_CALCULATOR_FIELDS = (
    INDICATION,
    APPLY_CORRECTION,
    replace(USE_TEMPERATURE_DIFFERENCE, help=None, section=None),
    Field("magnetic_load", _("The load may interact magnetically with the balance"), "boolean", default="false"),
    Field(
        "other_uncertainty",
        _("Standard uncertainty from surroundings and operator"),
        symbol="u(δm_{o})",
        unit="{unit}",
        difference=True,
        at_least=0,
        default="0",
    ),
)


def _convert(calibration: Calibration, results: Results, cells: Cells) -> Conversion:
    given = Row(PARAMETERS, None, with_defaults(_CALCULATOR_FIELDS, cells))
    reading, corrected, unit = given.number("indication"), given.flag("corrected"), calibration.parameters.text("unit")
    part = range_of(results.ranges, reading)
    points = results.points_in(part)
    if part.polynomial:
        correction, terms = use.correction_from_polynomial(part.polynomial, points, reading, corrected=corrected)
    elif corrected:
        correction, terms = use.correction_from_table(results.points, reading)
    else:
        correction, terms = 0.0, use.uncorrected_terms(points)
    influences = use.Influences(
        u_eccentricity=results.eccentricity.u if results.eccentricity else 0.0,
        temperature_coefficient=part.temperature_coefficient,
        temperature_difference=given.number("use_temperature_difference"),
        magnetic=given.flag("magnetic_load"),
        u_other=given.number("other_uncertainty"),
    )
    in_use = use.uncertainty_in_use([*terms, *influences.terms(reading)], student_t=part.student_t, unit=unit)
    note = outside_note(reading, largest_load=results.points[-1].load)
    return Conversion(
        value=reading + correction,
        U=in_use.U,
        k=in_use.k,
        unit=unit,
        in_range=note is None,
        note=note or misfit_note(results.misfit_loads, unit),
        budget=in_use.budget,
    )


CALCULATOR = Calculator(fields=_CALCULATOR_FIELDS, convert=_convert)
