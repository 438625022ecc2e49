"""The tables, plots and calculator of `calibration-curve`."""

from msgspec.structs import replace
from numpy.polynomial import polynomial

from uncertainty.errors import PARAMETERS
from uncertainty.gum.rounding import shortest, significant, to_place
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.procedure import Calculator
from uncertainty.procedures.base.statement import (
    FITTED_VALUE,
    Conversion,
    Extra,
    Measured,
    Point,
    Quantity,
    StatedU,
    Statement,
)
from uncertainty.procedures.base.supporting import Column, SupportingTable, coefficient_unit, misfit_tables
from uncertainty.procedures.calibration_curve.characteristic import Characteristic
from uncertainty.procedures.calibration_curve.inputs import INDICATION, POINTS
from uncertainty.procedures.calibration_curve.results import Node, Results, Step
from uncertainty.text import _


def _axes(calibration: Calibration) -> tuple[Quantity, Quantity]:
    text = calibration.parameters.text
    return (
        Quantity(_("Reference value"), "x", text("reference_unit"), "basic_referenceValue"),
        Quantity(_("Indication"), "y", text("indication_unit"), "basic_measuredValue"),
    )


def _uncertainty_of_value(point: Point) -> float | None:
    return point.U / abs(point.sensitivity) if point.sensitivity else None


def _singles(results: Results, step: Step) -> list[Measured]:
    """The readings at a reference value that was applied more than once, by their rows."""
    here = [(row, point) for row, point in enumerate(results.points, 1) if point.reference == step.reference]
    return [Measured(value=point.residual, label=str(row)) for row, point in here] if len(here) > 1 else []


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    x, y = _axes(calibration)
    deviation = Quantity(_("Deviation from the curve"), "v", y.unit)
    probability = results.coverage_probability
    characteristic = Statement(
        title=_("Characteristic curve"),
        at=x,
        value=Quantity(_("Indication from the curve"), "f(x)", y.unit, FITTED_VALUE),
        kind="response",
        tested=deviation,
        span=calibration.parameters.optional("span"),
        points=[
            Point(
                at=step.reference,
                value=step.fitted,
                U=step.U,
                k=step.k,
                dof=step.dof,
                coverage_probability=probability,
                tested=step.deviation,
                sensitivity=step.sensitivity if results.invertible else None,
                budget=step.budget,
                singles=_singles(results, step),
                resolution=calibration.parameters.optional("resolution"),
            )
            for step in results.steps
        ],
        extras=(
            Extra(deviation, lambda point: point.tested),
            Extra(Quantity(_("Uncertainty of a measured value"), "U(x)", x.unit), _uncertainty_of_value, "uncertainty"),
        ),
    )
    if not results.measurements:
        return [characteristic]
    measurements = Statement(
        title=_("Values for given indications"),
        at=y,
        value=Quantity(_("Measured value"), "x", x.unit, FITTED_VALUE),
        kind="value",
        points=[
            Point(
                at=measurement.indication,
                value=measurement.value,
                U=measurement.U,
                k=measurement.k,
                dof=measurement.dof,
                coverage_probability=probability,
                budget=measurement.budget,
                details={"range": _("inside") if measurement.in_range else _("outside: extrapolated")},
            )
            for measurement in results.measurements
        ],
        extras=(Extra(Quantity(_("Calibrated range")), lambda point: point.details["range"], "text"),),
    )
    return [characteristic, measurements]


def raise_to_cmc(calibration: Calibration, results: Results, stated_U: StatedU) -> Results:
    characteristic = statements(calibration, results)[0]

    def raised(node: Node) -> Node:
        slope = float(polynomial.polyval(node.reference, polynomial.polyder(results.fit.coefficients)))
        point = Point(at=node.reference, value=node.fitted, U=node.U_indication, k=node.k, sensitivity=slope)
        U = stated_U(characteristic, point)
        if node.U_indication == U or not results.invertible:
            return replace(node, U_indication=U)
        return replace(node, U_indication=U, U=U / abs(slope), u=U / abs(slope) / node.k)

    pairs = zip(results.steps, characteristic.points, strict=True)
    steps = [replace(step, U=stated_U(characteristic, point)) for step, point in pairs]
    return replace(
        results, steps=steps, across_range=list(map(raised, results.across_range)), raised=steps != results.steps
    )


