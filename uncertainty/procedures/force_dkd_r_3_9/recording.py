"""Typed steps and recorded ramps, brought together as the deflections of one calibration."""

from dataclasses import dataclass

import numpy as np

from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.force_dkd_r_3_9.formulas import DEGREE
from uncertainty.procedures.force_dkd_r_3_9.inputs import RAMPS, STEPS, sequence_series
from uncertainty.procedures.force_dkd_r_3_9.ramps import LocalFit, Ramp, ramp_warnings, read_ramps
from uncertainty.procedures.shared.force.series import (
    FALLS_FROM,
    Deflections,
    Zero,
    force_steps,
    loaded_steps,
    read_zero,
    reading_warnings,
    subtract_zeros,
    typed_readings,
    zero_rows,
)
from uncertainty.progress import report as report_progress
from uncertainty.text import Text, _


@dataclass(frozen=True)
class Recording:
    measured: Deflections
    ramps: list[tuple[Ramp, list[LocalFit]]]
    warnings: list[Text]


def _zero(calibration: Calibration, series: str, ramps: dict[str, Ramp]) -> Zero:
    """The zeros of a rising series: as typed, or else from the unloaded ends of its ramps."""
    rows, rising = calibration.tables["zeros"], ramps.get(series)
    if rising is None:
        return read_zero(rows, series)
    row = zero_rows(rows).get(series)
    falling = next((ramps[name] for name in ramps if FALLS_FROM.get(name) == series), rising.reverse_ramp())
    return read_zero(
        rows,
        series,
        before=None if row and row.has("before") else rising.zero_signal(),
        after=None if (row and row.has("after")) or falling is None else falling.zero_signal(),
    )


def read_recording(calibration: Calibration) -> Recording:
    parameters, table = calibration.parameters, calibration.tables[STEPS.name]
    steps, series = force_steps(table, degree=DEGREE), sequence_series(parameters)
    recorded = read_ramps(
        calibration.tables[RAMPS.name], largest_step=steps[-1].number("force"), window=parameters.number("ramp_window")
    )
    typed = {column.name for column in STEPS.readings if any(row.has(column.name) for row in steps)}
    warnings = [
        _("Series %(series)s is not part of this loading sequence, so its readings are not used.", series=name)
        for name in sorted((typed | set(recorded)) - set(series))
    ]
    ramps = {name: recorded[name] for name in series if name in recorded}
    readings, reduced = {}, []
    for done, name in enumerate(series):
        report_progress(done / len(series))
        if name in ramps and name in typed:
            raise table.refusal(_("This series is typed in and recorded as a ramp too. Keep one of the two."), name)
        if name in ramps:
            fits = [ramps[name].fit_at(row.number("force")) for row in loaded_steps(steps, name)]
            readings[name] = np.array([fit.step.signal for fit in fits])
            reduced.append((ramps[name], fits))
            warnings += ramp_warnings(ramps[name], fits)
        elif name in typed:
            readings[name] = typed_readings(steps, name)
        else:
            cause = _(
                "This series has neither readings nor a ramp. Measure it, or shorten the sequence by a type test."
            )
            raise table.refusal(cause, name)
    zeros = {name: _zero(calibration, name, ramps) for name in series if name not in FALLS_FROM}
    measured = subtract_zeros(steps, readings, zeros)
    return Recording(measured, reduced, warnings + reading_warnings(steps, measured))
