"""The equations of SINAL DT-0002/2."""

import math

from scipy.special import chdtrc, fdtrc

OFFSET = 0.2  # the plastic strain of the proof point, in % (section 1)


def proof_strength(
    *, force: float, force_correction: float, strain_correction: float, slope: float, area: float
) -> float:
    """Eq. 2. `slope` is its BC/PB, the tangent at the proof point."""
    return (force + force_correction + strain_correction * slope) / area


def round_area(*, diameter: float) -> float:
    """Eq. 4."""
    return math.pi / 4 * diameter**2


def flat_area(*, width: float, thickness: float) -> float:
    return width * thickness


def area_sensitivity(*, area: float, dimension: float, power: int) -> float:
    """Eq. 5: ∂S₀/∂x, for a dimension that enters the area to that power."""
    return power * area / dimension


def uncertainty_of_mean(*, sd: float, count: int) -> float:
    """JCGM 100 eq. 5."""
    return sd / math.sqrt(count)


def chance_of_scatter(*, sd: float, dof: float, known_sd: float, known_dof: float) -> float:
    """The chance of at least this scatter if the known one holds: an F-test, or χ² for infinite degrees of freedom."""
    ratio = (sd / known_sd) ** 2
    return float(chdtrc(dof, dof * ratio) if math.isinf(known_dof) else fdtrc(dof, known_dof, ratio))
