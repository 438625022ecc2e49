"""The tables beside the table of corrections. A DCC has them all, also the readings, which are not printed."""

from decimal import Decimal

from uncertainty.gum.rounding import as_decimal, round_result, round_uncertainty, shortest, significant, to_place
from uncertainty.procedures.balance_sit.inputs import DIRECTION
from uncertainty.procedures.balance_sit.results import Eccentricity, Polynomial, Results
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Column, SupportingTable, misfit_tables
from uncertainty.procedures.shared.weighing import tables as shared
from uncertainty.procedures.shared.weighing.tables import ERROR, MEASURED, NOMINAL, REFERENCE, REPEATABILITY_TEST
from uncertainty.text import _

HIGHEST_MATRIX_DEGREE = 3  # above it the covariance matrix is too wide for the page, and is printed as a list


def _eccentricity_columns(found: Eccentricity, unit: str) -> list[Column]:
    return [
        Column(Quantity(_("Largest difference"), "diff L_{max}", unit), [shortest(found.max_difference)]),
        Column(Quantity(_("Standard uncertainty"), "u_{E}", unit), [round_uncertainty(found.u)]),
    ]


def _repeatability_tables(results: Results, unit: str) -> list[SupportingTable]:
    series = results.repeatability
    columns = [
        Column(Quantity(_("Load"), "", unit, NOMINAL), [shortest(one.load) for one in series]),
        Column(Quantity(_("Repetitions"), "n"), [Decimal(one.n) for one in series]),
        Column(Quantity(_("Standard deviation"), "s_{L}", unit), [round_uncertainty(one.s) for one in series]),
        Column(Quantity(_("Repeatability uncertainty"), "u_{B}", unit), [round_uncertainty(one.u) for one in series]),
        Column(Quantity(_("Degrees of freedom"), "ν_{L}"), [Decimal(one.dof) for one in series]),
    ]
    title = _("Largest repeatability uncertainty")
    largest = shared.range_columns(
        results.ranges, Quantity(title, "u_{B}", unit), lambda part: round_uncertainty(part.u_B)
    )
    return [
        SupportingTable(name="repeatability", title=_("Repeatability"), columns=columns, ref_type=REPEATABILITY_TEST),
        SupportingTable(name="largest_u_B", title=title, columns=largest),
    ]


def _linearity_table(results: Results, unit: str) -> SupportingTable:
    figures = []
    if results.max_zero_difference is not None:
        figures += [(_("Hysteresis and short-term drift"), "ΔZ_{max}", unit, shortest(results.max_zero_difference))]
    elif results.max_hysteresis is not None:
        figures += [(_("Largest hysteresis"), "", unit, round_uncertainty(results.max_hysteresis))]
    figures += [(_("Temperature change"), "Δt", "K", shortest(results.temperature_change))]
    if temperature := results.ambient.temperature:
        figures += [(_("Mean temperature"), "", "°C", to_place(temperature.mean, -1))]
    if humidity := results.ambient.humidity:
        figures += [(_("Mean relative humidity"), "", "%", to_place(humidity.mean, 0))]
    columns = [Column(Quantity(label, symbol, its_unit), [figure]) for label, symbol, its_unit, figure in figures]
    return SupportingTable(name="linearity", title=_("Linearity"), columns=columns)


def _indications_table(results: Results, unit: str) -> SupportingTable:
    loads = [shortest(point.load) for point in results.points for _one in point.indications]
    found = [one for point in results.points for one in point.indications]
    columns = [
        Column(Quantity(_("Nominal load"), "", unit, NOMINAL), loads),
        Column(Quantity(DIRECTION.label), [DIRECTION.choices[one.direction] for one in found]),
        Column(Quantity(_("Reference mass"), "M_{c}", unit, REFERENCE), [as_decimal(one.mass) for one in found]),
        Column(Quantity(_("Indication"), "L_{c}", unit, MEASURED), [as_decimal(one.reading) for one in found]),
        Column(Quantity(_("Error of indication"), "E", unit, ERROR), [as_decimal(one.error) for one in found]),
    ]
    return SupportingTable(name="indications", title=_("Indications of the linearity test"), columns=columns)


def _measured_table(results: Results, unit: str) -> SupportingTable:
    """Has the rows of the table of corrections, beside which it is printed."""
    rows = [(point, point.measured) for point in results.points if point.measured]
    places = 0 if all(measured.k == 2 for _point, measured in rows) else -2
    corrections = [round_result(point.measured_correction, measured.U)[0] for point, measured in rows]
    U = [round_uncertainty(measured.U) for _point, measured in rows]
    k = [to_place(measured.k, places) for _point, measured in rows]
    residuals = [round_result(point.residual, measured.U)[0] for point, measured in rows]
    columns = [
        Column(Quantity(_("Nominal reading"), "L", unit, NOMINAL), [shortest(point.load) for point, _each in rows]),
        Column(Quantity(_("Measured correction"), "ΔM_{m}", unit), corrections),
        Column(Quantity(_("Expanded uncertainty"), "U_{m}", unit), U),
        Column(Quantity(_("Coverage factor"), "k"), k),
        Column(Quantity(_("Residual"), "ΔM_{m} − ΔM", unit), residuals),
    ]
    return SupportingTable(name="measured", title=_("Measured corrections"), columns=columns)


