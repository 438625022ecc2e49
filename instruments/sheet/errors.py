"""The errors beside the readings, which the browser works out, for when the server needs them too."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal

from instruments.models import CalibrationSession
from instruments.readings.rows import own_document
from instruments.sheet.points import matched
from uncertainty.errors import InputError
from uncertainty.gum.rounding import to_place
from uncertainty.presentation.wording import number_text
from uncertainty.procedures import read
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.panels import Figure, Line, Panel, Place
from uncertainty.reporting.terms import Specification
from uncertainty.reporting.tolerance import judged_statements, limits_of


def error_of(line: Line, calibration: Calibration) -> Decimal | None:
    """The line's first figure, as static/js/sheet/figures.js gives it."""

    def taken(places: Sequence[Place]) -> list[Decimal]:
        rows = ((calibration.tables[one.table][one.position - 1], one.column) for one in places)
        return [row.decimal(column) for row, column in rows if row.has(column)]

    figure = next((one for one in line.entries if isinstance(one, Figure)), None)
    known = []
    for one in figure.differences if figure else ():
        reading, less = taken([one.reading]), taken(one.less)
        if reading and (less or not one.less):
            known.append(reading[0] - one.reference - sum(less, Decimal(0)) / max(len(less), 1))
    if not (figure and known):
        return None
    error = (sum(known, Decimal(0)) / len(known)).scaleb(figure.shift)
    place = min(int(one.as_tuple().exponent) for one in known) + figure.shift
    return to_place(error, min(place, 0) if figure.decimals is None else -figure.decimals)


def errors_as_found(as_found: CalibrationSession, panel: Panel, lines: Sequence[Line]) -> list[str]:
    """For each line of a panel after adjustment, the error at the same load before it."""
    method, found = as_found.method, []
    with suppress(InputError, ArithmeticError):
        recorded = [table.name for table in method.tables if table.recorded]
        calibration = read(own_document(as_found, without=recorded), unfinished=True)
        blocks = (
            block for one in method.bench.panels(calibration) if one.tables == panel.tables for block in one.blocks
        )
        found = [(line.at, error_of(line, calibration)) for block in blocks for line in block.lines]
    indices = matched([line.at for line in lines], [at for at, _error in found], shared=False)
    errors = (None if index is None else found[index][1] for index in indices)
    return ["" if error is None else "+" * (error > 0) + number_text(error or abs(error)) for error in errors]


def outside_tolerance(panel: Panel, calibration: Calibration, specification: Specification) -> Iterator[Line]:
    """The lines whose error alone is beyond a limit. That needs no uncertainty, and so none of the other tests."""
    stating = panel.stated and panel.stated.error_alone
    for line in (line for block in panel.blocks for line in block.lines):
        if not stating or not isinstance(line.at, Decimal) or (error := error_of(line, calibration)) is None:
            continue
        with suppress(InputError):
            statement = stating(line.at, error)
            judged_statements(specification, [statement])
            (limits,), tested = limits_of(specification, statement), Decimal(repr(statement.points[0].value))
            below = limits and limits.lower is not None and tested < limits.lower
            if below or (limits and limits.upper is not None and tested > limits.upper):
                yield line
