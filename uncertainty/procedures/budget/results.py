"""The results of a budget."""

import numpy as np

from uncertainty.gum.budget import BudgetLine
from uncertainty.gum.distribution import QUANTILE_SCORES, Histogram
from uncertainty.procedures.base.results import Result


class NamedLine(BudgetLine):
    name: str  # of the input, as it was typed


class MonteCarlo(Result):
    mean: float
    u: float
    symmetric: list[float]  # the two ends of a coverage interval
    shortest: list[float]
    histogram: Histogram
    trials: int
    non_finite: int  # trials for which the model has no value
    stable: bool | None  # None for a fixed number of trials
    d_low: float  # from the ends of y ± U to those of the symmetric interval
    d_high: float
    tolerance: float  # δ of JCGM 101 7.9.2
    confirms_gum: bool
    spread: float  # what the figures are rounded to
    quantiles: list[float] = []  # at `QUANTILE_SCORES`, where first order is not confirmed or the tails are heavy
    heavy_tails: bool = False

    @property
    def stated(self) -> tuple[float, float, float]:
        """The estimate, its standard uncertainty, and what they are rounded to.

        Heavy tails leave no mean or variance (JCGM 101 6.4.9.4), so the median and half the central 68.27 % stand in.
        """
        if not self.heavy_tails:
            return self.mean, self.u, self.spread
        low, median, high = np.interp([-1, 0, 1], QUANTILE_SCORES, self.quantiles).tolist()
        return median, (high - low) / 2, (high - low) / 2


class Output(Result):
    """An output quantity at one point. Infinite degrees of freedom are None."""

    name: str
    unit: str
    value: float
    u: float
    dof: float | None  # also None where Welch-Satterthwaite does not hold
    welch_satterthwaite: bool
    dof_of_k: float | None
    k: float
    U: float
    budget: list[NamedLine]
    u_second_order: float
    monte_carlo: MonteCarlo | None = None
    single_values: list[float] = []  # of an error or a correction: what each reading of the instrument gives alone
    resolution: float | None = None  # one digit of the instrument, in this output's unit


class PointResults(Result):
    point: str
    at: float | None
    outputs: list[Output]
    correlation: list[list[float]]  # of the outputs


class Abscissa(Result):
    """The input by which the points are listed."""

    name: str
    unit: str


class Results(Result):
    """A budget with points has `points`. One without has `outputs` and `correlation` in their place."""

    coverage_probability: float
    outputs: list[Output] = []
    correlation: list[list[float]] = []
    at: Abscissa | None = None
    points: list[PointResults] = []

    @property
    def all_points(self) -> list[PointResults]:
        """A budget without points counts as one point with no name."""
        return self.points or [PointResults(point="", at=None, outputs=self.outputs, correlation=self.correlation)]

    @property
    def simulated(self) -> bool:
        return any(output.monte_carlo for point in self.all_points for output in point.outputs)
