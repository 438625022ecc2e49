"""The calibration of a balance by SIT/Tec-003/03: eccentricity, repeatability and linearity."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from uncertainty.gum.rounding import significant
from uncertainty.procedures.base.ambient import temperature_change
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.procedure import Outcome, Procedure
from uncertainty.procedures.weighing.conditions import ambient_summary
from uncertainty.procedures.weighing.eccentricity import read_eccentricity
from uncertainty.procedures.weighing.ranges import (
    Balance,
    WeighingRange,
    from_item,
    read_balance,
    temperature_coefficient,
    written,
)
from uncertainty.procedures.weighing.sit import checks, declaration, plan, presentation, use
from uncertainty.procedures.weighing.sit.corrections import RangeTests, polynomial_point, table_point
from uncertainty.procedures.weighing.sit.linearity import (
    FEWEST_LOADS,
    Weighing,
    calibrated_ranges,
    read_linearity,
    within,
)
from uncertainty.procedures.weighing.sit.polynomial import Polynomial, fit_corrections
from uncertainty.procedures.weighing.sit.repeatability import Repeatability, read_repeatability
from uncertainty.procedures.weighing.slips import expected_readings, slip_warnings
from uncertainty.procedures.weighing.weights import from_standards
from uncertainty.text import Text, _


def _temperature_change(calibration: Calibration) -> float:
    """Δt of eq. 11."""
    if calibration.parameters.has("temperature_change"):
        return calibration.parameters.number("temperature_change")
    change = temperature_change(calibration)
    if change is None or sum(row.has("temperature") for row in calibration.tables["ambient"]) < 2:
        cause = _("Record the ambient temperature at the start and at the end, or give the temperature change.")
        raise calibration.parameters.refusal("temperature_change", cause)
    return change


def _eccentricity(
    calibration: Calibration, balance: Balance, series: Sequence[Repeatability], warnings: list[Text]
) -> dict[str, Any] | None:
    """Section 6 and eq. 21."""
    test = read_eccentricity(calibration, balance, warnings)
    if test is None:
        return None
    readings = [reading for _position, reading in test.readings]
    difference = max(readings) - min(readings)
    part = next(part for part in calibrated_ranges(balance) if part.holds(test.load))
    s = max(one.s for one in series if part.holds(one.load))
    excessive = float(difference) > 3 * s * (1 + 1e-12)
    if excessive:
        warnings.append(
            _(
                "The eccentricity difference, %(difference)s %(unit)s, is above three standard deviations of the "
                "balance (%(limit)s %(unit)s). The certificate says so.",
                difference=format(difference, "f"),
                limit=format(significant(3 * s, 2), "f"),
                unit=balance.unit,
            )
        )
    return {
        "load": float(test.load),
        "max_difference": float(difference),
        "u": float(difference) / math.sqrt(3),
        "above_three_s": excessive,
    }


def _range_tests(
    calibration: Calibration,
    part: WeighingRange,
    series: Sequence[Repeatability],
    weighings: Sequence[Weighing],
    warnings: list[Text],
) -> RangeTests:
    parameters = calibration.parameters
    tests = RangeTests(
        part=part,
        unit=parameters.text("unit"),
        weighings=within(part, weighings),
        series=[one for one in series if part.holds(one.load)],
        temperature_coefficient=temperature_coefficient(parameters, part),
        temperature_change=_temperature_change(calibration),
    )
    span = {"lower": written(part.lower), "upper": written(part.capacity), "unit": tests.unit}
    fewest = FEWEST_LOADS[parameters.text("method")]
    if len(tests.loads) < fewest:
        cause = _(
            "From %(lower)s to %(upper)s %(unit)s there are %(count)s loads, counting zero. "
            "The table of corrections needs at least five, and the polynomial ten.",
            count=len(tests.loads),
            **span,
        )
        raise calibration.tables["linearity"].refusal(cause, "load")
    if not tests.series:
        cause = _("The range from %(lower)s to %(upper)s %(unit)s has no repeatability series.", **span)
        raise calibration.tables["repeatability"].refusal(cause, "load")
    if len({one.load for one in tests.series}) < 2:
        warnings.append(
            _(
                "From %(lower)s to %(upper)s %(unit)s repeatability was measured at one load; the guide asks for two.",
                **span,
            )
        )
    return tests


def _polynomial(parameters: Row, tests: RangeTests, warnings: list[Text]) -> Polynomial:
    """Section 10."""
    degree, count = parameters.integer("degree"), len(tests.loads)
    if degree > count - 2:
        cause = _("A polynomial of degree %(degree)s cannot be fitted to %(count)s loads.", degree=degree, count=count)
        raise parameters.refusal("degree", cause)
    if degree > (highest := count // 2 - 1):
        warnings.append(
            _(
                "The degree %(degree)s is too high: with %(count)s loads the guide allows %(highest)s.",
                degree=degree,
                count=count,
                highest=highest,
            )
        )
    polynomial = fit_corrections(
        tests.weighings,
        degree=degree,
        u_B=tests.repeatability().u,
        u_temperature=tests.u_temperature,
        model_variance=parameters.flag("model_variance"),
    )
    if not parameters.flag("model_variance") and polynomial.fit.chi_square > polynomial.fit.dof:
        warnings.append(
            _(
                "χ² is %(chi_square)s for %(dof)s degrees of freedom. Without the model variance of section 10 "
                "the uncertainty is understated.",
                chi_square=f"{polynomial.fit.chi_square:.1f}",
                dof=polynomial.fit.dof,
            )
        )
    return polynomial


def _calibrate(
    parameters: Row, tests: RangeTests, u_E: float, warnings: list[Text]
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The summary of one range, and its points."""
    polynomial = _polynomial(parameters, tests, warnings) if parameters.text("method") == "polynomial" else None
    loads = tests.loads[1:] if tests.part.lower else tests.loads  # zero is reported with the first range
    points = [polynomial_point(tests, load, polynomial) if polynomial else table_point(tests, load) for load in loads]
    influences = partial(
        use.influences,
        u_E=u_E,
        coefficient=tests.temperature_coefficient,
        difference=parameters.number("use_temperature_difference"),
        magnetic=parameters.text("magnetic_test") == "positive",
    )
    in_use = partial(use.in_use, student_t=tests.student_t, unit=tests.unit)
    for point in points:
        terms = [use.reading_term(point), use.correction_term(point), *influences(mass=point["load"])]
        point["U_in_use"] = in_use(terms)["U"]
    summary = {
        **tests.part.to_json(),
        "largest_load": float(loads[-1]),
        "temperature_coefficient": tests.temperature_coefficient,
        "u_B": tests.repeatability().u,
        "student_t": tests.student_t,
        "polynomial": polynomial.to_json() if polynomial else None,
        "in_use_uncorrected": in_use([*use.uncorrected_terms(points), *influences(mass=float(loads[-1]))]),
    }
    return summary, points


