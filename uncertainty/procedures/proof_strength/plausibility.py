"""What cannot be right in `proof-strength`."""

from collections.abc import Iterator

import numpy as np

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base import plausibility as rules
from uncertainty.procedures.base.plausibility import GROSS, Implausible, Subject, about
from uncertainty.text import _

STRENGTHS = (3, 3500)  # MPa, from lead to maraging steel and drawn wire
MODULI = (10, 750)  # GPa, from lead to tungsten carbide


def _material(subject: Subject) -> Iterator[Implausible]:
    """The first specimen that no metal could be."""
    for specimen in subject.results["specimens"] if subject.results else ():
        place = _("Specimen %(number)s", number=specimen["number"])
        if not STRENGTHS[0] <= specimen["value"] <= STRENGTHS[1]:
            cause = _(
                "No metal has a proof strength of %(value)s. Check the force and the dimensions.",
                value=about(specimen["value"], "MPa"),
            )
            yield Implausible(place=place, cause=cause)
            return
        modulus = specimen["curve"] and specimen["curve"]["elastic_slope"] * 100 / subject.results["area"] / 1000
        if modulus and not MODULI[0] <= modulus <= MODULI[1]:
            cause = _(
                "No metal has a modulus of elasticity of %(value)s. Check the strain and its unit.",
                value=about(modulus, "GPa"),
            )
            yield Implausible(place=place, cause=cause)
            return


def _small_beside_the_means(subject: Subject) -> Iterator[Implausible]:
    if not subject.results:
        return
    for quantity, mean in {"force": subject.results["mean_force"], **subject.results["dimensions"]}.items():
        for name in (f"{quantity}_correction", f"u_{quantity}_correction") if mean else ():
            large = np.abs(subject.numbers(PARAMETERS, name)) > GROSS * mean
            yield from subject.flag(PARAMETERS, name, large, rules.TOO_LARGE, whole=mean)


RULES = (
    rules.alike("diameters", "diameter"),
    rules.alike("sections", "width", "thickness"),
    rules.alike("specimens", "force", share=0.4),
    rules.between(PARAMETERS, "gauge_length", low=1, high=1000),
    rules.between(PARAMETERS, "strain_correction", "u_strain_correction", low=-0.1, high=0.1),  # half the offset
    rules.small_beside("force_corrections", "indication", "correction", "u"),
    rules.small_beside("length_corrections", "indication", "correction", "u"),
    rules.between("strain_corrections", "correction", "u", low=-1, high=1),
    _small_beside_the_means,
    _material,
)
