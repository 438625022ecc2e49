"""What dimensions cannot tell apart: revolutions from radians, and decibels from ratios.

A revolution counts as one in a model. Where it meets an angle it is 2π rad, unless the expression has its own π.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from uncertainty.gum.model import Model, Step, output_refusal
from uncertainty.gum.operations import OPERATIONS
from uncertainty.text import Text, _, excerpt
from uncertainty.units import Unit

_OF_AN_ANGLE = ("sin", "cos", "tan")
_TO_AN_ANGLE = ("asin", "acos", "atan", "atan2")
_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
_WITH_PI = (1, 2, 4, 1 / 2, 1 / 4, 30, 1 / 30, 180, 1 / 180)
_RATIO = "ratio"


@dataclass(frozen=True)
class _Count:
    """The powers in which a quantity holds revolutions or cycles, angles, and the π of the expression."""

    turns: Fraction = Fraction(0)
    angles: Fraction = Fraction(0)
    pi: Fraction = Fraction(0)
    scale: str = ""  # such as dB, or _RATIO for % and the like. It is lost where the model converts it

    def times(self, other: "_Count", power: Fraction | int) -> "_Count":
        return _Count(self.turns + other.turns * power, self.angles + other.angles * power, self.pi + other.pi * power)


def _of_unit(unit: Unit) -> _Count:
    cycles = sum((term.power for term in unit.terms if term.unit.symbol == "Hz"), Fraction(0))
    if [(term.unit.symbol, term.power) for term in unit.terms] == [("min", -1)]:
        cycles = Fraction(1)
    scale = ""
    if unit.terms and not (unit.dimension or unit.angles or unit.revolutions):
        scale = min(unit.scales)[0] if unit.scales else _RATIO
    return _Count(unit.revolutions + cycles, unit.angles, scale=scale)


def _of_constant(number: float) -> _Count:
    """6.28 is taken for 2π too."""
    for power in (1, -1, 2, -2):
        if any(math.isclose(abs(number), factor * math.pi**power, rel_tol=6e-4) for factor in _WITH_PI):
            return _Count(pi=Fraction(power))
    return _Count()


def _is_whole(number: float) -> bool:
    return any(float(x).is_integer() for x in (number, 1 / number)) if number else False


def _clash(a: str, b: str) -> bool:
    """A count of digits may be set against anything, but a level is no ratio."""
    return bool(a and b and a != b) and any(scale.startswith("dB") for scale in (a, b)) and _RATIO in (a, b)


class PureNumbers:
    def __init__(self, model: Model, inputs: Mapping[str, Unit]) -> None:
        self.model, self.inputs = model, inputs
        self.warnings: dict[Text, None] = {}
        self.counts = [_Count() if number is None else _of_constant(float(number)) for number in model.constants]
        self.revolves = any(unit.revolutions for unit in inputs.values())
        takes_sines = any(step.kind in _OF_AN_ANGLE for step in model.steps)
        own_pi = any(count.pi for count in self.counts)
        self.input_factors = dict.fromkeys(inputs, 1.0)
        for name, slot in model.input_slots.items():
            self.counts[slot] = _of_unit(inputs[name])
            if takes_sines and not own_pi and inputs[name].revolutions == 1 and not inputs[name].dimension:
                self.counts[slot], self.input_factors[name] = _Count(angles=Fraction(1)), math.tau
        for step in model.steps:
            self.counts[step.slot] = self._count_of(step)

    def _count_of(self, step: Step) -> _Count:
        counts = [self.counts[slot] for slot in step.arguments]
        constants = [self.model.constants[slot] for slot in step.arguments]
        if step.kind in ("*", "/"):
            product = counts[0].times(counts[1], 1 if step.kind == "*" else -1)
            # Half of a level is a level, but 0.115 times a level is the model's own conversion.
            kept = any(number is not None and _is_whole(number) for number in constants)
            return replace(product, scale=counts[0].scale or counts[1].scale) if kept else product
        if step.kind in _ROOTS:
            return _Count().times(counts[0], _ROOTS[step.kind])
        if step.kind == "^" and constants[1] is not None:
            return _Count().times(counts[0], Fraction(float(constants[1])).limit_denominator(10_000))
        if step.kind in _TO_AN_ANGLE:
            return _Count(angles=Fraction(1))
        if step.kind in _OF_AN_ANGLE and self.revolves and counts[0].turns and not counts[0].pi:
            raise output_refusal(step.output, _mixes_turns(step.text))
        if OPERATIONS[step.kind].dimension != "alike":
            return _Count()
        a, b = counts[0], counts[-1]
        if _clash(a.scale, b.scale):
            raise output_refusal(step.output, _mixes_levels(step.text))
        if not (a.pi or b.pi) and a.turns != b.turns and a.angles != b.angles:
            raise output_refusal(step.output, _mixes_turns(step.text))
        chosen = max(a, b, key=lambda count: (bool(count.pi), bool(count.turns or count.angles)))
        return replace(chosen, scale=a.scale or b.scale)

    def output_factor(self, index: int, unit: Unit) -> float:
        """What the size of the output's unit is multiplied by."""
        output, slot = self.model.outputs[index], self.model.output_slots[index]
        found, wanted = self.counts[slot], _of_unit(unit)
        if _clash(found.scale, wanted.scale):
            raise output_refusal(index, _mixes_levels(output.expression), "unit")
        turns = found.turns - wanted.turns
        if not found.pi and turns and turns == wanted.angles - found.angles:
            if slot not in self.model.input_slots.values() or not (self.revolves or unit.revolutions):
                warning = _("For %(name)s a revolution or a cycle is converted as 2π rad.", name=output.name)
                self.warnings[warning] = None
            return float(math.tau ** float(-turns))
        lengths = any(base == "[length]" for one in (unit, *self.inputs.values()) for base, _power in one.dimension)
        lost = not found.pi and turns and lengths and (self.revolves or unit.revolutions)
        if lost or (unit.revolutions and found.pi * found.turns > 0):
            warning = _(
                "In %(name)s a revolution counts as 1, not as 2π. Check whether the model needs the factor 2*pi.",
                name=output.name,
            )
            self.warnings[warning] = None
        return 1.0


def _mixes_turns(text: str) -> Text:
    return _("“%(text)s” mixes revolutions and angles. Write the factor 2*pi, or use one unit.", text=excerpt(text))


def _mixes_levels(text: str) -> Text:
    return _(
        "“%(text)s” mixes dB and a ratio. Convert in the model, with 10*log10 for powers or 20*log10 for amplitudes.",
        text=excerpt(text),
    )
