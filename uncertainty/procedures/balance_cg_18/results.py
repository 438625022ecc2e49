"""The results. Masses are in the balance's unit."""

from collections.abc import Sequence

from msgspec import UNSET, UnsetType

from uncertainty.gum.budget import BudgetLine
from uncertainty.procedures.balance_cg_18.formulas import K_IN_USE, expanded_uncertainty_in_use
from uncertainty.procedures.base.results import Result
from uncertainty.procedures.shared.weighing.ranges import RangeResult
from uncertainty.procedures.shared.weighing.residuals import is_too_large


class Repeatability(Result):
    series: int
    range: int  # the number of its weighing range
    load: float
    n: int
    mean: float
    s: float
    dof: int


class Position(Result):
    position: int
    reading: float
    difference: float  # from the centre reading before it


class Eccentricity(Result):
    load: float
    positions: list[Position]
    max_difference: float  # the largest, without its sign
    relative: float  # that difference divided by the load


class ErrorPoint(Result):
    range: int  # the number of its weighing range
    load: float  # nominal
    weights: str  # the markings of the pieces, joined by +
    reference_mass: float
    indication: float
    error: float
    u: float
    dof: float | None  # None is infinite
    k: float
    U: float
    budget: list[BudgetLine]
    material: float = 0.0  # the nominal value of what has replaced weights beneath these
    # The results of version 1 lack these four.
    buoyancy_correction: float | None = None  # is part of the reference mass
    u_indication: float | None = None
    u_reference: float | None = None  # of the weights, their drift, buoyancy and convection
    u_substitution: float | None = None


class CalibratedRange(RangeResult):
    s: float  # the largest standard deviation in the range
    # Under a CMC, the approximated error at a reading R has at least u² = cmc_alpha² + cmc_beta² R². Never stored.
    cmc_alpha: float = 0.0
    cmc_beta: float = 0.0


class RangeInUse(Result):
    """A reading R has u² = α² + β²R² if it is corrected, and the global uncertainty offset + slope · R if not."""

    lower: float
    capacity: float
    alpha: float
    beta: float  # relative
    U_slope: float  # of the straight line through U at both ends of the range
    global_U_offset: float
    global_U_slope: float  # U_slope + |a|
    # Only a range that is chosen by hand has a line and a minimum weight of its own, as in `InUse`.
    error_slope: float | None = None
    u_error_slope: float | None = None
    chi_square: float | None = None
    chi_square_dof: int | None = None
    minimum_weight: float | UnsetType | None = UNSET
    minimum_reading: float | UnsetType | None = UNSET


class InUse(Result):
    """Where ranges are chosen by hand, the figures beside `ranges` are those of the first."""

    error_slope: float  # a in E = a · I
    u_error_slope: float
    # These four repeat the first of `ranges`.
    alpha: float
    beta: float
    global_U_offset: float
    global_U_slope: float
    ranges: list[RangeInUse]
    minimum_weight: float | None  # None if no accuracy is required, or if it cannot be reached
    minimum_reading: float | None  # the minimum weight, rounded up to a step of the display
    chi_square: float | None = None  # of the line
    chi_square_dof: int | None = None


class Results(Result):
    buoyancy: str  # "air-known", "adjusted", "room-known" or "room-unknown"
    repeatability: list[Repeatability]
    eccentricity: Eccentricity | None  # None if it was not tested
    points: list[ErrorPoint]
    ranges: list[CalibratedRange]
    in_use: InUse | None  # None without a temperature range in use
    air_density: float | UnsetType | None = UNSET  # in kg/m³; None unless buoyancy is corrected
    u_air_density: float | UnsetType | None = UNSET

    @property
    def by_hand(self) -> bool:
        """Whether the ranges are chosen by hand, so that each starts at zero."""
        return len(self.ranges) > 1 and not self.ranges[-1].lower

    @property
    def parts(self) -> list[CalibratedRange]:
        """The first range of each balance that these results stand for."""
        return self.ranges if self.by_hand else self.ranges[:1]

    def points_of(self, part: CalibratedRange) -> list[ErrorPoint]:
        """Those that the line of this range goes through."""
        return [point for point in self.points if point.range == part.number] if self.by_hand else self.points

    @property
    def lines(self) -> Sequence[InUse | RangeInUse]:
        """One for each of `parts`, or none without the uncertainty in use."""
        if self.in_use is None:
            return []
        if self.by_hand:
            return self.in_use.ranges
        return [self.in_use]

    @property
    def misfit_loads(self) -> list[float]:
        """Where the straight line of the notes on use does not stand for the readings."""
        return [
            point.load
            for part, line in zip(self.parts, self.lines, strict=False)
            for point in self.points_of(part)
            if is_too_large(
                residual=point.error - (line.error_slope or 0.0) * point.indication,
                U_fitted=K_IN_USE * (line.u_error_slope or 0.0) * point.indication,
                U_measured=point.U,
            )
        ]

    @property
    def point_above_use(self) -> ErrorPoint | None:
        """The one whose U is furthest above the uncertainty in use at its load; None if no U is above it."""
        if self.in_use is None:
            return None
        lines = self.in_use.ranges

        def ratio(point: ErrorPoint) -> float:
            line = lines[point.range - 1]
            return point.U / expanded_uncertainty_in_use(alpha=line.alpha, beta=line.beta, reading=point.load)

        return max((point for point in self.points if ratio(point) > 1), key=ratio, default=None)
