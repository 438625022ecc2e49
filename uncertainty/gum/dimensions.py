"""Checks a model's dimensions, and finds what takes its inputs to coherent SI units and its outputs back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from uncertainty.errors import InputError, refusal
from uncertainty.gum.model import MAX_EXPONENT, Model, Step, no_value, output_refusal
from uncertainty.gum.operations import OPERATIONS
from uncertainty.gum.pure_numbers import PureNumbers
from uncertainty.text import Text, _, excerpt
from uncertainty.units import Unit, parse_unit
from uncertainty.units.vocabulary import BASE_UNITS, Dimension

NUMBER: Dimension = frozenset()
TEMPERATURE: Dimension = frozenset({("[temperature]", Fraction(1))})

_DERIVED_UNITS = ("N", "Pa", "J", "W", "V", "Ω", "F", "H", "C", "S", "T")
# Levels that stand for a power or a voltage, which a model would take for plain numbers.
_NOT_LINEAR = ("dBm", "dBW", "dBV", "dBµV", "dBu", "Np")
_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}


@dataclass(frozen=True)
class Scale:
    """A unit: the coherent SI value is `factor` times the number, plus `offset`."""

    unit: str = ""
    factor: float = 1.0
    offset: float = 0.0
    dimension: Dimension = NUMBER
    degrees: int = 0  # the power in which it holds a difference in °C or °F


@dataclass(frozen=True)
class Scales:
    inputs: Mapping[str, Scale]
    outputs: tuple[Scale, ...]
    warnings: tuple[Text, ...]


@lru_cache(maxsize=256)
def scale_of(unit: str) -> Scale:
    parsed = parse_unit(unit)
    if any(name in _NOT_LINEAR for name, _power in parsed.scales):
        raise refusal(_("“%(unit)s” is not a linear unit. Leave it blank and convert in the model.", unit=unit))
    return Scale(unit, float(parsed.factor), float(parsed.offset), parsed.dimension, int(parsed.degrees))


def _fraction(power: float) -> Fraction:
    return Fraction(power).limit_denominator(10_000)


def unit_name(dimension: Dimension) -> str:
    """The coherent SI unit."""
    for unit in _DERIVED_UNITS if len(dimension) > 1 else ():
        if scale_of(unit).dimension == dimension:
            return unit

    def written(sign: int) -> list[str]:
        powers = [(base, sign * power) for base, power in sorted(dimension) if sign * power > 0]
        marks = {Fraction(1): "", Fraction(2): "²", Fraction(3): "³"}
        return [BASE_UNITS.get(base, base) + marks.get(power, f"^{float(power):g}") for base, power in powers]

    above, below = "·".join(written(1)), written(-1)
    if not below:
        return above
    return f"{above or 1}/{below[0] if len(below) == 1 else '(' + '·'.join(below) + ')'}"


def _times(a: Dimension, b: Dimension, power: Fraction) -> Dimension:
    powers = dict(a)
    for base, exponent in b:
        powers[base] = powers.get(base, Fraction(0)) + exponent * power
    return frozenset(pair for pair in powers.items() if pair[1])


@dataclass(frozen=True)
class _Kind:
    """A slot's dimension and, for a sum of temperatures, the signed weight of each term on its scale."""

    dimension: Dimension = NUMBER
    weights: tuple[tuple[float, float], ...] = ()  # (the scale's offset, weight); differences have none

    def scaled(self, factor: float) -> "_Kind":
        return replace(self, weights=tuple((offset, weight * float(factor)) for offset, weight in self.weights))

    @property
    def offset_weights(self) -> list[float]:
        return [weight for offset, weight in self.weights if offset]


def _net(weights: list[float]) -> float:
    return round(sum(weights), 9)


