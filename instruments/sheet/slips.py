"""Readings that look like a slip of the hand. They are flagged, not refused: the instrument may be that far off."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext

from instruments.sheet.display import typed_text
from uncertainty.errors import PARAMETERS, InputError
from uncertainty.gum.rounding import shortest
from uncertainty.procedures import read
from uncertainty.procedures.base.bench import Expectation
from uncertainty.procedures.base.declaration import Field
from uncertainty.procedures.base.document import Document
from uncertainty.procedures.base.procedure import Procedure

Place = tuple[str, int, str]  # table, position, column


def _slip_messages(field: Field, reading: Decimal, expected: Expectation) -> Iterator[str]:
    if expected.value is not None and expected.tolerance is not None:
        value, tolerance = expected.value, expected.tolerance
        about = {"value": typed_text(field, format(shortest(value, 6), "f"))}
        if abs(float(reading) - value) > tolerance:
            shifts = (float(reading.scaleb(places)) for places in range(-6, 7))
            if abs(value) > tolerance and any(abs(shifted - value) <= tolerance for shifted in shifts):
                yield gettext("Is the decimal sign misplaced? About %(value)s is expected.") % about
            else:
                yield gettext("This is far from the expected value, about %(value)s.") % about
    if expected.resolution:
        exponents = (int(number.as_tuple().exponent) for number in (reading, expected.resolution.normalize()))
        if next(exponents) < min(next(exponents), 0):
            step = typed_text(field, format(expected.resolution, "f"))
            yield gettext("This has more digits than the resolution of %(value)s.") % {"value": step}


def slips(method: Procedure, document: Document) -> dict[Place, str]:
    try:
        calibration = read(document, unfinished=True)
        expectations = list(method.expectations(calibration))
    except (InputError, ArithmeticError):  # too little is filled in to expect anything
        return {}
    found = {}
    for expected in expectations:
        table = expected.table
        row = calibration.parameters if table == PARAMETERS else calibration.tables[table][expected.position - 1]
        if row.has(expected.column):
            field = method.table(table).column(expected.column)
            if doubt := next(_slip_messages(field, row.decimal(expected.column), expected), None):
                found[table, expected.position, expected.column] = doubt
    return found
