"""Conformity with a tolerance (ILAC G8, JCGM 106), decided on the printed figures so that a reader can repeat it."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from scipy.special import ndtr, stdtr

from uncertainty.gum.rounding import to_place
from uncertainty.reporting.terms import Specification
from uncertainty.text import _

# From best to worst.
OUTCOMES = {
    "pass": _("pass"),
    "conditional_pass": _("conditional pass"),
    "conditional_fail": _("conditional fail"),
    "fail": _("fail"),
}


@dataclass(frozen=True, kw_only=True)
class Decision:
    tested: Decimal
    lower: Decimal | None
    upper: Decimal | None
    guard_band: Decimal
    outcome: str  # a key of OUTCOMES
    nonconformity: float  # the probability that the true value is outside the tolerance

    @property
    def nonconformity_percent(self) -> Decimal:
        return to_place(self.nonconformity, -4).scaleb(2)

    @property
    def acceptance(self) -> tuple[Decimal | None, Decimal | None]:
        """The limits within which a result passes."""
        return (
            None if self.lower is None else self.lower + self.guard_band,
            None if self.upper is None else self.upper - self.guard_band,
        )


def nonconformity(
    *, value: float, u: float, lower: float | None, upper: float | None, dof: float | None = None
) -> float:
    """One less the conformance probability of JCGM 106 clause 7, with Student's t where `dof` is given."""
    margins = [sign * (value - limit) for sign, limit in ((1, lower), (-1, upper)) if limit is not None]
    if not u:
        return float(min(margins) < 0)
    return float(sum(ndtr(-margin / u) if dof is None else stdtr(dof, -margin / u) for margin in margins))


def decide(
    specification: Specification,
    *,
    tested: Decimal,
    U: Decimal,
    k: Decimal,
    dof: float | None,
    lower: Decimal | None,
    upper: Decimal | None,
) -> Decision:
    guard_band = Decimal(0) if specification.rule == "simple" else specification.guard_factor * U
    margin = min(sign * (tested - limit) for sign, limit in ((1, lower), (-1, upper)) if limit is not None)
    if margin >= guard_band:
        outcome = "pass"
    elif specification.rule != "four_outcomes" or margin < -guard_band:
        outcome = "fail"
    else:
        outcome = "conditional_pass" if margin >= 0 else "conditional_fail"
    probability = nonconformity(
        value=float(tested),
        u=float(U / k),
        lower=None if lower is None else float(lower),
        upper=None if upper is None else float(upper),
        dof=dof,
    )
    return Decision(
        tested=tested, lower=lower, upper=upper, guard_band=guard_band, outcome=outcome, nonconformity=probability
    )


def worst(outcomes: Iterable[str]) -> str | None:
    return max(outcomes, key=list(OUTCOMES).index, default=None)