class _Analysis:
    def __init__(self, model: Model, inputs: Mapping[str, Scale]) -> None:
        self.model, self.inputs = model, inputs
        self.per_degree = any(scale.degrees and scale.dimension != TEMPERATURE for scale in inputs.values())
        self.warnings: dict[Text, None] = {}
        self.kinds = [_Kind()] * len(model.constants)
        for name, slot in model.input_slots.items():
            scale = inputs[name]
            on_a_scale = scale.dimension == TEMPERATURE and not scale.degrees
            self.kinds[slot] = _Kind(scale.dimension, ((scale.offset, 1.0),) if on_a_scale else ())
        for step in model.steps:
            self.kinds[step.slot] = self.kind_of(step)

    def kind_of(self, step: Step) -> _Kind:
        kinds = [self.kinds[slot] for slot in step.arguments]
        constants = [self.model.constants[slot] for slot in step.arguments]
        dimension = self.dimension_of(step, [kind.dimension for kind in kinds])
        if any(abs(power) > MAX_EXPONENT for _base, power in dimension):
            raise output_refusal(step.output, no_value("^", step.text))
        if step.kind in ("+", "-"):
            weights = kinds[0].weights + kinds[1].scaled(1 if step.kind == "+" else -1).weights
            return _Kind(dimension, _merged(weights))
        if step.kind == "negative":
            return kinds[0].scaled(-1)
        if step.kind in ("min", "max"):
            return max(kinds, key=lambda kind: (len(kind.offset_weights), len(kind.dimension)))
        if step.kind == "*" and constants[0] is not None:
            return kinds[1].scaled(constants[0])
        if step.kind in ("*", "/") and constants[1]:
            return kinds[0].scaled(constants[1] if step.kind == "*" else 1 / constants[1])
        thermodynamic = [self.taken_in_kelvin(step, kind) for kind in kinds]
        if dimension != TEMPERATURE:
            return _Kind(dimension)
        difference = any(kind.offset_weights for kind in kinds) and not any(thermodynamic)
        return _Kind(dimension, () if difference or self.per_degree else ((0.0, 1.0),))

    def taken_in_kelvin(self, step: Step, kind: _Kind) -> bool:
        weights = kind.offset_weights
        if not _net(weights):
            return False
        if self.per_degree or (len(weights) > 1 and _net([abs(weight) for weight in weights]) != 1):
            raise output_refusal(step.output, _ambiguous(step.text))
        warning = _(
            "In “%(text)s” a temperature in °C or °F counts from absolute zero. If it is a difference, give it in K.",
            text=excerpt(step.text),
        )
        self.warnings[warning] = None
        return True

    def dimension_of(self, step: Step, dimensions: list[Dimension]) -> Dimension:
        rule, text = OPERATIONS[step.kind].dimension, excerpt(step.text)
        if rule == "product":
            return _times(dimensions[0], dimensions[1], Fraction(1 if step.kind == "*" else -1))
        if step.kind in _ROOTS:
            return _times(NUMBER, dimensions[0], _ROOTS[step.kind])
        if rule == "power" and (exponent := self.model.constants[step.arguments[1]]) is not None:
            return _times(NUMBER, dimensions[0], _fraction(float(exponent)))
        if rule in ("number", "power"):
            if found := next(filter(None, dimensions), None):
                cause = _(
                    "Mismatched dimensions: “%(text)s” needs a pure number, not a quantity in %(unit)s.",
                    text=text,
                    unit=unit_name(found),
                )
                raise output_refusal(step.output, cause)
            return NUMBER
        # Zero is zero in any unit.
        alike = [self.kinds[slot].dimension for slot in step.arguments if self.model.constants[slot] != 0]
        if alike[0] != alike[-1]:
            cause = _(
                "Mismatched dimensions: “%(text)s” joins %(unit)s and %(other)s.",
                text=text,
                unit=_described(alike[0]),
                other=_described(alike[-1]),
            )
            raise output_refusal(step.output, cause)
        return alike[0] if rule == "alike" else NUMBER

    def output_scale(self, index: int) -> Scale:
        output, kind = self.model.outputs[index], self.kinds[self.model.output_slots[index]]
        try:
            scale = scale_of(output.unit) if output.unit else self.natural_scale(kind)
        except InputError as error:
            raise output_refusal(index, error.problems[0].cause, "unit") from None
        if scale.dimension != kind.dimension:
            cause = _(
                "Mismatched dimensions: %(name)s comes out as %(found)s, which cannot be stated in %(unit)s.",
                name=output.name,
                found=_described(kind.dimension),
                unit=output.unit,
            )
            raise output_refusal(index, cause, "unit")
        return self.temperature_scale(index, kind, scale) if kind.dimension == TEMPERATURE else scale

    def natural_scale(self, kind: _Kind) -> Scale:
        alike = {scale for scale in self.inputs.values() if scale.dimension == kind.dimension}
        if kind.offset_weights:
            alike = {scale for scale in alike if scale.offset}
        if kind.dimension and len(alike) == 1:
            return alike.pop()
        return Scale(unit_name(kind.dimension), dimension=kind.dimension)

    def temperature_scale(self, index: int, kind: _Kind, scale: Scale) -> Scale:
        """A temperature takes the offset of its unit, and a difference of temperatures does not."""
        output, net = self.model.outputs[index], _net(kind.offset_weights)
        if kind.offset_weights:
            # On one scale throughout, t + δt is plain arithmetic whichever of them is the difference.
            if net in (0, 1) or all(offset in (0, scale.offset) for offset, _weight in kind.weights):
                return replace(scale, offset=net * scale.offset)
            raise output_refusal(index, _ambiguous(output.expression))
        if not kind.weights or not scale.offset:
            return replace(scale, offset=0.0)
        if not _net([weight for _offset, weight in kind.weights]):
            raise output_refusal(index, _ambiguous(output.expression), "unit")
        if not any(slot == self.model.output_slots[index] for slot in self.model.input_slots.values()):
            warning = _(
                "%(name)s is converted to %(unit)s from absolute zero. If it is a difference, state it in K.",
                name=output.name,
                unit=scale.unit,
            )
            self.warnings[warning] = None
        return scale


