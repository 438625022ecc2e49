"""The result tables and plots of a machine's comparison."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from msgspec import structs

from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Extra, Point, Quantity, StatedU, Statement
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.procedures.force_machine_sit.evaluation import declared_range
from uncertainty.procedures.force_machine_sit.results import Capability, Results
from uncertainty.procedures.shared.force.report import force_column, force_quantity, in_percent, percent_column
from uncertainty.text import _

_NO_TOLERANCE = _(
    "No tolerance applies to a force machine: its deviation is part of its uncertainty, and is not stated as an error. "
    "Remove the tolerance, and compare W_{bmc} with what is required."
)


def _least_favourable(results: Results) -> list[Capability]:
    """One point for each force. Where transfer standards overlap, it is the one with the largest W_bmc."""
    rising = sorted(results.points, key=lambda point: (abs(point.force), point.W_bmc))
    return list({point.force: point for point in rising}.values())


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    """Each force with the capability as its uncertainty, which is what the machine passes on as a standard."""
    force = force_quantity(calibration, results.points[0].force)
    points = [
        Point(
            at=abs(point.force),
            value=abs(point.force),
            U=point.W_bmc * abs(point.force),
            k=results.k,
            budget=point.budget,
            details=point,
        )
        for point in _least_favourable(results)
    ]
    return [
        Statement(
            title=_("Best measurement capability"),
            at=replace(force, label=_("Nominal force")),
            value=replace(force, label=_("Realised force"), symbol="F_{fcm}", ref_type="basic_referenceValue"),
            points=points,
            kind="value",
            relative=True,
            uncertainty_symbol="W_{bmc}",
            extras=[
                Extra(Quantity(_("Transfer standard"), "W_{tsd}", "%"), lambda point: point.details.W_tsd, "percent"),
                Extra(Quantity(_("Reference value"), "W_{refv}", "%"), lambda point: point.details.W_refv, "percent"),
                Extra(Quantity(_("Machine"), "W_{fcm}", "%"), lambda point: point.details.W_fcm, "percent"),
            ],
            declared_from=points[0].at,
            untested_because=_NO_TOLERANCE,
        )
    ]


def raise_to_cmc(calibration: Calibration, results: Results, stated_U: StatedU) -> Results:
    """W_bmc alone is raised. Its components stay as they were calculated."""
    (statement,) = statements(calibration, results)
    points = list(results.points)
    for point in statement.points:
        if (U := stated_U(statement, point)) > point.U:
            points[points.index(point.details)] = structs.replace(point.details, W_bmc=U / point.value)
    return structs.replace(results, points=points, declared=declared_range(points))


def supporting_tables(calibration: Calibration, results: Results) -> list[SupportingTable]:
    points = results.points
    columns = [force_column(calibration, [point.force for point in points])]
    if any(point.transfer_standard for point in points):
        names = [point.transfer_standard or "–" for point in points]
        columns.append(Column(Quantity(_("Transfer standard")), names, notation="verbatim"))
    if results.fewest_positions < calibration.parameters.integer("positions"):
        columns.append(Column(Quantity(_("Positions"), "n"), [Decimal(point.positions) for point in points]))
    columns += [
        percent_column(_("Standard machine"), "W_{fsm}", [point.W_standard_machine for point in points]),
        percent_column(_("Drift"), "a_{drift}", [point.drift for point in points]),
        percent_column(
            _("Repeatability of the transfer standard"), "a_{rep}", [point.transfer_repeatability for point in points]
        ),
        percent_column(_("Deviation"), "a_{rel,dev}", [point.deviation for point in points]),
        percent_column(_("Repeatability of the machine"), "a_{rep,fcm}", [point.repeatability for point in points]),
        percent_column(_("Hysteresis"), "a_{hys,fcm}", [point.hysteresis for point in points]),
    ]
    return [
        SupportingTable(
            name="half_widths",
            title=_("Relative half-widths from the comparison"),
            columns=columns,
        )
    ]


def _capability_plot(force: Quantity, points: Sequence[Capability]) -> Plot:
    forces = [abs(point.force) for point in points]
    return Plot(
        name="capability",
        title=_("Uncertainty over the range"),
        x=force,
        y=Quantity(_("Relative expanded uncertainty"), "W", "%"),
        series=[
            Series(label="W_{bmc}", x=forces, y=in_percent(point.W_bmc for point in points)),
            Series(label="W_{fcm}", x=forces, y=in_percent(point.W_fcm for point in points)),
            Series(label="W_{refv}", x=forces, y=in_percent(point.W_refv for point in points)),
        ],
        zero_line=True,
    )


def _deviation_series(results: Results) -> list[Series]:
    """One for each transfer standard whose readings were entered."""
    by_standard: dict[str, list[tuple[Capability, float]]] = {}
    for point in results.points:
        if point.comparison:
            by_standard.setdefault(point.transfer_standard, []).append((point, point.comparison.relative_deviation))
    return [
        Series(
            label=name or _("Transfer standard"),
            x=[abs(point.force) for point, _deviation in compared],
            y=in_percent(deviation for _point, deviation in compared),
            U=in_percent(point.W_refv for point, _deviation in compared),
        )
        for name, compared in by_standard.items()
    ]


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    force = force_quantity(calibration, results.points[0].force)
    shown = [_capability_plot(force, _least_favourable(results))]
    if deviations := _deviation_series(results):
        shown.append(
            Plot(
                name="deviations",
                title=_("Deviation from the reference values, with their uncertainty"),
                x=force,
                y=Quantity(_("Relative deviation"), unit="%"),
                series=deviations,
                zero_line=True,
            )
        )
    return shown
