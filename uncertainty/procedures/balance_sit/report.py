"""What is printed: the table of corrections, the tables beside it and the plot. Also the calculator."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from uncertainty.errors import PARAMETERS
from uncertainty.gum.coverage import whole_dof
from uncertainty.gum.rounding import round_uncertainty, shortest, significant
from uncertainty.procedures.balance_sit import use
from uncertainty.procedures.balance_sit.inputs import USE_TEMPERATURE_DIFFERENCE
from uncertainty.procedures.balance_sit.results import Polynomial, Results
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells, Field, with_defaults
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.procedure import Calculator
from uncertainty.procedures.base.statement import Conversion, Point, Quantity, Statement
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.procedures.shared.weighing.calculator import APPLY_CORRECTION, INDICATION, outside_note, range_of
from uncertainty.text import _

HIGHEST_MATRIX_DEGREE = 3  # above it the covariance matrix is too wide for the page, and is printed as a list
CURVE_POINTS = 60


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    unit = calibration.parameters.text("unit")
    points = [
        Point(
            at=point.load,
            value=point.correction,
            U=point.U,
            k=point.k,
            dof=whole_dof(point.dof) if part.student_t and point.dof else None,
            tested=-point.correction,
            budget=point.budget,
        )
        for part in results.ranges
        for point in results.points_in(part)
    ]
    return [
        Statement(
            title=_("Corrections of the reading and expanded uncertainty of the calibration"),
            at=Quantity(_("Nominal reading"), "L", unit),
            value=Quantity(_("Correction"), "ΔM", unit),
            points=points,
            kind="correction",
            tested=Quantity(_("Error of indication"), "E", unit),
        )
    ]


def _repeatability_table(results: Results, unit: str) -> SupportingTable:
    series = results.repeatability
    columns = [
        Column(Quantity(_("Load"), "", unit), [shortest(one.load) for one in series]),
        Column(Quantity(_("Repetitions"), "n"), [Decimal(one.n) for one in series]),
        Column(Quantity(_("Standard deviation"), "s_{L}", unit), [round_uncertainty(one.s) for one in series]),
        Column(Quantity(_("Repeatability uncertainty"), "u_{B}", unit), [round_uncertainty(one.u) for one in series]),
        Column(Quantity(_("Degrees of freedom"), "ν_{L}"), [Decimal(one.dof) for one in series]),
    ]
    return SupportingTable(name="repeatability", title=_("Repeatability"), columns=columns)


def _coefficients_table(polynomial: Polynomial, number: int) -> SupportingTable:
    coefficients = [significant(coefficient, 7) for coefficient in polynomial.coefficients]
    u = [round_uncertainty(each) for each in polynomial.u]
    columns = [
        Column(Quantity(_("Degree"), "i"), [Decimal(power) for power in range(len(coefficients))]),
        Column(Quantity(_("Coefficient"), "α_{i}"), coefficients, notation="scientific"),
        Column(Quantity(_("Standard uncertainty"), "u(α_{i})"), u, notation="scientific"),
    ]
    return SupportingTable(name=f"coefficients_{number}", title=_("Polynomial of the corrections"), columns=columns)


def _covariance_table(polynomial: Polynomial, number: int) -> SupportingTable:
    """Printed with many digits, since the terms of a ψ_α aᵀ nearly cancel."""
    matrix, powers = polynomial.covariance, range(polynomial.degree + 1)
    if polynomial.degree <= HIGHEST_MATRIX_DEGREE:
        symbols = [f"α_{{{i}}}" for i in powers]
        columns = [Column(Quantity("", "ψ_{α}"), symbols, notation="symbol")]
        columns += [
            Column(Quantity("", symbols[j]), [significant(row[j], 7) for row in matrix], notation="scientific")
            for j in powers
        ]
    else:
        pairs = [(i, j) for i in powers for j in powers[i:]]
        columns = [
            Column(Quantity(""), [f"ψ_{{α}}({i}; {j})" for i, j in pairs], notation="symbol"),
            Column(Quantity(""), [significant(matrix[i][j], 15) for i, j in pairs], notation="scientific"),
        ]
    title = _("Covariance matrix of the coefficients")
    return SupportingTable(name=f"covariance_{number}", title=title, columns=columns)


def _in_use_table(results: Results, unit: str) -> SupportingTable:
    rows = [(point, part) for part in results.ranges for point in results.points_in(part)]
    corrected = [round_uncertainty(point.U_in_use) for point, _part in rows]
    uncorrected = [round_uncertainty(part.in_use_uncorrected.U) for _point, part in rows]
    columns = [
        Column(Quantity(_("Reading"), "L", unit), [shortest(point.load) for point, _part in rows]),
        Column(Quantity(_("With the correction"), "U_{u}", unit), corrected),
        Column(Quantity(_("Without the correction"), "U_{u}", unit), uncorrected),
    ]
    return SupportingTable(name="in_use", title=_("Uncertainty in use"), columns=columns)


def supporting_tables(calibration: Calibration, results: Results) -> list[SupportingTable]:
    unit = calibration.parameters.text("unit")
    tables = [_repeatability_table(results, unit)]
    for part in results.ranges:
        if polynomial := part.polynomial:
            tables += [_coefficients_table(polynomial, part.number), _covariance_table(polynomial, part.number)]
    return [*tables, _in_use_table(results, unit)]


def _polynomial_series(results: Results) -> Series:
    loads, corrections, U = [], [], []
    for part in results.ranges:
        if part.polynomial:
            last = results.points_in(part)[-1]
            for load in np.linspace(part.lower, last.load, CURVE_POINTS).tolist():
                correction, u = use.polynomial_at(part.polynomial, load)
                loads.append(load)
                corrections.append(correction)
                U.append(last.k * u)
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
        correction, terms = use.correction_from_polynomial(part.polynomial, points[-1], reading, corrected=corrected)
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
        note=note,
        budget=in_use.budget,
    )


CALCULATOR = Calculator(fields=_CALCULATOR_FIELDS, convert=_convert)
