"""The measurement model of SINAL DT-0002/2, and its study of the number of specimens."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from msgspec.structs import asdict

from uncertainty.gum.budget import Budget, Component, combine
from uncertainty.gum.coverage import coverage_factor, dof_or_none
from uncertainty.procedures.proof_strength import formulas
from uncertainty.procedures.proof_strength.corrections import Correction
from uncertainty.procedures.proof_strength.results import MeanStrength, Subset
from uncertainty.procedures.proof_strength.section import Section
from uncertainty.text import _

LARGEST_STUDIED = 10
_LISTED_IN_FULL = 5


@dataclass(frozen=True, kw_only=True)
class Scatter:
    """Of the force of one specimen."""

    sd: float
    dof: float


def scatter_of(forces: Sequence[float]) -> Scatter:
    return Scatter(sd=statistics.stdev(forces), dof=len(forces) - 1)


@dataclass(frozen=True, kw_only=True)
class Model:
    section: Section
    force: Correction
    strain: Correction
    slope: float
    probability: float

    def strength(self, force: float) -> float:
        return formulas.proof_strength(
            force=force,
            force_correction=self.force.value,
            strain_correction=self.strain.value,
            slope=self.slope,
            area=self.section.area,
        )

    def budget(self, mean: float, scatter: Scatter, count: int) -> Budget:
        """Eq. 3, with the area's terms of eq. 5 kept apart, since only the readings have finite degrees of freedom."""
        area = self.section.area
        per_area = -self.strength(mean) / area
        return combine(
            [
                Component(
                    quantity=_("Mean force"),
                    symbol="F_{0.2}",
                    estimate=mean,
                    unit="N",
                    u=formulas.uncertainty_of_mean(sd=scatter.sd, count=count),
                    sensitivity=1 / area,
                    dof=scatter.dof,
                ),
                Component(
                    quantity=_("Force correction"),
                    symbol="ΔF",
                    estimate=self.force.value,
                    unit="N",
                    u=self.force.u,
                    sensitivity=1 / area,
                ),
                Component(
                    quantity=_("Strain correction"),
                    symbol="ΔA_{p}",
                    estimate=self.strain.value,
                    unit="%",
                    u=self.strain.u,
                    sensitivity=self.slope / area,
                ),
                *(replace(part, sensitivity=part.sensitivity * per_area) for part in self.section.components),
            ]
        )

    def mean_strength(self, mean: float, scatter: Scatter, count: int) -> MeanStrength:
        """Sections 5 to 7."""
        value, budget = self.strength(mean), self.budget(mean, scatter, count)
        k = coverage_factor(budget.dof, self.probability)
        return MeanStrength(
            count=count,
            mean_force=mean,
            u_mean_force=formulas.uncertainty_of_mean(sd=scatter.sd, count=count),
            value=value,
            u=budget.u,
            dof=dof_or_none(budget.dof),
            k=k,
            U=k * budget.u,
            U_relative=k * budget.u / value,
        )

    def projection(self, mean: float, scatter: Scatter, *, known: bool) -> list[MeanStrength]:
        """What other numbers of specimens would give, with the same mean and standard deviation."""
        return [
            self.mean_strength(mean, scatter if known else replace(scatter, dof=count - 1), count)
            for count in range(1 if known else 2, LARGEST_STUDIED + 1)
        ]

    def subsets(self, forces: dict[int, float]) -> list[Subset]:
        """Section 9: what fewer of these specimens would have given."""
        results = []
        for size in range(min(len(forces) - 1, LARGEST_STUDIED), 1, -1):
            for numbers in _groups(forces, size):
                chosen = [forces[number] for number in numbers]
                result = self.mean_strength(statistics.fmean(chosen), scatter_of(chosen), size)
                results.append(Subset(specimens=sorted(numbers), **asdict(result)))
        return results


def _groups(forces: dict[int, float], size: int) -> Iterator[Sequence[int]]:
    """Every group of that size if there are few; otherwise those of the least and of the most scatter."""
    if math.comb(len(forces), size) <= _LISTED_IN_FULL:
        yield from combinations(forces, size)
        return
    ranked = sorted(forces, key=forces.__getitem__)

    def spread(numbers: Sequence[int]) -> float:
        return statistics.variance(forces[number] for number in numbers)

    # The closest group is a run of neighbours, and the widest comes from the two ends.
    yield min((ranked[start : start + size] for start in range(len(ranked) - size + 1)), key=spread)
    yield max((ranked[:low] + ranked[low - size :] for low in range(1, size)), key=spread)
