"""Tables and plots that the force methods show alike.

Result tables and the axes of plots give forces without their sign. Supporting tables keep it.
"""

import math
from collections.abc import Collection, Iterable, Sequence

from uncertainty.gum.rounding import percent, shortest, significant, to_place
from uncertainty.procedures.base import supporting
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import FITTED_VALUE, Measured, Quantity
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.procedures.shared.force.inputs import ZEROS
from uncertainty.procedures.shared.force.results import TransducerStep, ZeroReadings
from uncertainty.procedures.shared.force.series import FALLS_FROM
from uncertainty.text import _
from uncertainty.units import comparable, convert

# What a DCC calls a force step and a reading.
NOMINAL_VALUE, MEASURED_VALUE = "basic_nominalValue", "basic_measuredValue"
COEFFICIENT_DIGITS = 8


def force_quantity(calibration: Calibration, force: float) -> Quantity:
    """The head for forces without their sign. `force` is any one of them, since all have the same sign."""
    return Quantity(_("Force"), "|F|" if force < 0 else "F", calibration.parameters.text("force_unit"), NOMINAL_VALUE)


def deflection_quantity(calibration: Calibration) -> Quantity:
    return Quantity(_("Mean deflection"), "X_{r}", calibration.parameters.text("signal_unit"), MEASURED_VALUE)


def deviation_quantity(calibration: Calibration) -> Quantity:
    unit = calibration.parameters.text("signal_unit")
    return Quantity(_("Deviation from the characteristic"), "ΔX", unit, "basic_measurementError")


def quotient_unit(numerator: str, denominator: str, power: int = 1) -> str:
    above = f"({numerator})" if "/" in numerator else numerator
    below = f"({denominator})" if any(sign in denominator for sign in "/·*.- ") else denominator
    return f"{above}/{below}^{power}" if power > 1 else f"{above}/{below}"


def span(calibration: Calibration, steps: Sequence[TransducerStep]) -> float:
    return calibration.parameters.number("capacity", abs(steps[-1].force))


def indication_error(calibration: Calibration) -> Quantity | None:
    """What is judged of an instrument that reads in a unit of force: a curve fitted to it would hide its error."""
    signal, force = (calibration.parameters.text(name) for name in ("signal_unit", "force_unit"))
    error = Quantity(_("Error of indication"), "E", signal, "basic_measurementError")
    return error if comparable(signal, force) else None


def judged_deviations(
    calibration: Calibration, step: TransducerStep, series: Sequence[Field], characteristic: float
) -> tuple[Measured, list[Measured]]:
    """Of the mean, and of each of these series that was measured at the step."""
    expected = characteristic
    if error := indication_error(calibration):
        force = convert(shortest(step.force), calibration.parameters.text("force_unit"), error.unit)
        expected = math.copysign(force, step.mean)
    measured = (each for each in series if each.name in step.deflections)
    singles = [Measured(value=step.deflections[each.name] - expected, label=each.symbol) for each in measured]
    return Measured(value=step.mean - expected), singles


def force_column(calibration: Calibration, forces: Sequence[float]) -> Column:
    quantity = Quantity(_("Force"), "F", calibration.parameters.text("force_unit"), NOMINAL_VALUE)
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
    calibration: Calibration,
    steps: Sequence[TransducerStep],
    series: Sequence[Field],
    *,
    place: int,
    fitted: Collection[str] = (),
) -> SupportingTable:
    """`place` is the power of ten of the last printed digit. `fitted` names the series that were read off ramps."""
    columns, unit = (
        [force_column(calibration, [step.force for step in steps])],
        calibration.parameters.text("signal_unit"),
    )
    for each in series:
        deflections = (step.deflections.get(each.name) for step in steps)
        cells = [None if deflection is None else to_place(deflection, place) for deflection in deflections]
        ref_type = FITTED_VALUE if each.name in fitted else MEASURED_VALUE
        columns.append(Column(Quantity(each.label, each.symbol, unit, ref_type), cells))
    return SupportingTable(
        name="deflections",
        title=_("Deflections of each series"),
        columns=columns,
    )


