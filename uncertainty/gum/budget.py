"""The budget table that every method shares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from uncertainty.gum.coverage import dof_or_none, effective_dof
from uncertainty.text import _

DISTRIBUTIONS = {
    "normal": _("normal"),
    "rectangular": _("rectangular"),
    "triangular": _("triangular"),
    "arcsine": _("arcsine"),
    "trapezoidal": _("trapezoidal"),
    "t": _("Student's t"),
}
# Half-width over standard uncertainty: JCGM 100 eq. 7 and 9b, JCGM 101 6.4.6.
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}


@dataclass(frozen=True, kw_only=True)
class Component:
    """One line of a budget. `quantity` is a Text without arguments, or a user's own name."""

    quantity: str
    u: float
    symbol: str = ""
    estimate: float = 0.0
    unit: str = ""
    distribution: str = "normal"
    sensitivity: float = 1.0
    dof: float = math.inf

    @property
    def contribution(self) -> float:
        """JCGM 100 eq. 11b."""
        return abs(self.sensitivity) * self.u


class BudgetLine(TypedDict):
    """A component as results hold it."""

    quantity: str
    symbol: str
    estimate: float
    unit: str
    distribution: str
    u: float
    sensitivity: float
    contribution: float
    dof: float | None  # None is infinite
    share: float


@dataclass(frozen=True)
class Budget:
    components: Sequence[Component]
    u: float
    dof: float

    def lines(self) -> list[BudgetLine]:
        """The budget as results hold it. Shares add up to one unless inputs are correlated."""
        return [
            {
                "quantity": component.quantity,
                "symbol": component.symbol,
                "estimate": float(component.estimate),
                "unit": component.unit,
                "distribution": component.distribution,
                "u": float(component.u),
                "sensitivity": float(component.sensitivity),
                "contribution": float(component.contribution),
                "dof": dof_or_none(component.dof),
                "share": float((component.contribution / self.u) ** 2) if self.u else 0.0,
            }
            for component in self.components
        ]


def combine(components: Sequence[Component]) -> Budget:
    """Uncorrelated components, JCGM 100 eq. 10."""
    u = math.hypot(*(component.contribution for component in components))
    return Budget(components, u, effective_dof(u, ((part.contribution, part.dof) for part in components)))