def _covariance_columns(polynomial: Polynomial) -> list[Column]:
    """With many digits, since the terms of a ψ_α aᵀ nearly cancel."""
    matrix, powers = polynomial.covariance, range(polynomial.degree + 1)
    symbols = [f"α_{{{i}}}" for i in powers]
    if polynomial.degree <= HIGHEST_MATRIX_DEGREE:
        rows = [[significant(cell, 7) for cell in row] for row in matrix]
        return [
            Column(Quantity(_("Coefficient")), symbols, notation="symbol"),
            *(Column(Quantity(_("Covariance with"), symbols[j]), rows[j], notation="scientific") for j in powers),
        ]
    pairs = [(i, j) for i in powers for j in powers[i:]]
    covariances = [significant(matrix[i][j], 15) for i, j in pairs]
    return [
        Column(Quantity(_("Coefficient"), "α_{i}"), [symbols[i] for i, _j in pairs], notation="symbol"),
        Column(Quantity(_("Coefficient"), "α_{j}"), [symbols[j] for _i, j in pairs], notation="symbol"),
        Column(Quantity(_("Covariance"), "ψ_{α}(i; j)"), covariances, notation="scientific"),
    ]


def _polynomial_tables(polynomial: Polynomial, number: int, unit: str, *, only: bool) -> list[SupportingTable]:
    """Under a CMC the coefficients have no uncertainties, since those would lead to less than the table states."""

    def table(name: str, title: str, columns: list[Column]) -> SupportingTable:
        title = title if only else _("%(label)s, range %(number)s", label=title, number=number)
        return SupportingTable(name=f"{name}_{number}", title=title, columns=columns)

    powers, values = range(polynomial.degree + 1), [significant(each, 7) for each in polynomial.coefficients]
    coefficients = [
        Column(Quantity(_("Degree"), "i"), [Decimal(power) for power in powers]),
        Column(Quantity(_("Coefficient"), "α_{i}"), values, notation="scientific"),
    ]
    fit = [
        Column(Quantity(_("Degrees of freedom"), "ν"), [Decimal(polynomial.dof)]),
        Column(Quantity(_("Chi-square of the fit"), "χ^{2}"), [to_place(polynomial.chi_square, -1)]),
    ]
    if polynomial.model_sd:
        model = Quantity(_("Standard deviation of the model"), "s_{m}", unit)
        fit.append(Column(model, [round_uncertainty(polynomial.model_sd)]))
    covariance = []
    if not polynomial.raised:
        u = [round_uncertainty(each) for each in polynomial.u]
        coefficients.append(Column(Quantity(_("Standard uncertainty"), "u(α_{i})"), u, notation="scientific"))
        covariance = [table("covariance", _("Covariance matrix of the coefficients"), _covariance_columns(polynomial))]
    title = _("Polynomial of the corrections, for L and ΔM in %(unit)s", unit=unit)
    return [table("coefficients", title, coefficients), table("fit", _("Quality of the fit"), fit), *covariance]


def _in_use_table(results: Results, unit: str) -> SupportingTable:
    rows = [(point, part) for part in results.ranges for point in results.points_in(part)]
    corrected = [round_uncertainty(point.U_in_use) for point, _part in rows]
    uncorrected = [round_uncertainty(part.in_use_uncorrected.U) for _point, part in rows]
    columns = [
        Column(Quantity(_("Reading"), "L", unit), [shortest(point.load) for point, _part in rows]),
        Column(Quantity(_("With the correction"), "U_{u}", unit), corrected),
        Column(Quantity(_("Without the correction"), "U_{u}", unit), uncorrected),
    ]
    return SupportingTable(name="in_use", title=_("Uncertainty in use"), columns=columns, advice=True)


def supporting_tables(calibration: Calibration, results: Results) -> list[SupportingTable]:
    unit = calibration.parameters.text("unit")
    reading = Quantity(_("Reading"), "L", unit, MEASURED)
    assumed = _("Temperature coefficient, from table 5 of the guide")
    tables = [shared.temperature_coefficient_table(calibration, results.ranges, assumed=assumed, advice=False)]
    if results.eccentricity:
        tables += shared.eccentricity_tables(calibration, reading, _eccentricity_columns(results.eccentricity, unit))
    tables += [*_repeatability_tables(results, unit), shared.repeatability_readings(calibration, reading)]
    tables += [_linearity_table(results, unit), _indications_table(results, unit), _measured_table(results, unit)]
    for part in results.ranges:
        if part.polynomial:
            tables += _polynomial_tables(part.polynomial, part.number, unit, only=len(results.ranges) == 1)
    tables += misfit_tables(Quantity(_("Load"), "", unit, NOMINAL), results.misfit_loads)
    tables.append(_in_use_table(results, unit))
    return [table for table in tables if table.columns[0].cells]
