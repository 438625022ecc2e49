"""Tables and plots that the force methods show alike.

Result tables and the axes of plots give forces without their sign. Supporting tables keep it.
"""

from collections.abc import Iterable, Sequence

from uncertainty.gum.rounding import percent, shortest, to_place
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.procedures.shared.force.results import TransducerStep
from uncertainty.text import _


def force_quantity(calibration: Calibration, force: float) -> Quantity:
    """The head for forces without their sign. `force` is any one of them, since all have the same sign."""
    return Quantity(_("Force"), "|F|" if force < 0 else "F", calibration.parameters.text("force_unit"))


def deflection_quantity(calibration: Calibration) -> Quantity:
    return Quantity(_("Mean deflection"), "X_{r}", calibration.parameters.text("signal_unit"))


def force_column(calibration: Calibration, forces: Sequence[float]) -> Column:
    quantity = Quantity(_("Force"), "F", calibration.parameters.text("force_unit"))
    return Column(quantity, [shortest(force) for force in forces])


def percent_column(label: str, symbol: str, fractions: Sequence[float]) -> Column:
    """In per cent, to two significant digits."""
    return Column(Quantity(label, symbol, "%"), [percent(fraction) for fraction in fractions])


def _error_column(label: str, symbol: str, fractions: Sequence[float | None]) -> Column:
    """In per cent, to the three decimals that the class limits of ISO 376 have."""
    cells = [None if fraction is None else to_place(100 * fraction, -3) for fraction in fractions]
    return Column(Quantity(label, symbol, "%"), cells)


def measured_series(table: Table, steps: Sequence[TransducerStep]) -> list[Field]:
    """The columns of the table of steps that have deflections in the results."""
    return [column for column in table.readings if column.name in steps[0].deflections]


def typed_places(calibration: Calibration, series: Sequence[Field]) -> list[int]:
    """The power of ten of the last digit of each typed reading that went into a deflection."""
    columns = {"steps": [column.name for column in series], "zeros": ["before"]}
    return [
        int(row.decimal(name).as_tuple().exponent)
        for table, names in columns.items()
        for row in calibration.tables[table]
        for name in names
        if row.has(name)
    ]


def deflections_table(
    calibration: Calibration, steps: Sequence[TransducerStep], series: Sequence[Field], *, place: int
) -> SupportingTable:
    """`place` is the power of ten of the last printed digit."""
    columns = [force_column(calibration, [step.force for step in steps])]
    for each in series:
        deflections = (step.deflections.get(each.name) for step in steps)
        cells = [None if deflection is None else to_place(deflection, place) for deflection in deflections]
        columns.append(Column(Quantity(each.label, each.symbol, calibration.parameters.text("signal_unit")), cells))
    return SupportingTable(name="deflections", title=_("Deflections of each series"), columns=columns)


def errors_table(calibration: Calibration, steps: Sequence[TransducerStep], *, interpolation: bool) -> SupportingTable:
    interpolation_error = _error_column(_("Interpolation error"), "f_{c}", [step.interpolation_error for step in steps])
    columns = [
        force_column(calibration, [step.force for step in steps]),
        _error_column(_("Reproducibility"), "b", [step.reproducibility for step in steps]),
        _error_column(_("Repeatability"), "b′", [step.repeatability for step in steps]),
        *([interpolation_error] if interpolation else []),
        _error_column(_("Reversibility"), "v", [step.reversibility for step in steps]),
        percent_column(_("Reference force"), "W_{ref}", [step.W_reference for step in steps]),
    ]
    return SupportingTable(name="errors", title=_("Relative errors"), columns=columns)


def in_percent(fractions: Iterable[float]) -> list[float]:
    return [100 * fraction for fraction in fractions]


def _deviations(steps: Sequence[TransducerStep], series: Field) -> Series:
    measured = [step for step in steps if series.name in step.deflections]
    return Series(
        label=series.symbol,
        x=[abs(step.force) for step in measured],
        y=in_percent(step.deflections[series.name] / step.fitted - 1 for step in measured),
        style="dashed" if series.falling else "line",
    )


def deviation_plot(
    calibration: Calibration, steps: Sequence[TransducerStep], series: Sequence[Field], *, W: Sequence[float]
) -> Plot:
    """The deviation of every series from the curve, inside a band of ±W."""
    band = Series(
        label=_("Expanded uncertainty"),
        x=[abs(step.force) for step in steps],
        y=[0.0] * len(steps),
        U=in_percent(W),
        style="band",
    )
    return Plot(
        name="deviations",
        title=_("Deviation of each series from the calibration curve"),
        x=force_quantity(calibration, steps[0].force),
        y=Quantity(_("Relative deviation"), unit="%"),
        series=[band, *(_deviations(steps, each) for each in series)],
        zero_line=True,
    )
