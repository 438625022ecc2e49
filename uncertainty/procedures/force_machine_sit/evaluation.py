"""From a machine's comparison, as readings or as half-widths, to its best measurement capability."""

from collections.abc import Iterator, Sequence

from uncertainty.gum.budget import combine
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.procedures.force_machine_sit import formulas
from uncertainty.procedures.force_machine_sit.comparison import HalfWidths, compared_forces
from uncertainty.procedures.force_machine_sit.inputs import (
    COMPARISON,
    HALF_WIDTHS,
    OWN_STANDARD_MACHINE,
    TRANSFER_STANDARD,
)
from uncertainty.procedures.force_machine_sit.results import Capability, Comparison, DeclaredRange, Results
from uncertainty.procedures.shared.force.budget import COVERAGE_FACTOR, expanded_uncertainty
from uncertainty.procedures.shared.force.series import POSITIONS, sorted_by_force
from uncertainty.procedures.shared.force.wording import listed_forces
from uncertainty.text import Text, _


def _capability(
    parameters: Row, rows: Sequence[Row], a: HalfWidths, *, positions: int, comparison: Comparison | None
) -> Capability:
    """`rows` are those of one force and one transfer standard."""
    own = [row.number(OWN_STANDARD_MACHINE.name) for row in rows if row.has(OWN_STANDARD_MACHINE.name)]
    W_fsm = max(own) if own else parameters.number("W_standard_machine")
    transfer_standard = formulas.transfer_standard_components(
        a_rep=a.transfer_repeatability,
        n=positions,
        a_drift=a.drift,
        drift_distribution=parameters.text("drift_distribution"),
    )
    reference_value = formulas.reference_value_components(W_fsm=W_fsm, transfer_standard=transfer_standard)
    machine = formulas.machine_components(a_rel_dev=a.deviation, a_rep_fcm=a.repeatability, a_hys_fcm=a.hysteresis)
    components = formulas.capability_components(reference_value=reference_value, machine=machine)
    if parameters.text("machine") == "build-up":
        components += formulas.build_up_components(
            W_ref_tra=parameters.number("W_reference_transducer"), W_ref_inst=parameters.number("W_instability")
        )
    return Capability(
        force=rows[0].number("force"),
        transfer_standard=rows[0].text(TRANSFER_STANDARD.name),
        positions=positions,
        W_standard_machine=W_fsm,
        drift=a.drift,
        transfer_repeatability=a.transfer_repeatability,
        deviation=a.deviation,
        repeatability=a.repeatability,
        hysteresis=a.hysteresis,
        W_tsd=expanded_uncertainty(transfer_standard),
        W_refv=expanded_uncertainty(reference_value),
        W_fcm=expanded_uncertainty(machine),
        W_bmc=expanded_uncertainty(components),
        budget=combine(components).lines(),
        comparison=comparison,
    )


def _capabilities(calibration: Calibration) -> Iterator[tuple[Row, Capability]]:
    """Those of both tables, each with the row that a refusal would name."""
    parameters, positions = calibration.parameters, calibration.parameters.integer("positions")
    for row in sorted_by_force(calibration.tables[HALF_WIDTHS.name]):
        given = HalfWidths(**{column.name: row.number(column.name) for column in HALF_WIDTHS.readings})
        yield row, _capability(parameters, [row], given, positions=positions, comparison=None)
    for compared in compared_forces(calibration.tables[COMPARISON.name], positions=positions):
        rows, n = list(compared.stages.values()), min(positions, len(compared.positions))
        yield rows[0], _capability(parameters, rows, compared.half_widths(), positions=n, comparison=compared.means())


def _warnings(calibration: Calibration, points: Sequence[Capability]) -> Iterator[Text]:
    parameters = calibration.parameters
    if parameters.integer("positions") < formulas.FEWEST_POSITIONS:
        yield _("The guide asks for at least three angular positions, so that the effects of rotation average out.")
    if parameters.integer("positions") > len(POSITIONS) and len(calibration.tables[COMPARISON.name]):
        yield _("The comparison holds three positions, so its forces are evaluated with three.")
    best = formulas.TABLE_I[parameters.text("machine")].lowest
    if better := dict.fromkeys(point.force for point in points if point.W_bmc < best):
        yield _(
            "At %(forces)s %(unit)s the result is better than %(limit)s %%, the best that table I of the guide "
            "expects of this kind of machine.",
            forces=listed_forces(better),
            unit=parameters.text("force_unit"),
            limit=f"{100 * best:g}",
        )


def declared_range(points: Sequence[Capability]) -> DeclaredRange:
    worst = max(points, key=lambda point: point.W_bmc)
    return DeclaredRange(W=worst.W_bmc, at_force=worst.force, from_force=points[0].force, to_force=points[-1].force)


def evaluate(calibration: Calibration) -> Outcome[Results]:
    found: dict[tuple[float, str], Capability] = {}
    for row, point in _capabilities(calibration):
        if found.setdefault((abs(point.force), point.transfer_standard), point) is not point:
            raise row.refusal("force", _("This force is given twice. If the transfer standards differ, name them."))
        if point.force * next(iter(found.values())).force < 0:
            raise row.refusal("force", _("The forces change sign. Calibrate tension and compression separately."))
    if not found:
        raise calibration.tables[COMPARISON.name].refusal(_("Give the readings of the comparison, or the half-widths."))
    points = [found[key] for key in sorted(found)]
    results = Results(
        points=points,
        k=COVERAGE_FACTOR,
        declared=declared_range(points),
        typical=formulas.TABLE_I[calibration.parameters.text("machine")],
    )
    return Outcome(results, list(_warnings(calibration, points)))