def evaluate(calibration: Calibration) -> Outcome:
    parameters, warnings = calibration.parameters, list[Text]()
    balance, method = read_balance(parameters), parameters.text("method")
    series = read_repeatability(calibration.tables["repeatability"], balance, correlated=method == "polynomial")
    weighings = read_linearity(calibration, balance)
    tested = [_range_tests(calibration, part, series, weighings, warnings) for part in calibrated_ranges(balance)]
    eccentricity = _eccentricity(calibration, balance, series, warnings)
    calibrated = [
        _calibrate(parameters, tests, eccentricity["u"] if eccentricity else 0.0, warnings) for tests in tested
    ]
    ranges = [summary for summary, _points in calibrated]
    points = [point for _summary, found in calibrated for point in found]
    zero_differences = [float(abs(one.zero_difference)) for one in weighings if one.zero_difference is not None]
    hysteresis = [abs(point["hysteresis"]) for point in points if point["hysteresis"] is not None]
    results = {
        "method": method,
        "directions": sorted({one.direction for one in weighings if one.load.nominal}, reverse=True),
        "ambient": ambient_summary(calibration),
        "temperature_change": tested[0].temperature_change,
        "eccentricity": eccentricity,
        "repeatability": [one.to_json() for one in series],
        "max_zero_difference": max(zero_differences, default=None),
        "max_hysteresis": max(hysteresis, default=None),
        "points": points,
        "ranges": ranges,
        # Each range of a multi-interval balance has its own, under `ranges`.
        "polynomial": ranges[0]["polynomial"] if len(ranges) == 1 else None,
        "in_use_uncorrected": max((part["in_use_uncorrected"] for part in ranges), key=lambda found: found["U"]),
    }
    warnings += checks.departures(calibration, balance, series, weighings)
    warnings += slip_warnings(calibration, balance, "linearity")
    return Outcome(results, list(dict.fromkeys(warnings)))


PROCEDURE = Procedure(
    slug="balance-sit",
    version=1,
    title=_("Balance: corrections of the reading"),
    source="SIT/Tec-003/03",
    parameters=declaration.PARAMETERS,
    tables=declaration.TABLES,
    evaluate=evaluate,
    statements=presentation.statements,
    plots=presentation.plots,
    calculator=use.CALCULATOR,
    from_item=from_item,
    from_standards=from_standards,
    plan_options=plan.PLAN_OPTIONS,
    lay_out=plan.lay_out,
    expectations=partial(expected_readings, loads_table="linearity"),
    ambient_limits=checks.ambient_limits,
)
