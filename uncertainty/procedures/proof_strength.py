"""The 0.2 % proof strength of a metal from tensile tests, with its uncertainty: SINAL DT-0002/2."""

import math
import statistics
from collections.abc import Iterator
from typing import Any

from scipy.special import chdtrc, fdtrc

from uncertainty.gum.budget import combine
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import NOT_MEASURED
from uncertainty.procedures.base.procedure import Outcome, Procedure
from uncertainty.procedures.tensile import bench, declaration, presentation
from uncertainty.procedures.tensile.corrections import correction_at
from uncertainty.procedures.tensile.declaration import CURVE, EXTENSOMETER, MACHINE, SPECIMENS
from uncertainty.procedures.tensile.model import Model, Scatter, scatter_of
from uncertainty.procedures.tensile.offset import OFFSET
from uncertainty.procedures.tensile.recordings import constructions
from uncertainty.procedures.tensile.section import cross_section
from uncertainty.text import Text, _

Specimen = dict[str, Any]


def evaluate(calibration: Calibration) -> Outcome:
    parameters = calibration.parameters
    specimens = _specimens(calibration)
    forces = {specimen["number"]: specimen["force"] for specimen in specimens}
    known = _known_scatter(parameters)
    if len(forces) < (1 if known else 2):
        cause = _("Give at least two specimens, or one with a standard deviation known from earlier tests.")
        raise calibration.tables[SPECIMENS.name].refusal(cause)
    mean, scatter = statistics.fmean(forces.values()), known or scatter_of(list(forces.values()))

    section = cross_section(calibration)
    force = correction_at(calibration, "force", MACHINE, mean)
    strain = correction_at(calibration, "strain", EXTENSOMETER, OFFSET)
    model = Model(
        section=section,
        force=force,
        strain=strain,
        slope=_slope(parameters, specimens, needed=bool(strain.value or strain.u)),
        probability=parameters.number("coverage_probability"),
    )
    if model.strength(min(forces.values())) <= 0:
        raise parameters.refusal("force_correction", _("The corrected value is not positive."))

    results = {
        **model.result(mean, scatter, len(forces)),
        "coverage_probability": model.probability,
        "area": section.area,
        "u_area": combine(section.components).u,
        "dimensions": section.dimensions,
        "force_correction": force.value,
        "strain_correction": strain.value,
        "slope": model.slope,
        "force_sd": scatter.sd,
        "budget": model.budget(mean, scatter, len(forces)).lines(),
        "specimens": [{**specimen, "value": model.strength(specimen["force"])} for specimen in specimens],
        "study": {
            "subsets": [] if known else model.subsets(forces),
            "projection": model.projection(mean, scatter, known=known is not None),
        },
    }
    warnings = [correction.warning for correction in (force, strain) if correction.warning]
    warnings += dict.fromkeys(section.warnings)
    warnings += _scatter_warnings(list(forces.values()), known)
    warnings += [warning for specimen in specimens if specimen["curve"] for warning in _curve_warnings(specimen)]
    return Outcome(results, warnings)


def _specimens(calibration: Calibration) -> list[Specimen]:
    """A typed force stands; a blank one comes from the curve; one marked as not measured leaves its specimen out."""
    rows = calibration.tables[SPECIMENS.name]
    left_out = {number for number, row in enumerate(rows, 1) if row.text("force") == NOT_MEASURED}
    curves = constructions(calibration, left_out)
    specimens = []
    for number in sorted({*range(1, len(rows) + 1), *curves} - left_out):
        row = rows[number - 1] if number <= len(rows) else Row(SPECIMENS.name, number, {})
        curve = curves.get(number)
        force = row.number("force", curve["force"] if curve else None)
        specimens.append(
            {"number": number, "id": row.text("id"), "force": force, "from_curve": not row.has("force"), "curve": curve}
        )
    return specimens


def _known_scatter(parameters: Row) -> Scatter | None:
    if not parameters.has("known_sd") and not parameters.has("known_sd_dof"):
        return None
    return Scatter(sd=parameters.number("known_sd"), dof=parameters.number("known_sd_dof", math.inf))


def _slope(parameters: Row, specimens: list[Specimen], *, needed: bool) -> float:
    """BC/PB of eq. 2: what a strain correction does to the force."""
    tangents = [specimen["curve"]["tangent"] for specimen in specimens if specimen["curve"]]
    if parameters.has("slope") or (not tangents and not needed):
        return parameters.number("slope", 0.0)
    if not tangents:
        raise parameters.refusal("slope", _("Give the slope, or record a force-strain curve to find it from."))
    return float(statistics.fmean(tangents))


def _scatter_warnings(forces: list[float], known: Scatter | None) -> Iterator[Text]:
    if known is None:
        if len(forces) == 2:  # section 9
            yield _("Two specimens give an unreliable uncertainty. Test a third, or give a known standard deviation.")
    elif len(forces) > 1:
        own = scatter_of(forces)
        ratio = (own.sd / known.sd) ** 2
        chance = chdtrc(own.dof, own.dof * ratio) if math.isinf(known.dof) else fdtrc(own.dof, known.dof, ratio)
        if chance < 0.01:
            yield _("These specimens scatter significantly more than the known standard deviation allows.")


def _curve_warnings(specimen: Specimen) -> Iterator[Text]:
    curve, number = specimen["curve"], specimen["number"]
    if abs(curve["force"] / specimen["force"] - 1) > 0.01:
        yield _(
            "Specimen %(number)s: the typed force is used, but the curve gives %(force)s N.",
            number=number,
            force=f"{curve['force']:.0f}",
        )
    if curve["highest_force_before"] > 1.03 * curve["force"]:
        yield _(
            "Specimen %(number)s: the force falls before the proof point, as at an upper yield point.", number=number
        )
    if curve["gap"] > OFFSET / 2:
        yield _("Specimen %(number)s: the samples lie far apart at the proof point.", number=number)


PROCEDURE = Procedure(
    slug="proof-strength",
    version=1,
    title=_("Proof strength by tensile test"),
    source="SINAL DT-0002/2",
    document="test-report",
    parameters=declaration.PARAMETERS,
    tables=(
        AMBIENT,
        declaration.DIAMETERS,
        declaration.SECTIONS,
        SPECIMENS,
        CURVE,
        MACHINE,
        EXTENSOMETER,
        declaration.GAUGE,
    ),
    evaluate=evaluate,
    statements=presentation.statements,
    plots=presentation.plots,
    from_standards=bench.from_standards,
    plan_options=declaration.PLAN_OPTIONS,
    lay_out=bench.lay_out,
    expectations=bench.expectations,
    ambient_limits=bench.ambient_limits,
)
