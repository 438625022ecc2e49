"""Conformity with a tolerance (ILAC G8, JCGM 106), decided on the printed figures so that a reader can repeat it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from scipy.special import ndtr, stdtr

from uncertainty.gum.distribution import QUANTILE_SCORES
from uncertainty.gum.rounding import to_place
from uncertainty.reporting.terms import Specification
from uncertainty.reporting.tolerance import Limits
from uncertainty.text import _

# From best to worst.
OUTCOMES = {
    "pass": _("pass"),
    "conditional_pass": _("conditional pass"),
    "conditional_fail": _("conditional fail"),
    "fail": _("fail"),
}


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """Where the true value may lie about a tested one."""

    below: Decimal  # to the ends of the coverage interval: both are U, unless they were simulated
    above: Decimal
    u: float | None  # of a normal or t distribution; None if the simulation alone counts
    dof: int | None = None
    quantiles: Sequence[float] = ()  # of the simulated true value less the tested one, at `QUANTILE_SCORES`

    def chance_outside(self, lower: float, upper: float) -> float:
        """JCGM 106 clause 7, for limits counted from the tested value. With both distributions, the larger."""
        chances = [self._simulated(lower, upper)] if self.quantiles else []
        if self.u:
            scores = np.array([lower, -upper]) / self.u
            chances.append(float((ndtr(scores) if self.dof is None else stdtr(self.dof, scores)).sum()))
        return max(chances, default=float(lower > 0 or upper < 0))

    def _simulated(self, lower: float, upper: float) -> float:
        # A value on a limit conforms, also where many trials share it.
        limits = [np.nextafter(lower, -np.inf), upper]
        scores = np.interp(limits, self.quantiles, QUANTILE_SCORES, left=-np.inf, right=np.inf)
        return float(ndtr(scores[0]) + ndtr(-scores[1]))


@dataclass(frozen=True, kw_only=True)
class Decision:
    tested: Decimal
    lower: Decimal | None
    upper: Decimal | None
    guard_band: Decimal  # at the lower limit
    upper_guard_band: Decimal  # the same, unless the coverage interval was simulated
    outcome: str  # a key of OUTCOMES
    nonconformity: float  # the probability that the true value is outside the tolerance
    mirrored: bool = False
    label: str = ""  # of the single reading, series or specimen that was judged
    U: Decimal | None = None  # and its k, where the judged value has an uncertainty other than the point's
    k: Decimal | None = None

    @property
    def nonconformity_percent(self) -> Decimal:
        return to_place(self.nonconformity, -4).scaleb(2)

    @property
    def acceptance(self) -> tuple[Decimal | None, Decimal | None]:
        """The limits within which a result passes."""
        return (
            None if self.lower is None else self.lower + self.guard_band,
            None if self.upper is None else self.upper - self.upper_guard_band,
        )

    @property
    def on_a_limit(self) -> bool:
        return self.tested in (self.lower, self.upper, *self.acceptance)

    @property
    def severity(self) -> tuple[int, Decimal]:
        """Sorts decisions from the most to the least favourable."""
        lower, upper = self.acceptance
        beyond = [sign * (self.tested - limit) for sign, limit in ((-1, lower), (1, upper)) if limit is not None]
        return list(OUTCOMES).index(self.outcome), max(beyond)


def _outcome(rule: str, *, margin: Decimal, inward: Decimal, outward: Decimal) -> str:
    """At one limit (ILAC G8 4.2). `margin` is positive within it; the guard bands lie on either side of it."""
    if margin >= inward:
        return "pass"
    if rule != "four_outcomes" or margin < -outward:
        return "fail"
    return "conditional_pass" if margin >= 0 else "conditional_fail"


def decide(specification: Specification, tested: Decimal, coverage: Coverage, limits: Limits) -> Decision:
    factor = Decimal(0) if specification.rule == "simple" else specification.guard_factor
    below, above = factor * coverage.below, factor * coverage.above
    lower = Decimal("-Infinity") if limits.lower is None else limits.lower - tested
    upper = Decimal("Infinity") if limits.upper is None else limits.upper - tested
    outcomes = (
        _outcome(specification.rule, margin=-lower, inward=below, outward=above),
        _outcome(specification.rule, margin=upper, inward=above, outward=below),
    )
    return Decision(
        tested=tested,
        lower=limits.lower,
        upper=limits.upper,
        guard_band=below,
        upper_guard_band=above,
        outcome=max(outcomes, key=list(OUTCOMES).index),
        nonconformity=coverage.chance_outside(float(lower), float(upper)),
        mirrored=limits.mirrored,
    )


def worst(outcomes: Iterable[str]) -> str | None:
    return max(outcomes, key=list(OUTCOMES).index, default=None)
