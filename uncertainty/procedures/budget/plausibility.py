"""What cannot be right in `budget`. An input may be a correction near zero, so only the results judge its size."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from uncertainty.procedures.base import plausibility as rules
from uncertainty.procedures.base.common_rules import gross_errors
from uncertainty.procedures.base.plausibility import GROSS, Implausible, Subject
from uncertainty.procedures.base.statement import Quantity


def _standard(subject: Subject) -> Iterator[Implausible]:
    values, units = subject.numbers("standard", "value"), subject.calibration.tables["standard"].columns["unit"]
    scales = np.full(len(values), np.nan)
    for unit in set(units):
        own = np.array(units) == unit
        scales[own] = rules.error_scale(values[own], unit)
    return subject.flag("standard", "U", subject.numbers("standard", "U") > scales, rules.TOO_LARGE, whole=values)


def _repetitions(subject: Subject) -> Iterator[Implausible]:
    """One of three or more readings that is far from the others, both for its size and for their scatter."""
    for table, keys in (("observations", ("name", "unit")), ("points", ("point", "name", "unit"))):
        values, columns = subject.numbers(table, "value"), subject.calibration.tables[table].columns
        series: dict[tuple[str, ...], list[int]] = {}
        for index, key in enumerate(zip(*(columns[name] for name in keys), strict=True)):
            series.setdefault(key, []).append(index)
        usual, limits = np.full(len(values), np.nan), np.full(len(values), np.nan)
        for rows in (rows for rows in series.values() if len(rows) > 2):
            usual[rows] = middle = rules.median(values[rows])
            scatter = rules.median(np.abs(values[rows] - middle))
            # Near zero, readings that differ by a digit or two are far apart for their size.
            digit = 10.0 ** -max(len(columns["value"][row].partition(".")[2]) for row in rows)
            limits[rows] = max(5 * GROSS * abs(middle), 50 * scatter, 20 * digit)
        yield from subject.flag(
            table, "value", np.abs(values - usual) > limits, rules.FAR_FROM_EXPECTED, expected=usual
        )


def _single_errors(subject: Subject) -> Iterator[Implausible]:
    """Without points, an error is compared with the input that is named as the reference or the indication."""
    parameters, tables = subject.calibration.parameters, subject.calibration.tables
    names = [name for name in map(parameters.text, ("reference_input", "at", "indication_input")) if name]
    if not names or len(tables["points"]):
        return
    valued = [row for table in ("inputs", "observations") for row in tables[table] if row.has("value")]
    row = next((row for name in names for row in valued if row.text("name") == name), None)
    for statement in subject.statements:
        if row and statement.at is None and statement.kind in ("error", "correction"):
            points = [replace(point, at=row.number("value")) for point in statement.points]
            placed = replace(statement, at=Quantity("", unit=row.text("unit")), points=points)
            yield from gross_errors(placed, statement.value, [point.value for point in points])


RULES = (_standard, _repetitions, _single_errors, rules.between("standard", "k", low=1, high=15))
