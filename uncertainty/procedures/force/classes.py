"""The classes of ISO 376: which one each step and each range reaches, and what keeps it from a better one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from uncertainty.text import _

CLASSES = ("00", "0.5", "1", "2")
# In per cent, for each class in turn.
LIMITS = {
    "reproducibility": (0.05, 0.10, 0.20, 0.40),
    "repeatability": (0.025, 0.05, 0.10, 0.20),
    "interpolation_error": (0.025, 0.05, 0.10, 0.20),
    "zero_error": (0.012, 0.025, 0.05, 0.10),
    "reversibility": (0.07, 0.15, 0.30, 0.50),
    "creep": (0.025, 0.05, 0.10, 0.20),
    "W_reference": (0.01, 0.02, 0.05, 0.10),
    # The lowest force is 4000, 2000, 1000 or 500 times the resolution.
    "resolution": (100 / 4000, 100 / 2000, 100 / 1000, 100 / 500),
}
_EVERY_CASE = ("reproducibility", "repeatability", "zero_error", "W_reference", "resolution")
CRITERIA = {
    "A": (*_EVERY_CASE, "creep"),
    "B": (*_EVERY_CASE, "reversibility"),
    "C": (*_EVERY_CASE, "creep", "interpolation_error"),
    "D": (*_EVERY_CASE, "reversibility", "interpolation_error"),
}
CRITERION_LABELS = {
    "reproducibility": _("Reproducibility"),
    "repeatability": _("Repeatability"),
    "interpolation_error": _("Interpolation error"),
    "zero_error": _("Zero error"),
    "reversibility": _("Reversibility"),
    "creep": _("Creep"),
    "W_reference": _("Reference force"),
    "resolution": _("Resolution"),
    "lowest_force": _("Force below 2 % of the capacity"),
    "coverage": _("No step at or below half the largest force"),
    "force_count": _("Fewer than eight forces"),
}
LOWEST_FORCE = 0.02  # of the capacity
RANGE_REACHES = 0.5  # of the largest force
FORCES_FOR_INTERPOLATION = 8
# A figure exactly on its limit meets it, also after binary rounding.
_ON_THE_LIMIT = 1 + 1e-9


@dataclass(frozen=True)
class Step:
    force: float
    figures: Mapping[str, float]  # by criterion, as fractions


@dataclass(frozen=True)
class Classification:
    steps: Sequence[Step]  # from the smallest force to the largest
    case: str
    capacity: float

    def failures(self, steps: Sequence[Step], rank: int) -> list[str]:
        """The criteria of the class `CLASSES[rank]` that any of these steps fails."""
        failed = [
            name
            for name in CRITERIA[self.case]
            if any(100 * abs(step.figures[name]) > LIMITS[name][rank] * _ON_THE_LIMIT for step in steps)
        ]
        too_low = any(abs(step.force) * _ON_THE_LIMIT < LOWEST_FORCE * self.capacity for step in steps)
        return [*failed, "lowest_force"] if too_low else failed

    def of_step(self, index: int) -> dict[str, Any]:
        """The worst class from this step up to the largest force, and the criteria that deny it the next better."""
        limited_by: list[str] = []
        for rank, name in enumerate(CLASSES):
            failed = self.failures(self.steps[index:], rank)
            if not failed:
                return {"class": name, "limited_by": limited_by}
            limited_by = failed
        return {"class": None, "limited_by": limited_by}

    def ranges(self) -> list[dict[str, Any]]:
        """For each class its range, and what ends it there; or no forces, and what denies the class."""
        reach = RANGE_REACHES * abs(self.steps[-1].force) * _ON_THE_LIMIT
        half = max((index for index, step in enumerate(self.steps) if abs(step.force) <= reach), default=None)
        barred = ["coverage"] if half is None else []
        if "interpolation_error" in CRITERIA[self.case] and len(self.steps) < FORCES_FOR_INTERPOLATION:
            barred.append("force_count")
        ranges: list[dict[str, Any]] = []
        for rank, name in enumerate(CLASSES):
            start = half or 0
            if denied := self.failures(self.steps[start:], rank) + barred:
                ranges.append({"class": name, "from_force": None, "to_force": None, "limited_by": denied})
                continue
            while start and not self.failures([self.steps[start - 1]], rank):
                start -= 1
            ranges.append(
                {
                    "class": name,
                    "from_force": self.steps[start].force,
                    "to_force": self.steps[-1].force,
                    "limited_by": self.failures([self.steps[start - 1]], rank) if start else [],
                }
            )
        return ranges


def class_in_ranges(ranges: Sequence[Mapping[str, Any]], force: float) -> str | None:
    """The best class whose range holds the force."""
    holding = (span for span in ranges if span["from_force"] is not None and abs(span["from_force"]) <= abs(force))
    return next((span["class"] for span in holding), None)
