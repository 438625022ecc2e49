"""The best measurement capability of a force calibration machine, by SIT/Tec-011/05."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from uncertainty.gum.budget import Component, combine
from uncertainty.procedures.base.ambient import AMBIENT, ambient_rows
from uncertainty.procedures.base.bench import Entries, Expectation, Reference, Setup
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Field, Table
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.procedure import Outcome, Procedure
from uncertainty.procedures.base.statement import Point, Quantity, Results, Statement
from uncertainty.procedures.force import bench, display, fields
from uncertainty.procedures.force.comparison import (
    COMPARISON,
    OWN_STANDARD_MACHINE,
    STAGES,
    TRANSFER_STANDARD,
    compared_forces,
)
from uncertainty.procedures.force.components import COVERAGE_FACTOR, bounded, expanded
from uncertainty.procedures.force.fields import relative
from uncertainty.procedures.force.reference import certified_forces
from uncertainty.procedures.force.series import FULL_SEQUENCE, POSITIONS, by_force
from uncertainty.text import Text, _

# Table I: the range of best measurement capabilities for each kind of machine.
TYPICAL = {"deadweight": (5e-5, 1e-4), "hydraulic": (1e-4, 5e-4), "lever": (1e-4, 5e-4), "build-up": (5e-4, 5e-3)}
FEWEST_POSITIONS = 3

_MACHINE = _("Machine")
_BUILD_UP = {"machine": ("build-up",)}
PARAMETERS = (
    Field(
        "machine",
        _("Kind of machine"),
        "choice",
        choices={
            "deadweight": _("deadweight"),
            "lever": _("lever amplification"),
            "hydraulic": _("hydraulic amplification"),
            "build-up": _("build-up, with reference transducers"),
        },
        default="deadweight",
        section=_MACHINE,
    ),
    replace(fields.FORCE_UNIT, section=_MACHINE),
    replace(bench.CAPACITY, section=_MACHINE),
    replace(fields.DIRECTION, section=_MACHINE),
    replace(
        relative(
            "W_reference_transducer",
            _("Uncertainty of the reference transducer"),
            "W_{ref,tra}",
            _("Relative, for k = 2, from its certificate."),
        ),
        section=_MACHINE,
        when=_BUILD_UP,
    ),
    replace(
        relative(
            "W_instability",
            _("Long-term instability of the reference transducer"),
            "W_{ref,inst}",
            _("Relative, for k = 2, from its repeated calibrations."),
        ),
        section=_MACHINE,
        when=_BUILD_UP,
    ),
    replace(
        relative(
            "W_standard_machine",
            _("Uncertainty of the force standard machine"),
            "W_{fsm}",
            _("Relative, for k = 2: that of the machine on which the transfer standards were calibrated."),
        ),
        required=False,
        section=fields.REFERENCE,
    ),
    replace(fields.SIGNAL_UNIT, section=fields.REFERENCE),
    Field(
        "positions",
        _("Number of angular positions"),
        "integer",
        symbol="n",
        default="3",
        at_least=1,
        at_most=36,
        section=fields.EVALUATION,
    ),
    Field(
        "drift_distribution",
        _("Distribution of the drift"),
        "choice",
        choices={"triangular": _("triangular"), "rectangular": _("rectangular")},
        default="triangular",
        section=fields.EVALUATION,
        help=_("Triangular only if the comparison took about a month and the drift is known to be steady."),
    ),
)
HALF_WIDTHS = Table(
    "half_widths",
    _("Half-widths"),
    (
        TRANSFER_STANDARD,
        fields.FORCE,
        *(
            replace(relative(name, label, symbol), reading=True)
            for name, label, symbol in (
                ("drift", _("Drift of the transfer standard"), "a_{drift}"),
                ("transfer_repeatability", _("Repeatability of the transfer standard"), "a_{rep}"),
                ("deviation", _("Deviation from the reference value"), "a_{rel,dev}"),
                ("repeatability", _("Repeatability of the machine"), "a_{rep,fcm}"),
                ("hysteresis", _("Difference in hysteresis"), "a_{hys,fcm}"),
            )
        ),
        OWN_STANDARD_MACHINE,
    ),
    help=_("For forces whose comparison is already reduced to relative half-widths."),
    required=False,
)
ENTRY = Field(
    "entry",
    _("What is entered"),
    "choice",
    choices={COMPARISON.name: _("the readings of the comparison"), HALF_WIDTHS.name: _("relative half-widths")},
    default=COMPARISON.name,
)


def capability(parameters: Row, a: Mapping[str, float], *, positions: int, W_fsm: float) -> dict[str, Any]:
    """Eq. 3 to 14, from the relative half-widths `a`."""
    transfer = [
        # Eq. 3
        bounded(_("Repeatability of the transfer standard"), "x", a["transfer_repeatability"] / math.sqrt(positions)),
        # Eq. 4
        bounded(_("Drift of the transfer standard"), "D", a["drift"], parameters.text("drift_distribution")),
    ]
    reference_value = [expanded(_("Force standard machine"), "F_{fsm}", W_fsm), *transfer]
    machine = [
        bounded(_("Deviation from the reference value"), "Δ_{D}", a["deviation"], "triangular"),  # eq. 8
        bounded(_("Repeatability of the machine"), "Δ_{R}", a["repeatability"]),  # eq. 9
        bounded(_("Difference in hysteresis"), "Δ_{H}", a["hysteresis"]),  # eq. 10
    ]
    built_in: list[Component] = []
    if parameters.text("machine") == "build-up":
        built_in = [
            expanded(_("Reference transducer"), "K_{ref,tra}", parameters.number("W_reference_transducer")),
            expanded(_("Long-term instability"), "K_{ref,inst}", parameters.number("W_instability")),
        ]
    budget = combine([*reference_value, *machine, *built_in])
    return {
        "W_tsd": COVERAGE_FACTOR * combine(transfer).u,  # eq. 5 and 6
        "W_refv": COVERAGE_FACTOR * combine(reference_value).u,  # eq. 7
        "W_fcm": COVERAGE_FACTOR * combine(machine).u,  # eq. 11 and 12
        "W_bmc": COVERAGE_FACTOR * budget.u,  # eq. 13, or 14 for a build-up machine
        "budget": budget.lines(),
    }


def _point(parameters: Row, rows: Sequence[Row], half_widths: dict[str, float], positions: int) -> dict[str, Any]:
    own = [row.number(OWN_STANDARD_MACHINE.name) for row in rows if row.has(OWN_STANDARD_MACHINE.name)]
    W_fsm = max(own) if own else parameters.number("W_standard_machine")
    return {
        "force": rows[0].number("force"),
        "transfer_standard": rows[0].text(TRANSFER_STANDARD.name),
        "positions": positions,
        "W_standard_machine": W_fsm,
        **half_widths,
        **capability(parameters, half_widths, positions=positions, W_fsm=W_fsm),
    }


def _points(calibration: Calibration) -> Iterator[tuple[Row, dict[str, Any]]]:
    parameters, positions = calibration.parameters, calibration.parameters.integer("positions")
    for row in by_force(calibration.tables[HALF_WIDTHS.name]):
        given = {column.name: row.number(column.name) for column in HALF_WIDTHS.readings}
        yield row, _point(parameters, [row], given, positions) | {"comparison": None}
    for compared in compared_forces(calibration.tables[COMPARISON.name], positions=positions):
        rows = list(compared.stages.values())
        point = _point(parameters, rows, compared.half_widths(), min(positions, len(compared.positions)))
        yield rows[0], point | {"comparison": compared.readings()}


def _warnings(calibration: Calibration, points: Sequence[dict[str, Any]]) -> Iterator[Text]:
    parameters = calibration.parameters
    if parameters.integer("positions") < FEWEST_POSITIONS:
        yield _("The guide asks for at least three angular positions, so that the effects of rotation average out.")
    if parameters.integer("positions") > len(POSITIONS) and len(calibration.tables[COMPARISON.name]):
        yield _("The comparison holds three positions, so its forces are evaluated with three.")
    best = TYPICAL[parameters.text("machine")][0]
    if better := dict.fromkeys(f"{point['force']:.6g}" for point in points if point["W_bmc"] < best):
        yield _(
            "At %(forces)s %(unit)s the result is better than %(limit)s %%, the best that table I of the guide "
            "expects of this kind of machine.",
            forces="; ".join(better),
            unit=parameters.text("force_unit"),
            limit=f"{100 * best:g}",
        )


def evaluate(calibration: Calibration) -> Outcome:
    found: dict[tuple[float, str], dict[str, Any]] = {}
    for row, point in _points(calibration):
        if found.setdefault((abs(point["force"]), point["transfer_standard"]), point) is not point:
            raise row.refusal("force", _("This force is given twice. If the transfer standards differ, name them."))
        if point["force"] * next(iter(found.values()))["force"] < 0:
            raise row.refusal("force", _("The forces change sign. Calibrate tension and compression separately."))
    if not found:
        raise calibration.tables[COMPARISON.name].refusal(_("Give the readings of the comparison, or the half-widths."))
    points = [found[key] for key in sorted(found)]
    worst = max(points, key=lambda point: point["W_bmc"])
    lowest, highest = TYPICAL[calibration.parameters.text("machine")]
    results = {
        "points": points,
        "k": COVERAGE_FACTOR,
        "declared": {
            "W": worst["W_bmc"],
            "at_force": worst["force"],
            "from_force": points[0]["force"],
            "to_force": points[-1]["force"],
        },
        "typical": {"lowest": lowest, "highest": highest},
    }
    return Outcome(results, list(_warnings(calibration, points)))


def _stated(results: Results) -> list[dict[str, Any]]:
    """One point for each force: where transfer standards overlap, the less favourable."""
    rising = sorted(results["points"], key=lambda point: (abs(point["force"]), point["W_bmc"]))
    return list({point["force"]: point for point in rising}.values())


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    """Each force with the capability as its uncertainty, which is what the machine passes on as a standard."""
    force = display.force_quantity(calibration, results)
    points = [
        Point(
            at=abs(point["force"]),
            value=abs(point["force"]),
            U=point["W_bmc"] * abs(point["force"]),
            k=results["k"],
            budget=point["budget"],
            details=point,
        )
        for point in _stated(results)
    ]
    return [
        Statement(
            title=_("Best measurement capability"),
            at=replace(force, label=_("Nominal force")),
            value=replace(force, label=_("Realised force"), symbol="F_{fcm}"),
            points=points,
            kind="value",
            relative=True,
            uncertainty_symbol="W_{bmc}",
            extras=[
                display.percent_extra(_("Transfer standard"), "W_{tsd}", "W_tsd"),
                display.percent_extra(_("Reference value"), "W_{refv}", "W_refv"),
                display.percent_extra(_("Machine"), "W_{fcm}", "W_fcm"),
            ],
            declared_from=points[0].at,
        )
    ]


def _deviations(name: str, points: Sequence[dict[str, Any]]) -> Series:
    return Series(
        label=name or _("Transfer standard"),
        x=display.forces(points),
        y=[100 * point["comparison"]["relative_deviation"] for point in points],
        U=[100 * point["W_refv"] for point in points],
    )


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    force, stated = display.force_quantity(calibration, results), _stated(results)
    shown = [
        Plot(
            name="capability",
            title=_("Uncertainty over the range"),
            x=force,
            y=Quantity(_("Relative expanded uncertainty"), "W", "%"),
            series=[display.percent_series(f"W_{{{part}}}", stated, f"W_{part}") for part in ("bmc", "fcm", "refv")],
            zero_line=True,
        )
    ]
    compared: dict[str, list[dict[str, Any]]] = {}
    for point in results["points"]:
        if point["comparison"]:
            compared.setdefault(point["transfer_standard"], []).append(point)
    if compared:
        shown.append(
            Plot(
                name="deviations",
                title=_("Deviation from the reference values, with their uncertainty"),
                x=force,
                y=Quantity(_("Relative deviation"), unit="%"),
                series=[_deviations(name, points) for name, points in compared.items()],
                zero_line=True,
            )
        )
    return shown


def from_standards(parameters: Cells, references: Sequence[Reference]) -> Entries:
    """A transfer standard's certificate includes the uncertainty of the standard machine, so it is a safe proposal."""
    stated = [row["W"] for row in certified_forces(references, "N")]
    return Entries({"W_standard_machine": max(stated, key=Decimal)} if stated else {})


