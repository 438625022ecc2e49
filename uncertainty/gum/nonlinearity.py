"""What first order leaves out (JCGM 100 5.1.2, note), and the warnings that go with a first-order result."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from uncertainty.gum.measurement import Measurement
from uncertainty.gum.operations import Numbers
from uncertainty.gum.propagation import Estimate
from uncertainty.gum.rounding import round_uncertainty
from uncertainty.text import Text, _

# By how much second order must raise u to be worth a warning: with a zero sensitivity, and without.
HIDDEN_RISE = 0.01
CURVED_RISE = 0.05
_BATCH = 2_000_000  # numbers held at once


@dataclass(frozen=True)
class SecondOrder:
    u: Numbers  # with the terms ½(∂²f/∂x_i∂x_j)² u²(x_i) u²(x_j)
    variances: Mapping[str, Numbers]  # those terms, summed over j for each input i


def second_order(estimate: Estimate) -> SecondOrder:
    """For independent inputs. The curvature is the change of the exact gradient over ±u, which also shows a kink."""
    measurement = estimate.measurement
    model, scales = measurement.model, measurement.scales
    index = [output.name for output in model.outputs].index(estimate.name)
    points, centre = measurement.points or 1, measurement.coherent_values()
    steps = {name: measurement.inputs[name].u * scales.inputs[name].factor for name in estimate.sensitivities}
    moved = [(name, sign) for name, step in steps.items() if np.any(step) for sign in (1, -1)]
    variances = {name: np.zeros(points) for name in steps}
    size = max(1, _BATCH // (points * len(model.constants)))
    with np.errstate(all="ignore"):
        flat = model.gradient(model.evaluate(centre), index)
        for batch in (moved[start : start + size] for start in range(0, len(moved), size)):
            shifted = {name: np.full((len(batch), points), value) for name, value in centre.items()}
            for row, (name, sign) in enumerate(batch):
                shifted[name][row] += sign * steps[name]
            for name, derivative in model.gradient(model.evaluate(shifted), index).items():
                change = (derivative - flat[name]) * steps[name] / scales.outputs[index].factor
                squares = np.broadcast_to(change**2, (len(batch), points))
                variances[name] += np.where(np.isfinite(squares), squares, 0.0).sum(axis=0) / 4
    u = np.sqrt(estimate.u**2 + sum(variances.values(), np.zeros(points)))
    if measurement.points is None:
        return SecondOrder(float(u[0]), {name: float(variance[0]) for name, variance in variances.items()})
    return SecondOrder(u, variances)


def first_order_warnings(estimate: Estimate, second: SecondOrder) -> list[Text]:
    measurement = estimate.measurement
    warnings = [found] if (found := _curvature_warning(estimate, second)) else []
    if np.any(broken := np.logical_not(estimate.welch_satterthwaite)):
        cause = _(
            "%(name)s has correlated inputs with finite degrees of freedom, so the Welch-Satterthwaite formula does "
            "not hold. Its k is Student's t for the fewest degrees of freedom of any component.",
            name=estimate.name,
        )
        warnings.append(measurement.located(cause, broken))
    return warnings


def _curvature_warning(estimate: Estimate, second: SecondOrder) -> Text | None:
    measurement = estimate.measurement
    # cos(90°) is 6e-17, not zero: a sensitivity counts as zero beside a term a million times its size.
    hidden = {
        name: (variance > 1e12 * (estimate.sensitivities[name] * measurement.inputs[name].u) ** 2)
        & (variance > 0.01 * (second.u**2 - estimate.u**2))
        & (second.u > (1 + HIDDEN_RISE) * estimate.u)
        for name, variance in second.variances.items()
    }
    if names := [name for name, where in hidden.items() if np.any(where)]:
        where = hidden[names[0]]
        cause = _(
            "The sensitivity of %(name)s to %(inputs)s is zero, which hides a second-order term: "
            "with it, u is about %(second)s instead of %(first)s. The Monte Carlo method includes it.",
            name=estimate.name,
            inputs=", ".join(names),
            **_both(measurement, estimate.u, second.u, where),
        )
    elif np.any(where := second.u > (1 + CURVED_RISE) * estimate.u):
        cause = _(
            "%(name)s is not linear over the uncertainty of its inputs: with second-order terms, "
            "u is about %(second)s instead of %(first)s. The Monte Carlo method includes them.",
            name=estimate.name,
            **_both(measurement, estimate.u, second.u, where),
        )
    elif np.any(where := estimate.u == 0):
        cause = _("The uncertainty of %(name)s comes out as zero. Check the model and its inputs.", name=estimate.name)
    else:
        return None
    return measurement.located(cause, where)


def _both(measurement: Measurement, first: Numbers, second: Numbers, where: Numbers) -> dict[str, str]:
    if measurement.points is not None:
        first, second = first[np.argmax(where)], second[np.argmax(where)]
    return {"first": f"{round_uncertainty(first):f}", "second": f"{round_uncertainty(second):f}"}
