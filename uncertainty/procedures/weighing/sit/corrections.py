"""The corrections of one weighing range and their uncertainty: sections 8.2 to 8.4, and 10.1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.coverage import coverage_factor, dof_or_none
from uncertainty.procedures.weighing.ranges import WeighingRange
from uncertainty.procedures.weighing.sit.checks import RELIABLE_COUNT
from uncertainty.procedures.weighing.sit.linearity import Weighing, mean_corrections
from uncertainty.procedures.weighing.sit.polynomial import Polynomial
from uncertainty.procedures.weighing.sit.repeatability import Repeatability, governing
from uncertainty.text import _

_SOURCES = {
    "weights": (_("Reference weights"), "M_{c}", "normal"),
    "repeatability": (_("Repeatability and resolution"), "L_{c}", "normal"),
    "temperature": (_("Temperature"), "δm_{t}", "rectangular"),
    "model": (_("Model variance"), "s_{m}", "normal"),
}


@dataclass(frozen=True, kw_only=True)
class RangeTests:
    """What was measured in one range."""

    part: WeighingRange
    unit: str
    weighings: Sequence[Weighing]
    series: Sequence[Repeatability]
    temperature_coefficient: float
    temperature_change: float

    @property
    def loads(self) -> list[Decimal]:
        return sorted({Decimal(0)} | {weighing.load.nominal for weighing in self.weighings})

    @property
    def student_t(self) -> bool:
        """Section 8.4: k = 2 needs ten repetitions and ten loads."""
        return min(len(self.loads), *(one.n for one in self.series)) < RELIABLE_COUNT

    @property
    def u_temperature(self) -> float:
        """The last term of eq. 11."""
        return self.temperature_coefficient * self.temperature_change * float(self.loads[-1]) / math.sqrt(3)

    def at(self, load: Decimal) -> list[Weighing]:
        return [weighing for weighing in self.weighings if weighing.load.nominal == load]

    def repeatability(self, load: Decimal | None = None) -> Repeatability:
        """What gives u_B at a load, or the largest of all; never with a finer step than the display had."""
        weighings = self.weighings if load is None else self.at(load)
        shown = max((weighing.resolution for weighing in weighings), default=Decimal(0))
        series = [replace(one, resolution=max(one.resolution, shown)) for one in self.series]
        return governing(series, Decimal("Infinity") if load is None else load)


def _component(tests: RangeTests, source: str, u: float, *, dof: float = math.inf, estimate: float = 0.0) -> Component:
    quantity, symbol, distribution = _SOURCES[source]
    return Component(
        quantity=quantity, symbol=symbol, distribution=distribution, u=u, dof=dof, estimate=estimate, unit=tests.unit
    )


def _point(
    tests: RangeTests,
    load: Decimal,
    repeatability: Repeatability,
    correction: float,
    components: Sequence[Component],
    dof: float | None = None,
) -> dict[str, Any]:
    budget = combine(components)
    dof = budget.dof if dof is None else dof  # eq. 12
    k = coverage_factor(dof) if tests.student_t else 2.0  # eq. 13 and 14
    measured = mean_corrections(tests.at(load))
    return {
        "range": tests.part.number,
        "load": float(load),
        "rising": float(measured["up"]) if "up" in measured else None,
        "falling": float(measured["down"]) if "down" in measured else None,
        "hysteresis": float(measured["up"] - measured["down"]) if len(measured) == 2 else None,
        "correction": correction,
        "u_B": repeatability.u,
        "dof_B": repeatability.dof,
        "u": budget.u,
        "dof": dof_or_none(dof),
        "k": k,
        "U": k * budget.u,
        "budget": budget.lines(),
    }


def table_point(tests: RangeTests, load: Decimal) -> dict[str, Any]:
    """Eq. 9 and 11."""
    weighings, repeatability = tests.at(load), tests.repeatability(load)
    measured = mean_corrections(weighings)
    correction = sum(measured.values(), Decimal(0)) / len(measured)
    worst = max(weighings, key=lambda weighing: weighing.u_mass)  # the two directions may have used other pieces
    reading = _component(
        tests, "repeatability", repeatability.u, dof=repeatability.dof, estimate=float(worst.mass - correction)
    )
    components = [
        _component(tests, "weights", worst.u_mass, dof=worst.load.dof, estimate=float(worst.mass)),
        replace(reading, sensitivity=-1.0),
        _component(tests, "temperature", tests.u_temperature),
    ]
    return _point(tests, load, repeatability, float(correction), components)


def polynomial_point(tests: RangeTests, load: Decimal, polynomial: Polynomial) -> dict[str, Any]:
    """Eq. 37, 39 and 43."""
    reading, repeatability = float(load), tests.repeatability()
    dof = min(polynomial.fit.dof, *(one.dof for one in tests.series))
    contributions, slope = polynomial.contributions(reading), float(polynomial.fit.slope(reading))
    dofs = {"repeatability": repeatability.dof, "model": polynomial.fit.dof}
    components = [
        *(_component(tests, name, u, dof=dofs.get(name, math.inf)) for name, u in contributions.items() if u),
        Component(
            quantity=_("Reading"),
            symbol="L",
            estimate=reading,
            unit=tests.unit,
            u=repeatability.u,
            sensitivity=slope,
            dof=repeatability.dof,
        ),
    ]
    point = _point(tests, load, repeatability, float(polynomial.fit.value(reading)), components, dof)
    u_corrected = math.hypot(*contributions.values(), (1 + slope) * repeatability.u)
    return point | {"corrected_reading": reading + point["correction"], "U_corrected_reading": point["k"] * u_corrected}