def supporting_tables(calibration: Calibration, results: Results) -> list[SupportingTable]:
    terms, (x, y) = results.terms, _axes(calibration)
    units = [coefficient_unit(y.unit, x.unit, term.power) for term in terms]
    symbols = [f"c_{{{term.power}}}" for term in terms]
    coefficients = [significant(term.coefficient, term.digits) for term in terms]
    columns = [
        Column(Quantity(_("Term")), symbols, notation="symbol"),
        Column(Quantity(_("Coefficient")), coefficients, notation="small", units=units),
    ]
    title = _("Coefficients")
    if not results.raised:  # otherwise they would lead to an uncertainty below the table's
        title = _("Coefficients, with their correlation")
        columns += [
            Column(
                Quantity(_("Standard uncertainty")),
                [significant(term.u, 3) for term in terms],
                notation="small",
                units=units,
            ),
            *(
                Column(Quantity("", f"r({symbol})"), [to_place(term.correlation[index], -4) for term in terms])
                for index, symbol in enumerate(symbols)
            ),
        ]
    readings = [
        Column(x, [shortest(one.reference) for one in results.points]),
        Column(y, [row.decimal("indication") for row in calibration.tables[POINTS.name]]),
    ]
    scatter = Column(Quantity(_("Scatter about the curve"), "s", y.unit), [significant(results.fit.residual_sd, 3)])
    return [
        SupportingTable(name="coefficients", title=title, columns=columns),
        SupportingTable(name="readings", title=_("Readings"), columns=readings),
        SupportingTable(name="scatter", title=scatter.quantity.label, columns=[scatter]),
        *misfit_tables(x, [step.reference for step in results.misfits]),
    ]


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    x, y = _axes(calibration)
    points, grid = results.points, results.across_range
    references, along = [point.reference for point in points], [node.reference for node in grid]
    drawn = [
        Plot(
            name="curve",
            title=_("Characteristic curve"),
            x=x,
            y=y,
            series=(
                Series(label=_("Fitted curve"), x=along, y=[node.fitted for node in grid], style="line"),
                Series(label=_("Readings"), x=references, y=[point.indication for point in points]),
            ),
        ),
        Plot(
            name="residuals",
            title=_("Residuals"),
            x=x,
            y=Quantity(_("Deviation from the curve"), "v", y.unit),
            zero_line=True,
            series=(
                Series(
                    label=_("Expanded uncertainty"),
                    x=along,
                    y=[0.0] * len(grid),
                    U=[node.U_indication for node in grid],
                    style="band",
                ),
                Series(label=_("Readings"), x=references, y=[point.residual for point in points]),
            ),
        ),
    ]
    if results.invertible:
        drawn.append(
            Plot(
                name="uncertainty",
                title=_("Uncertainty across the range"),
                x=Quantity(_("Measured value"), "x", x.unit),
                y=Quantity(_("Uncertainty of a measured value"), "U(x), u(x)", x.unit),
                zero_line=True,
                series=(
                    Series(label=_("Expanded uncertainty"), x=along, y=[node.U or 0 for node in grid], style="line"),
                    Series(label=_("Standard uncertainty"), x=along, y=[node.u or 0 for node in grid], style="dashed"),
                ),
            )
        )
    return drawn


def convert(calibration: Calibration, results: Results, cells: Cells) -> Conversion:
    measurement = Characteristic.of(calibration).measurement(Row(PARAMETERS, None, cells))
    outside = _("This lies outside the calibrated range. The value is extrapolated, and its uncertainty may be larger.")
    return Conversion(
        value=measurement.value,
        U=measurement.U,
        k=measurement.k,
        unit=calibration.parameters.text("reference_unit"),
        in_range=measurement.in_range,
        note=None if measurement.in_range else outside,
        budget=measurement.budget,
    )


CALCULATOR = Calculator(fields=(INDICATION,), convert=convert)
