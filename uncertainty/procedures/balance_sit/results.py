"""The results. Masses are in the balance's unit, and degrees of freedom of None are infinite."""

from statistics import fmean

from uncertainty.gum.budget import BudgetLine
from uncertainty.procedures.base.results import Result
from uncertainty.procedures.shared.weighing.ranges import RangeResult
from uncertainty.procedures.shared.weighing.residuals import is_too_large


class Recorded(Result):
    lowest: float
    highest: float
    mean: float


class Ambient(Result):
    temperature: Recorded | None  # in °C
    humidity: Recorded | None  # in %


class Eccentricity(Result):
    load: float
    max_difference: float  # the largest reading less the smallest
    u: float  # u_E, eq. 21
    above_three_s: bool  # the difference is above three standard deviations of the balance


class Repeatability(Result):
    series: int
    load: float
    n: int
    mean: float
    s: float  # s_L, eq. 3 or 3bis
    resolution: float
    u: float  # u_B, eq. 4
    dof: int


class Indication(Result):
    """One weighing of the linearity test."""

    direction: str  # "up" or "down"
    mass: float  # M_c
    reading: float  # L_c, or L under cumulative loading
    error: float  # the reading less the mass


class MeasuredUncertainty(Result):
    U: float
    k: float
    dof: float | None


class CorrectionPoint(Result, kw_only=True):
    range: int  # the number of its weighing range
    load: float  # nominal
    rising: float | None  # the correction that was measured with rising loads
    falling: float | None
    hysteresis: float | None  # rising less falling
    correction: float  # ΔM, eq. 9 or 37
    u_B: float  # the repeatability uncertainty that applies at this load
    dof_B: int
    u: float
    dof: float | None
    k: float
    U: float
    budget: list[BudgetLine]
    corrected_reading: float | None = None  # eq. 41, for the polynomial only
    U_corrected_reading: float | None = None  # eq. 43, without the influences of use
    U_in_use: float  # eq. 17, with the correction applied
    indications: list[Indication] = []
    measured: MeasuredUncertainty | None = None  # eq. 11, for the polynomial only: of a correction that is not fitted

    @property
    def by_direction(self) -> dict[str, float]:
        return {way: found for way, found in (("up", self.rising), ("down", self.falling)) if found is not None}

    @property
    def measured_correction(self) -> float:
        """Eq. 9."""
        return fmean(self.by_direction.values())

    @property
    def residual(self) -> float:
        return self.measured_correction - self.correction

    @property
    def misfits(self) -> bool:
        """Whether the polynomial does not stand for the readings here."""
        measured = self.measured
        return measured is not None and is_too_large(residual=self.residual, U_fitted=self.U, U_measured=measured.U)


class Polynomial(Result):
    degree: int
    coefficients: list[float]  # α, eq. 26, from the constant upwards
    covariance: list[list[float]]  # ψ_α, eq. 28
    u: list[float]  # of the coefficients, eq. 29
    chi_square: float  # eq. 27
    dof: int  # eq. 31
    model_sd: float  # s_m; zero if none was added
    raised: bool = False  # the CMC has replaced the uncertainty from `covariance`. Never stored


class UncertaintyInUse(Result):
    u: float
    dof: float | None
    k: float
    U: float
    budget: list[BudgetLine]


class CalibratedRange(RangeResult):
    largest_load: float
    u_B: float  # the largest in the range
    student_t: bool  # k comes from the degrees of freedom, section 8.4
    polynomial: Polynomial | None
    in_use_uncorrected: UncertaintyInUse  # eq. 19bis


class Results(Result):
    method: str  # "table" or "polynomial"
    directions: list[str]  # "up", "down" or both
    ambient: Ambient
    temperature_change: float  # Δt of eq. 11, in K
    eccentricity: Eccentricity | None  # None if it was not tested
    repeatability: list[Repeatability]
    max_zero_difference: float | None  # ΔZ_max of table 3; None under cumulative loading
    max_hysteresis: float | None  # None with one direction
    points: list[CorrectionPoint]
    ranges: list[CalibratedRange]
    polynomial: Polynomial | None  # None with several ranges, where each has its own
    in_use_uncorrected: UncertaintyInUse  # the largest among the ranges

    def points_in(self, part: CalibratedRange) -> list[CorrectionPoint]:
        return [point for point in self.points if point.range == part.number]

    @property
    def misfit_loads(self) -> list[float]:
        return [point.load for point in self.points if point.misfits]

    @property
    def covariances_given(self) -> bool:
        return not any(part.polynomial and part.polynomial.raised for part in self.ranges)