def _merged(weights: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    """One weight for each scale and sign, so that outputs built on outputs cannot double the list."""
    totals: dict[tuple[float, bool], float] = {}
    for offset, weight in weights:
        totals[offset, weight > 0] = totals.get((offset, weight > 0), 0.0) + weight
    merged = tuple((offset, weight) for (offset, _positive), weight in totals.items())
    # A sum stays recognisable as one.
    return (*merged, (merged[0][0], 0.0)) if len(merged) == 1 < len(weights) else merged


def _described(dimension: Dimension) -> str:
    return unit_name(dimension) or _("a pure number")


def _ambiguous(text: str) -> Text:
    return _(
        "In “%(text)s” it is unclear what is a temperature and what is a difference. "
        "Give temperatures in °C and differences in K or delta_degC.",
        text=excerpt(text),
    )


@lru_cache(maxsize=64)
def scales(model: Model, units: tuple[str, ...]) -> Scales:
    """For the units of `model.inputs`, in that order."""
    inputs = {name: scale_of(unit) for name, unit in zip(model.inputs, units, strict=True)}
    analysis = _Analysis(model, inputs)
    outputs = [analysis.output_scale(index) for index in range(len(model.outputs))]
    numbers = PureNumbers(model, {name: parse_unit(scale.unit) for name, scale in inputs.items()})
    for index, (output, scale) in enumerate(zip(model.outputs, outputs, strict=True)):
        unit = parse_unit(scale.unit) if output.unit or scale in inputs.values() else Unit()
        outputs[index] = replace(scale, factor=scale.factor * numbers.output_factor(index, unit))
    inputs = {name: replace(scale, factor=scale.factor * numbers.input_factors[name]) for name, scale in inputs.items()}
    return Scales(inputs, tuple(outputs), (*analysis.warnings, *numbers.warnings))
