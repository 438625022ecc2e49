"""Draws input quantities from their distributions (JCGM 101 6.4), and runs the model on them in reused arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, stdtrit

from uncertainty.gum.inputs import Effect, divisor
from uncertainty.gum.measurement import Measurement
from uncertainty.gum.operations import OPERATIONS, Numbers

Array = NDArray[np.float64]

_NORMAL_GRID = np.linspace(-7, 7, 14_001)
_HERMITE_TERMS = 30


@dataclass(frozen=True)
class _Draw:
    name: str
    u: float  # in coherent units; for Student's t its scale, JCGM 101 6.4.9
    effect: Effect

    @property
    def shape(self) -> str:
        distribution = self.effect.distribution
        return "normal" if distribution == "t" and math.isinf(self.effect.dof) else distribution

    @property
    def half_width(self) -> float:
        return self.u * divisor(self.shape, self.effect.beta)

    @property
    def beta(self) -> float:
        return {"rectangular": 1.0, "triangular": 0.0}.get(self.shape, self.effect.beta)

    def fill(self, generator: np.random.Generator, out: Array, spare: Array) -> None:
        """Deviations from the estimate."""
        if self.shape == "normal":
            generator.standard_normal(out=out)
            out *= self.u
        elif self.shape == "t":
            np.multiply(generator.standard_t(self.effect.dof, len(out)), self.u, out=out)
        elif self.shape == "arcsine":
            # The sine of a uniform angle (6.4.6.4) as 2t/(1 + t²), t = tan of half of it: tan is several times quicker.
            generator.random(out=out)
            out -= 0.5
            out *= math.pi / 2
            np.tan(out, out=out)
            np.square(out, out=spare)
            spare += 1
            out /= spare
            out *= 2 * self.half_width
        else:  # a trapezoid is the sum of two rectangles, 6.4.4.4
            generator.random(out=out)
            out *= (1 + self.beta) * self.half_width
            if self.beta < 1:
                generator.random(out=spare)
                spare *= (1 - self.beta) * self.half_width
                out += spare
            out -= self.half_width

    def from_normal(self, z: Array) -> Array:
        """The deviation that has the same probability below it as a standard normal z."""
        tail = ndtr(-abs(z))
        if self.shape == "normal":
            return self.u * z
        if self.shape == "t":
            return -np.sign(z) * self.u * stdtrit(self.effect.dof, tail)
        if self.shape == "arcsine":
            return np.sign(z) * self.half_width * np.cos(math.pi * tail)
        beta = self.beta
        on_slope = tail < (1 - beta) / (2 * (1 + beta))
        distance = np.where(on_slope, 1 - np.sqrt(2 * tail * (1 - beta**2)), (0.5 - tail) * (1 + beta))
        return np.sign(z) * self.half_width * distance


def _root(matrix: Array) -> Array:
    """The symmetric square root, which unlike Cholesky's exists for r = ±1."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(eigenvalues.clip(0))) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)


def _hermite_series(draw: _Draw) -> Array:
    """Of `from_normal`, to unit length. Where Student's t has no variance to match, r is taken as it stands."""
    if draw.shape == "normal" or (draw.shape == "t" and draw.effect.dof <= 2):
        return np.eye(_HERMITE_TERMS)[1]
    norms = np.sqrt([float(math.factorial(order)) for order in range(_HERMITE_TERMS)])
    weighted = draw.from_normal(_NORMAL_GRID) * np.exp(-(_NORMAL_GRID**2) / 2)
    series = weighted @ np.polynomial.hermite_e.hermevander(_NORMAL_GRID, _HERMITE_TERMS - 1) / norms
    return series / np.linalg.norm(series)


class _Joint:
    """Components that are drawn together from one multivariate normal distribution (6.4.8)."""

    def __init__(self, draws: Sequence[_Draw], matrix: Array, *, dof: float | None = None) -> None:
        self.draws, self.root, self.dof = draws, _root(matrix), dof
        self.tables = [None if dof or draw.shape == "normal" else draw.from_normal(_NORMAL_GRID) for draw in draws]

    @classmethod
    def observed(cls, draws: Sequence[_Draw]) -> "_Joint":
        """A group of observations: a multivariate t, with the group's degrees of freedom."""
        deviations = np.array([draw.effect.deviations / draw.effect.u for draw in draws])
        return cls(draws, deviations @ deviations.T, dof=draws[0].effect.dof)

    @classmethod
    def stated(cls, draws: Sequence[_Draw], measurement: Measurement) -> "_Joint":
        """Each keeps its distribution (a Gaussian copula), with the normal correlation that yields the stated one."""
        stated = {frozenset((a, b)): r for a, b, r in measurement.correlations}
        weights = [draw.u / math.hypot(*(other.u for other in draws if other.name == draw.name)) for draw in draws]
        series, grid = [_hermite_series(draw) for draw in draws], np.linspace(-1, 1, 401)
        powers = np.vander(grid, _HERMITE_TERMS, increasing=True)
        matrix = np.eye(len(draws))
        for i, first in enumerate(draws):
            for j, second in enumerate(draws[:i]):
                if r := stated.get(frozenset((first.name, second.name))):
                    yields = powers @ (series[i] * series[j])  # Mehler's formula
                    matrix[i, j] = matrix[j, i] = np.interp(r * weights[i] * weights[j], yields, grid)
        return cls(draws, matrix)

    def add_to(self, generator: np.random.Generator, samples: dict[str, Array], size: int) -> None:
        # einsum, not BLAS, whose own threads would fight ours and may sum in another order.
        normals = np.einsum("ij,jk->ik", self.root, generator.standard_normal((len(self.draws), size)))
        if self.dof:
            normals *= np.sqrt(self.dof / generator.chisquare(self.dof, size))
        for draw, table, z in zip(self.draws, self.tables, normals, strict=True):
            samples[draw.name] += draw.u * z if table is None else np.interp(z, _NORMAL_GRID, table)


