"""What cannot be right in a calibration of force."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base import plausibility as rules
from uncertainty.procedures.base.plausibility import GROSS, Implausible, Numbers, Rule, Subject
from uncertainty.text import _

# A reference force is known far better. 0.02 % that is given as the fraction 0.02 lies above it.
LARGEST_W = 0.015
_LARGEST_FORCE = Decimal(60_000_000)  # N: the largest calibration machines
_BRIDGE_OUTPUT = (0.02, 1000)  # mV/V at the largest force: no bridge gives more than its supply
_NOT_THE_SIGNALS_FORCE = _("%(value)s does not fit the signals of its row, which suggest about %(expected)s.")


def _line(forces: Numbers, signals: Numbers) -> tuple[float, float]:
    """Slope and intercept by medians (Theil and Sen), which a few wrong values do not move."""
    known = np.flatnonzero(np.isfinite(forces) & np.isfinite(signals))
    known = known[:: len(known) // 100 + 1]
    x, y = forces[known], signals[known]
    if len(set(x)) < 4:  # too few to outvote one, but a signal is nearly proportional
        return rules.median(y / x), 0.0
    slopes = (y[:, None] - y) / (x[:, None] - x)
    slope = rules.median(slopes[np.isfinite(slopes)])
    return slope, rules.median(y - slope * x)


def follow_the_force(table: str, series: Sequence[str], *, by: str = "") -> Rule:
    """The signals of one transducer lie near a straight line. The column `by` tells several apart."""

    def rule(subject: Subject) -> Iterator[Implausible]:
        forces = subject.numbers(table, "force")
        signals = np.array([subject.numbers(table, column) for column in series])
        groups = np.array(subject.calibration.tables[table].columns[by] if by else [""] * len(forces))
        usual = np.array([rules.median(row) for row in signals.T])
        zero = 0.0 if by else np.nan_to_num(rules.median(subject.numbers("zeros", "before")))
        expected, suggested, limits = (np.full(len(forces), np.nan) for _each in range(3))
        for group in set(groups):
            own = groups == group
            slope, offset = _line(forces[own], usual[own] - zero)
            expected[own] = zero + offset + slope * forces[own]
            suggested[own] = (usual[own] - zero - offset) / slope
            limits[own] = abs(slope) * GROSS * (np.abs(forces[own]) + GROSS * abs(rules.median(forces[own])))
        far = np.abs(signals - expected) > limits
        whole_row = (far.sum(axis=0) == np.isfinite(signals).sum(axis=0)) & (far.sum(axis=0) > 1)
        yield from subject.flag(table, "force", whole_row, _NOT_THE_SIGNALS_FORCE, expected=suggested)
        for column, off in zip(series, far, strict=True):
            yield from subject.flag(table, column, off & ~whole_row, rules.FAR_FROM_EXPECTED, expected=expected)

    return rule


def force_rules(table: str, *, overload: float = rules.OVERLOAD) -> tuple[Rule, ...]:
    def realisable(subject: Subject) -> Iterator[Implausible]:
        limit = rules.converted(_LARGEST_FORCE, "N", subject.unit(table, "force"))
        yield from rules.between(table, "force", low=-limit, high=limit)(subject)

    return rules.within_capacity(table, "force", overload=overload), realisable


def bridge_output(table: str, column: str) -> Rule:
    def rule(subject: Subject) -> Iterator[Implausible]:
        signals, (low, high) = np.abs(subject.numbers(table, column)), _BRIDGE_OUTPUT
        top = rules.largest(signals)
        if subject.unit(table, column) == "mV/V":
            outside = (signals > high) | ((signals == top) & (top < low))
            yield from subject.flag(table, column, outside, rules.OUT_OF_RANGE, low=low, high=high)

    return rule


def _zeros(subject: Subject) -> Iterator[Implausible]:
    zeros = {column: subject.numbers("zeros", column) for column in ("before", "after")}
    usual = rules.median(np.concatenate(list(zeros.values())))
    limit = GROSS * rules.largest(subject.numbers("steps", "x1") - usual)
    for column, values in zeros.items():
        yield from subject.flag(
            "zeros", column, np.abs(values - usual) > limit, rules.FAR_FROM_EXPECTED, expected=usual
        )


def transducer_rules(series: Sequence[str]) -> tuple[Rule, ...]:
    return (
        *force_rules("steps"),
        follow_the_force("steps", series),
        bridge_output("steps", "x1"),
        _zeros,
        rules.between("reference_forces", "W", high=LARGEST_W),
        rules.between(PARAMETERS, "W_reference", high=LARGEST_W),
        rules.between(PARAMETERS, "temperature_coefficient", low=-0.005, high=0.005),
    )
