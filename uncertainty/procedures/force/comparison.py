"""From the readings of a machine comparison (SIT/Tec-011/05 section 4) to the half-widths that its budget needs.

The guide leaves this step open. The rules here are this project's own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from uncertainty.procedures.base.calibration import Row, Rows
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.force.fields import FORCE, SERIES, relative
from uncertainty.procedures.force.series import FALLS_FROM, POSITIONS, by_force
from uncertainty.text import _

STAGES = {
    "before": _("standard machine, before"),
    "machine": _("machine under calibration"),
    "after": _("standard machine, after"),
}
TRANSFER_STANDARD = Field("transfer_standard", _("Transfer standard"), "text", required=False, aliases=("standard",))
OWN_STANDARD_MACHINE = replace(
    relative(
        "W_standard_machine",
        _("Standard machine, if different"),
        "W_{fsm}",
        _("Only where this force was realised by another standard machine than the rest."),
    ),
    required=False,
)
COMPARISON = Table(
    "comparison",
    _("Comparison with the standard machine"),
    (TRANSFER_STANDARD, Field("stage", _("Stage"), "choice", choices=STAGES), FORCE, *SERIES, OWN_STANDARD_MACHINE),
    help=_(
        "Deflections, with the zero taken off. Each force of each transfer standard has a row for all three stages."
    ),
    required=False,
)


@dataclass(frozen=True)
class ComparedForce:
    """One force, measured with one transfer standard at all three stages."""

    stages: Mapping[str, Row]
    is_largest: bool  # of this transfer standard, so that no series falls to it
    positions: Sequence[str]  # the rising series, one for each position

    def mean(self, stage: str) -> float:
        """Eq. 2."""
        return fmean(self.stages[stage].number(name) for name in self.positions)

    @property
    def reference(self) -> float:
        return (self.mean("before") + self.mean("after")) / 2

    def half_span(self, stage: str) -> float:
        row = self.stages[stage]
        return abs(row.number("x2") - row.number("x1")) / 2

    def hysteresis(self, stage: str) -> float:
        row = self.stages[stage]
        pairs = [(falling, FALLS_FROM[falling]) for falling in ("x4", "x6") if FALLS_FROM[falling] in self.positions]
        if self.is_largest and not any(other.has(name) for other in self.stages.values() for name in ("x4", "x6")):
            return 0.0
        # With a single position, the one falling series follows the repeated rising one.
        return fmean(row.number(falling) - row.number(rising) for falling, rising in pairs or [("x4", "x2")])

    def half_widths(self) -> dict[str, float]:
        reference_hysteresis = (self.hysteresis("before") + self.hysteresis("after")) / 2
        absolute = {
            "drift": (self.mean("after") - self.mean("before")) / 2,
            "transfer_repeatability": max(self.half_span("before"), self.half_span("after")),
            "deviation": self.mean("machine") - self.reference,
            "repeatability": self.half_span("machine"),
            "hysteresis": self.hysteresis("machine") - reference_hysteresis,
        }
        return {name: abs(value / self.reference) for name, value in absolute.items()}

    def readings(self) -> dict[str, float]:
        """What the half-widths came from. `relative_deviation` is positive where the machine's force is too large."""
        means = {f"mean_{stage}": self.mean(stage) for stage in STAGES}
        return means | {"reference": self.reference, "relative_deviation": self.mean("machine") / self.reference - 1}


def _check(stages: Mapping[str, Row]) -> None:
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
    for row in by_force(rows):
        stages = standards.setdefault(row.text(TRANSFER_STANDARD.name), {}).setdefault(row.number("force"), {})
        if (earlier := stages.setdefault(row.text("stage"), row)) is not row:
            cause = _(
                "Row %(row)s has this force too. If the transfer standards differ, name them.", row=earlier.position
            )
            raise row.refusal("force", cause)
    for forces in standards.values():
        for force, stages in forces.items():
            _check(stages)
            taken = [
                name
                for index, name in enumerate(POSITIONS)
                if index < positions or any(row.has(name) for row in stages.values())
            ]
            yield ComparedForce(stages, force == max(forces, key=abs), taken)
