"""From the readings of a machine comparison (SIT/Tec-011/05 section 4) to the half-widths that its budget needs.

The guide leaves this step open. The rules here are this project's own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from uncertainty.procedures.base.calibration import Row, Rows
from uncertainty.procedures.force_machine_sit import formulas
from uncertainty.procedures.force_machine_sit.inputs import STAGES, TRANSFER_STANDARD
from uncertainty.procedures.force_machine_sit.results import Comparison
from uncertainty.procedures.shared.force.inputs import SERIES
from uncertainty.procedures.shared.force.series import FALLS_FROM, POSITIONS, sorted_by_force
from uncertainty.text import _


@dataclass(frozen=True, kw_only=True)
class HalfWidths:
    """Relative, and named as the columns of the table `half_widths`."""

    drift: float
    transfer_repeatability: float
    deviation: float
    repeatability: float
    hysteresis: float


@dataclass(frozen=True)
class ComparedForce:
    """One force, measured with one transfer standard at all three stages."""

    stages: Mapping[str, Row]
    is_largest: bool  # of this transfer standard, so that no series falls to it
    positions: Sequence[str]  # the rising series, one for each position

    def mean(self, stage: str) -> float:
        return formulas.mean_deflection(positions=[self.stages[stage].number(name) for name in self.positions])

    @property
    def reference(self) -> float:
        return (self.mean("before") + self.mean("after")) / 2

    def half_repeat_difference(self, stage: str) -> float:
        row = self.stages[stage]
        return abs(row.number("x2") - row.number("x1")) / 2

    def hysteresis(self, stage: str) -> float:
        row = self.stages[stage]
        pairs = [(falling, FALLS_FROM[falling]) for falling in ("x4", "x6") if FALLS_FROM[falling] in self.positions]
        if self.is_largest and not any(other.has(name) for other in self.stages.values() for name in ("x4", "x6")):
            return 0.0
        # With a single position, the one falling series follows the repeated rising one.
        return fmean(row.number(falling) - row.number(rising) for falling, rising in pairs or [("x4", "x2")])

    def half_widths(self) -> HalfWidths:
        reference_hysteresis = (self.hysteresis("before") + self.hysteresis("after")) / 2
        size = abs(self.reference)
        return HalfWidths(
            drift=abs(self.mean("after") - self.mean("before")) / 2 / size,
            transfer_repeatability=max(map(self.half_repeat_difference, ("before", "after"))) / size,
            deviation=abs(self.mean("machine") - self.reference) / size,
            repeatability=self.half_repeat_difference("machine") / size,
            hysteresis=abs(self.hysteresis("machine") - reference_hysteresis) / size,
        )

    def means(self) -> Comparison:
        return Comparison(
            mean_before=self.mean("before"),
            mean_machine=self.mean("machine"),
            mean_after=self.mean("after"),
            reference=self.reference,
            relative_deviation=self.mean("machine") / self.reference - 1,
        )


def _check_stages(stages: Mapping[str, Row]) -> None:
    first = next(iter(stages.values()))
    for stage, label in STAGES.items():
        if stage not in stages:
            raise first.refusal("stage", _("This force has no row for the stage “%(stage)s”.", stage=label))
    for row in stages.values():
        for column in SERIES:
            if row.has(column.name) and row.number(column.name) * first.number("x1") <= 0:
                cause = _(
                    "The deflection is zero, or its sign differs from the others. Check the reading and its zero."
                )
                raise row.refusal(column.name, cause)


def compared_forces(rows: Rows, *, positions: int) -> Iterator[ComparedForce]:
    standards: dict[str, dict[float, dict[str, Row]]] = {}
    for row in sorted_by_force(rows):
        stages = standards.setdefault(row.text(TRANSFER_STANDARD.name), {}).setdefault(row.number("force"), {})
        if (earlier := stages.setdefault(row.text("stage"), row)) is not row:
            cause = _(
                "Row %(row)s has this force too. If the transfer standards differ, name them.", row=earlier.position
            )
            raise row.refusal("force", cause)
    for forces in standards.values():
        for force, stages in forces.items():
            _check_stages(stages)
            taken = [
                name
                for index, name in enumerate(POSITIONS)
                if index < positions or any(row.has(name) for row in stages.values())
            ]
            yield ComparedForce(stages, force == max(forces, key=abs), taken)
