"""The results of a calibration curve. x is the reference value and y the indication; infinite `dof` is None."""

from uncertainty.gum.budget import BudgetLine
from uncertainty.procedures.base.results import Result


class FitResults(Result):
    coefficients: list[float]  # ascending from the constant
    u: list[float]
    covariance: list[list[float]]
    correlation: list[list[float]]
    residual_sd: float
    dof: int


class Term(Result):
    """A fitted coefficient."""

    power: int
    coefficient: float
    digits: int  # that it needs in print
    u: float
    correlation: list[float]  # with each fitted coefficient


class Range(Result):
    low: float
    high: float
    U: float | None  # the largest, in the unit of x; None if the curve turns
    U_of_span: float | None


class Reading(Result):
    reference: float
    indication: float
    fitted: float
    residual: float


class Step(Result):
    """One reference value with all its readings. Its uncertainties are in the unit of y."""

    reference: float
    mean: float
    fitted: float
    deviation: float  # the mean less the curve
    sensitivity: float
    u: float
    dof: float | None
    k: float
    U: float
    budget: list[BudgetLine]


class Node(Result):
    """The curve at one of the evenly spaced values across its range."""

    reference: float
    fitted: float
    u_fitted: float
    U_indication: float
    u: float | None  # in the unit of x; None if the curve turns
    k: float
    U: float | None


class Measurement(Result):
    """An indication turned into a value."""

    indication: float
    value: float
    u: float
    dof: float | None
    k: float
    U: float
    in_range: bool
    budget: list[BudgetLine]


class Results(Result):
    coverage_probability: float
    fit: FitResults
    terms: list[Term]
    invertible: bool
    range: Range
    points: list[Reading]
    steps: list[Step]
    across_range: list[Node]
    measurements: list[Measurement]
    raised: bool = False  # set by `raise_to_cmc`, and never stored

    @property
    def misfits(self) -> list[Step]:
        """Where the mean of the readings lies further from the curve than the expanded uncertainty."""
        return [step for step in self.steps if abs(step.deviation) > step.U]
