"""The results with each uncertainty raised to the one that the certificate states."""

import math
from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from uncertainty.procedures.balance_cg_18 import use
from uncertainty.procedures.balance_cg_18.formulas import K_IN_USE
from uncertainty.procedures.balance_cg_18.report import statements
from uncertainty.procedures.balance_cg_18.results import CalibratedRange, Results
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.statement import Point, StatedU

SAMPLES = 200  # of the CMC across a range


def covering_terms(u: Mapping[float, float]) -> tuple[float, float]:
    """α and β such that √(α² + β²R²) is nowhere below these uncertainties at readings R.

    The curve goes from the smallest to the largest, and is then scaled up: by √2 at most if they lie on a line.
    """
    alpha, top = min(u.values()), max(u, key=lambda reading: (u[reading], reading))
    beta = math.sqrt(u[top] ** 2 - alpha**2) / top
    scale = max(least / math.hypot(alpha, beta * reading) for reading, least in u.items())
    return scale * alpha, scale * beta


def raise_to_cmc(calibration: Calibration, results: Results, stated_U: StatedU) -> Results:
    """Each point keeps its u, which weights the line through the errors, so that a CMC moves no value."""
    tables = statements(calibration, results)
    stated = {id(point.details): stated_U(table, point) for table in tables for point in table.points}
    points = [replace(point, U=stated[id(point)]) for point in results.points]
    if points == results.points:
        return results

    def under_cmc(part: CalibratedRange) -> CalibratedRange:
        statement = tables[part.number - 1 if results.by_hand else 0]
        readings = np.geomspace(part.lower + part.resolution, part.capacity, SAMPLES).tolist()
        readings += [point.load for point in points if point.load and point.range == part.number]
        cmc = {reading: stated_U(statement, Point(at=reading, value=0.0, U=0.0, k=K_IN_USE)) for reading in readings}
        in_scope = {reading: U / K_IN_USE for reading, U in cmc.items() if U}
        alpha, beta = covering_terms(in_scope) if in_scope else (0.0, 0.0)
        return replace(part, cmc_alpha=alpha, cmc_beta=beta)

    raised = replace(results, points=points, ranges=[under_cmc(part) for part in results.ranges])
    return replace(raised, in_use=use.in_use(calibration.parameters, raised))
