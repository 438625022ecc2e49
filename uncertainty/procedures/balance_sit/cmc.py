"""The results with each uncertainty raised to the one that the certificate states."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from uncertainty.procedures.balance_sit import use
from uncertainty.procedures.balance_sit.report import statements
from uncertainty.procedures.balance_sit.results import CalibratedRange, CorrectionPoint, Results
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.statement import Point, StatedU


def _raise_range(
    calibration: Calibration, results: Results, part: CalibratedRange, stated: Callable[[float, float], float]
) -> tuple[CalibratedRange, list[CorrectionPoint]]:
    """`stated` gives the U that is stated at a load, from the calculated one."""
    parameters, calculated = calibration.parameters, results.points_in(part)
    influences = use.stated_influences(parameters, results.eccentricity, part.temperature_coefficient)
    expand = partial(use.uncertainty_in_use, student_t=part.student_t, unit=parameters.text("unit"))

    def raised(point: CorrectionPoint) -> CorrectionPoint:
        if point.measured:
            point = replace(point, measured=replace(point.measured, U=stated(point.load, point.measured.U)))
        U = stated(point.load, point.U)
        if U == point.U:
            return point
        terms = [use.reading_term(u_B=point.u_B, dof=point.dof_B), use.correction_term(u=U / point.k, dof=point.dof)]
        return replace(point, U=U, u=U / point.k, U_in_use=expand([*terms, *influences.terms(point.load)]).U)

    points = [raised(point) for point in calculated]
    if [point.U for point in points] == [point.U for point in calculated]:
        return part, points
    uncorrected = expand([*use.uncorrected_terms(points), *influences.terms(part.largest_load)])
    polynomial = replace(part.polynomial, raised=True) if part.polynomial else None
    return replace(part, polynomial=polynomial, in_use_uncorrected=uncorrected), points


def raise_to_cmc(calibration: Calibration, results: Results, stated_U: StatedU) -> Results:
    (statement,) = statements(calibration, results)

    def stated(load: float, U: float) -> float:
        return stated_U(statement, Point(at=load, value=0.0, U=U, k=2.0))

    raised = [_raise_range(calibration, results, part, stated) for part in results.ranges]
    ranges = [part for part, _points in raised]
    return replace(
        results,
        points=[point for _part, points in raised for point in points],
        ranges=ranges,
        polynomial=ranges[0].polynomial if results.polynomial else None,
        in_use_uncorrected=max((part.in_use_uncorrected for part in ranges), key=lambda in_use: in_use.U),
    )