def zeros_tables(
    calibration: Calibration, zeros: Sequence[ZeroReadings], series: Sequence[Field], *, place: int
) -> list[SupportingTable]:
    """To the last digit of the deflections, or to that of a finer zero reading. No table if the results lack zeros."""
    typed = (row.decimal("after") for row in calibration.tables[ZEROS.name] if row.has("after"))
    place = min([place, *(int(reading.as_tuple().exponent) for reading in typed)])
    unit = calibration.parameters.text("signal_unit")
    sharing = [
        [each.symbol for each in series if FALLS_FROM.get(each.name, each.name) == zero.series] for zero in zeros
    ]
    before, after = (Quantity(each.label, each.symbol, unit) for each in ZEROS.readings)
    columns = [
        Column(Quantity(_("Series")), [", ".join(symbols) for symbols in sharing], notation="symbol"),
        Column(before, [to_place(zero.before, place) for zero in zeros]),
        Column(after, [to_place(zero.after, place) for zero in zeros]),
    ]
    table = SupportingTable(name="zeros", title=_("Zero readings"), columns=columns)
    return [table] if zeros else []


def zero_and_creep_table(zero_error: float, creep: float | None = None) -> SupportingTable:
    columns = [percent_column(_("Zero error"), "f_{0}", [zero_error])]
    if creep is not None:
        columns.append(percent_column(_("Creep"), "c", [creep]))
    return SupportingTable(name="zero_and_creep", title=_("Relative errors"), columns=columns)


def _coefficient_columns(letter: str, coefficients: Sequence[float], unit: str, per: str) -> list[Column]:
    return [
        Column(
            Quantity(_("Coefficient"), f"{letter}_{{{power}}}", quotient_unit(unit, per, power), FITTED_VALUE),
            [significant(coefficient, COEFFICIENT_DIGITS)],
        )
        for power, coefficient in enumerate(coefficients[1:], 1)
    ]


def curve_tables(calibration: Calibration, curve: Sequence[float], inverse: Sequence[float]) -> list[SupportingTable]:
    """The coefficients that force/curves.html prints."""
    signal, force = (calibration.parameters.text(name) for name in ("signal_unit", "force_unit"))
    return [
        SupportingTable(
            name="curve",
            title=_("Calibration curve: the deflection as a polynomial of the force"),
            columns=_coefficient_columns("a", curve, signal, force),
        ),
        SupportingTable(
            name="inverse_curve",
            title=_("Inverse curve: the force as a polynomial of the deflection"),
            columns=_coefficient_columns("b", inverse, force, signal),
        ),
    ]


def misfit_tables(calibration: Calibration, forces: Sequence[float]) -> list[SupportingTable]:
    return supporting.misfit_tables(force_column(calibration, ()).quantity, forces)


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


def _deviations(steps: Sequence[TransducerStep], series: Field, about: Sequence[float]) -> Series:
    measured = [(step, X) for step, X in zip(steps, about, strict=True) if series.name in step.deflections]
    return Series(
        label=series.symbol,
        x=[abs(step.force) for step, _X in measured],
        y=in_percent(step.deflections[series.name] / X - 1 for step, X in measured),
        style="dashed" if series.falling else "line",
    )


def deviation_plot(
    calibration: Calibration,
    steps: Sequence[TransducerStep],
    series: Sequence[Field],
    *,
    title: str,
    about: Sequence[float],
    W: Sequence[float],
) -> Plot:
    """The deviation of every series from the deflections `about`, inside a band of ±W."""
    band = Series(
        label=_("Expanded uncertainty"),
        x=[abs(step.force) for step in steps],
        y=[0.0] * len(steps),
        U=in_percent(W),
        style="band",
    )
    return Plot(
        name="deviations",
        title=title,
        x=force_quantity(calibration, steps[0].force),
        y=Quantity(_("Relative deviation"), unit="%"),
        series=[band, *(_deviations(steps, each, about) for each in series)],
        zero_line=True,
    )
