"""What cannot be right in `force-iso-376`."""

from collections.abc import Iterator

import numpy as np

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base import plausibility as rules
from uncertainty.procedures.base.plausibility import GROSS, Implausible, Subject
from uncertainty.procedures.shared.force.inputs import SERIES
from uncertainty.procedures.shared.force.plausibility import transducer_rules


def _creep(subject: Subject) -> Iterator[Implausible]:
    first, last = (subject.numbers("creep", column) for column in ("after_30_s", "after_300_s"))
    far = np.abs(last - first) > GROSS * rules.largest(subject.numbers("steps", "x1"))
    return subject.flag("creep", "after_300_s", far, rules.FAR_FROM_EXPECTED, expected=first)


def _resolution(subject: Subject) -> Iterator[Implausible]:
    """Even class 2 begins at 500 times the resolution."""
    top = rules.largest(subject.numbers("steps", "x1"))
    coarse = subject.numbers(PARAMETERS, "resolution") > top / 400
    return subject.flag(PARAMETERS, "resolution", coarse, rules.TOO_LARGE, whole=top)


RULES = (
    *transducer_rules([column.name for column in SERIES]),
    _creep,
    _resolution,
    rules.between(PARAMETERS, "temperature_range", high=20),
)