def _planned(setup: Setup) -> dict[str, list[str]]:
    """The forces for each transfer standard: those of its certificate that the machine reaches, or even steps."""
    largest = setup.options.optional("largest_force") or setup.parameters.optional("capacity") or math.inf
    planned: dict[str, list[str]] = {}
    rows = certified_forces(setup.references, setup.parameters.text("force_unit"))
    for row in sorted(rows, key=lambda row: Decimal(row["force"])):
        if float(row["force"]) <= largest and row["force"] not in planned.setdefault(row["standard"], []):
            planned[row["standard"]].append(row["force"])
    if sum(map(len, planned.values())) > 1:
        return planned
    return {next(iter(planned), ""): bench.planned_forces(setup)}


def lay_out(setup: Setup) -> Entries:
    entry, rows = setup.options.text(ENTRY.name), []
    left_out = {1: ("x3", "x5", "x6"), 2: ("x5", "x6")}.get(setup.parameters.integer("positions"), ())
    for name, forces in _planned(setup).items():
        named = {TRANSFER_STANDARD.name: name} if name else {}
        if entry == HALF_WIDTHS.name:
            rows += [named | {"force": force} for force in forces]
            continue
        for stage in STAGES:
            rows += [
                named | {"stage": stage, "force": force} | dict.fromkeys(left_out, NOT_MEASURED) for force in forces
            ]
            rows[-1] |= {"x4": NOT_MEASURED, "x6": NOT_MEASURED}
    return Entries(tables={entry: rows, AMBIENT.name: ambient_rows()})


def expectations(calibration: Calibration) -> Iterator[Expectation]:
    standards: dict[str, list[Row]] = {}
    for row in calibration.tables[COMPARISON.name]:
        standards.setdefault(row.text(TRANSFER_STANDARD.name), []).append(row)
    for rows in standards.values():
        yield from bench.series_expectations(rows, FULL_SEQUENCE, {})


PROCEDURE = Procedure(
    slug="force-machine-sit",
    version=1,
    title=_("Force calibration machine"),
    source="SIT/Tec-011/05",
    parameters=PARAMETERS,
    tables=(COMPARISON, HALF_WIDTHS, AMBIENT),
    evaluate=evaluate,
    statements=statements,
    plots=plots,
    from_item=bench.from_item,
    from_standards=from_standards,
    plan_options=(ENTRY, *bench.PLAN_OPTIONS),
    lay_out=lay_out,
    expectations=expectations,
    ambient_limits=bench.ambient_limits,
)
