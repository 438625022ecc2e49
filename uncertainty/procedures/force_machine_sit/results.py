"""The results of a machine's comparison. Half-widths and uncertainties are fractions, and W is for k = 2."""

from uncertainty.gum.budget import BudgetLine
from uncertainty.procedures.base.results import Result


class Comparison(Result):
    """The mean deflections that the half-widths of one force came from."""

    mean_before: float
    mean_machine: float
    mean_after: float
    reference: float  # the mean of before and after
    relative_deviation: float  # positive where the machine's force is too large


class Capability(Result):
    """One force, measured with one transfer standard."""

    force: float  # with its sign
    transfer_standard: str  # blank if it has no name
    positions: int  # n of eq. 3
    W_standard_machine: float  # W_fsm
    drift: float  # a_drift
    transfer_repeatability: float  # a_rep
    deviation: float  # a_rel,dev
    repeatability: float  # a_rep,fcm
    hysteresis: float  # a_hys,fcm
    W_tsd: float  # of the transfer standard
    W_refv: float  # of the reference value
    W_fcm: float  # of the force that the machine realises
    W_bmc: float  # the best measurement capability
    budget: list[BudgetLine]  # of W_bmc
    comparison: Comparison | None  # None where the half-widths were entered


class DeclaredRange(Result):
    W: float  # the largest W_bmc
    at_force: float  # where it is largest
    from_force: float
    to_force: float


class TypicalRange(Result):
    """The W_bmc that table I expects of a kind of machine."""

    lowest: float
    highest: float


class Results(Result):
    points: list[Capability]  # from the smallest force to the largest, then by transfer standard
    k: float
    declared: DeclaredRange
    typical: TypicalRange

    @property
    def fewest_positions(self) -> int:
        return min(point.positions for point in self.points)