class Sampler:
    """Turns a stream of random numbers into trials of every output, at one point."""

    def __init__(self, measurement: Measurement) -> None:
        self.model, self.scales = measurement.model, measurement.scales
        self.centre = measurement.coherent_values()
        # Sorted, so that a seed gives the same trials in whatever order the inputs were listed.
        draws = sorted(
            (
                _Draw(name, u * self.scales.inputs[name].factor, effect)
                for name, quantity in measurement.inputs.items()
                for effect in quantity.effects
                if (u := quantity.standard_uncertainty(effect))
            ),
            key=lambda draw: (draw.name, draw.shape, draw.u, draw.effect.dof, draw.effect.beta),
        )
        self.varied = sorted({draw.name for draw in draws})
        self.without_variance = sorted({draw.name for draw in draws if draw.shape == "t" and draw.effect.dof <= 2})
        correlated = {name for a, b, _r in measurement.correlations for name in (a, b)}
        groups: dict[str, list[_Draw]] = {}
        self.single: list[_Draw] = []
        for draw in draws:
            if draw.name not in correlated:
                grouped = draw.effect.group and draw.effect.deviations is not None
                (groups.setdefault(draw.effect.group, []) if grouped else self.single).append(draw)
        self.joint = [_Joint.observed(members) for members in groups.values()]
        if together := [draw for draw in draws if draw.name in correlated]:
            self.joint.append(_Joint.stated(together, measurement))
        self._allocate()

    def _allocate(self) -> None:
        """Gives each varying slot a row of the workspace, which is free again after its last use."""
        model = self.model
        last_use = {slot: step.slot for step in model.steps for slot in step.arguments}
        self.rows = {model.input_slots[name]: row for row, name in enumerate(self.varied, 2)}
        self.height = len(self.rows) + 2  # rows 0 and 1 are for drawing
        free = [0, 1]
        for step in model.steps:
            varying = sorted(self.rows.keys() & step.arguments)
            if not varying:
                continue
            free += [
                self.rows[slot] for slot in varying if last_use[slot] == step.slot and slot not in model.output_slots
            ]
            if not free:
                free.append(self.height)
                self.height += 1
            self.rows[step.slot] = free.pop()
        with np.errstate(all="ignore"):
            self.fixed = model.evaluate(self.centre)

    def run(self, generator: np.random.Generator, workspace: Array, out: Array) -> None:
        """Fills `out`, outputs by trials. `workspace` has `height` rows of at least that many trials."""
        model, size = self.model, out.shape[1]
        rows = list(workspace[:, :size])
        samples = {name: rows[self.rows[model.input_slots[name]]] for name in self.varied}
        self._draw(generator, samples, rows)
        values: list[Numbers] = self.fixed.copy()
        for slot, row in self.rows.items():
            values[slot] = rows[row]
        with np.errstate(all="ignore"):
            for step in model.steps:
                if step.slot in self.rows:
                    OPERATIONS[step.kind].ufunc(*[values[slot] for slot in step.arguments], out=values[step.slot])
            for trials, slot, scale in zip(out, model.output_slots, self.scales.outputs, strict=True):
                np.divide(values[slot] - scale.offset if scale.offset else values[slot], scale.factor, out=trials)

    def _draw(self, generator: np.random.Generator, samples: dict[str, Array], rows: list[Array]) -> None:
        untouched = set(samples)
        for draw in self.single:
            sample = samples[draw.name]
            if draw.name in untouched:
                untouched.remove(draw.name)
                draw.fill(generator, sample, rows[1])
                if self.centre[draw.name]:
                    sample += self.centre[draw.name]
            else:
                draw.fill(generator, rows[0], rows[1])
                sample += rows[0]
        for name in untouched:
            samples[name].fill(self.centre[name])
        for joint in self.joint:
            joint.add_to(generator, samples, len(rows[0]))
