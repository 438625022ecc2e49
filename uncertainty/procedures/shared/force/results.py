"""What the results of a static and of a continuous calibration have in common."""

from uncertainty.gum.budget import BudgetLine
from uncertainty.procedures.base.results import Result


class ZeroReadings(Result):
    """The indications without load, of a rising series and of the falling one that may follow it."""

    series: str
    before: float
    after: float


class TransducerStep(Result):
    """One force step. Errors and uncertainties are fractions, and W is for k = 2."""

    force: float  # with its sign
    deflections: dict[str, float]  # by series; no series falls at the largest force
    mean: float  # X_r
    sensitivity: float  # X_r / F
    fitted: float  # X_a, from the calibration curve
    interpolation_error: float  # f_c
    reproducibility: float  # b
    repeatability: float  # b′
    reversibility: float | None  # v; None if it is not known
    W_reference: float  # of the applied force
    w: float
    W: float
    budget: list[BudgetLine]
