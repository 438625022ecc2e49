"""The classes of ISO 376: which one each step and each range reaches, and what keeps it from a better one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from uncertainty.procedures.force_iso_376.results import ClassifiedRange
from uncertainty.procedures.shared.force.inputs import ISO_376_CLASSES

# In per cent, for the classes 00, 0.5, 1 and 2.
LIMITS = {
    "reproducibility": (0.05, 0.10, 0.20, 0.40),
    "repeatability": (0.025, 0.05, 0.10, 0.20),
    "interpolation_error": (0.025, 0.05, 0.10, 0.20),
    "zero_error": (0.012, 0.025, 0.05, 0.10),
    "reversibility": (0.07, 0.15, 0.30, 0.50),
    "creep": (0.025, 0.05, 0.10, 0.20),
    "W_reference": (0.01, 0.02, 0.05, 0.10),
    # The smallest deflection is 4000, 2000, 1000 or 500 times the resolution.
    "resolution": (100 / 4000, 100 / 2000, 100 / 1000, 100 / 500),
}
_EVERY_CASE = ("reproducibility", "repeatability", "zero_error", "W_reference", "resolution")
CRITERIA = {
    "A": (*_EVERY_CASE, "creep"),
    "B": (*_EVERY_CASE, "reversibility"),
    "C": (*_EVERY_CASE, "creep", "interpolation_error"),
    "D": (*_EVERY_CASE, "reversibility", "interpolation_error"),
}
LOWEST_FORCE = 0.02  # of the capacity
RANGE_REACHES = 0.5  # of the largest force
FORCES_FOR_INTERPOLATION = 8
# A figure exactly on its limit meets it, also after binary rounding.
_ON_THE_LIMIT = 1 + 1e-9


@dataclass(frozen=True)
class Classification:
    forces: Sequence[float]  # from the smallest to the largest
    errors: Sequence[Mapping[str, float]]  # at each force, by criterion, as fractions
    case: str
    capacity: float

    def failures(self, steps: slice, rank: int) -> list[str]:
        """The criteria of the class `ISO_376_CLASSES[rank]` that any of these steps fails."""
        failed = [
            name
            for name in CRITERIA[self.case]
            if any(100 * abs(errors[name]) > LIMITS[name][rank] * _ON_THE_LIMIT for errors in self.errors[steps])
        ]
        too_low = any(abs(force) * _ON_THE_LIMIT < LOWEST_FORCE * self.capacity for force in self.forces[steps])
        return [*failed, "lowest_force"] if too_low else failed

    def step_class(self, index: int) -> tuple[str | None, list[str]]:
        """The worst class from this step up to the largest force, and the criteria that deny the next better one."""
        limited_by: list[str] = []
        for rank, name in enumerate(ISO_376_CLASSES):
            failed = self.failures(slice(index, None), rank)
            if not failed:
                return name, limited_by
            limited_by = failed
        return None, limited_by

    def ranges(self) -> list[ClassifiedRange]:
        return [self._range(rank) for rank in range(len(ISO_376_CLASSES))]

    def _range(self, rank: int) -> ClassifiedRange:
        """A range has to hold the steps down to half the largest force. Below that it runs until a step fails."""
        name = ISO_376_CLASSES[rank]
        half = RANGE_REACHES * abs(self.forces[-1]) * _ON_THE_LIMIT
        lower_half = [index for index, force in enumerate(self.forces) if abs(force) <= half]
        start = max(lower_half, default=0)
        denied_by = self.failures(slice(start, None), rank)
        if not lower_half:
            denied_by.append("coverage")
        if "interpolation_error" in CRITERIA[self.case] and len(self.forces) < FORCES_FOR_INTERPOLATION:
            denied_by.append("force_count")
        if denied_by:
            return ClassifiedRange(name=name, from_force=None, to_force=None, limited_by=denied_by)
        limited_by: list[str] = []
        while start and not (limited_by := self.failures(slice(start - 1, start), rank)):
            start -= 1
        return ClassifiedRange(
            name=name, from_force=self.forces[start], to_force=self.forces[-1], limited_by=limited_by
        )


def range_class(ranges: Sequence[ClassifiedRange], force: float) -> str | None:
    """The best class whose range holds the force."""
    holding = (each for each in ranges if each.from_force is not None and abs(each.from_force) <= abs(force))
    return next((each.name for each in holding), None)
