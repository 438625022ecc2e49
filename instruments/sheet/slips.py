"""Readings that look like a slip of the hand. They are flagged, not refused: the instrument may be that far off."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from django.utils.translation import gettext

from instruments.sheet.display import typed_text
from uncertainty.errors import PARAMETERS, InputError
from uncertainty.gum.rounding import shortest
from uncertainty.procedures.base.ambient import AMBIENT, ambient_expectations
from uncertainty.procedures.base.bench import Expectation, Item
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Field
from uncertainty.procedures.base.panels import Place
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.text import plain


def _slip_messages(field: Field, reading: Decimal, expected: Expectation) -> Iterator[str]:
    if expected.value is not None and expected.tolerance is not None:
        value, tolerance = expected.value, expected.tolerance
        about = {"value": typed_text(field, format(shortest(value, 6), "f"))}
        if abs(float(reading) - value) > tolerance:
            shifts = (float(reading.scaleb(places)) for places in range(-6, 7))
            if expected.doubt:
                yield plain(expected.doubt)
            elif abs(value) > tolerance and any(abs(shifted - value) <= tolerance for shifted in shifts):
                yield gettext("Is the decimal sign misplaced? About %(value)s is expected.") % about
            else:
                yield gettext("This is far from the expected value, about %(value)s.") % about
    if expected.resolution:
        exponents = (int(number.as_tuple().exponent) for number in (reading, expected.resolution.normalize()))
        if next(exponents) < min(next(exponents), 0):
            step = typed_text(field, format(expected.resolution, "f"))
            more_digits = gettext("This has more digits than the resolution of %(value)s.") % {"value": step}
            yield plain(expected.doubt) if expected.doubt else more_digits


def _implausible(method: Procedure, calibration: Calibration, item: Item) -> Iterator[tuple[Place, str]]:
    for one in method.implausible(calibration, item=item):
        for position in one.rows if one.column else ():
            like = gettext("Implausible, like row %(row)s.") % {"row": one.rows[0]}
            yield Place(one.table, position, one.column), plain(one.cause) if position == one.rows[0] else like


def slips(method: Procedure, calibration: Calibration, item: Item) -> dict[Place, str]:
    expectations = list(ambient_expectations(calibration)) if AMBIENT in method.tables else []
    with suppress(InputError, ArithmeticError):  # too little is filled in to expect anything
        expectations += list(method.expectations(calibration))
    found: dict[Place, str] = {}
    with suppress(InputError, ArithmeticError):
        found.update(_implausible(method, calibration, item))
    with suppress(InputError, ArithmeticError):
        found.update((place, plain(remark)) for place, remark in method.bench.remarks(calibration))
    for expected in expectations:
        table = expected.table
        row = calibration.parameters if table == PARAMETERS else calibration.tables[table][expected.position - 1]
        if row.has(expected.column):
            field = method.table(table).column(expected.column)
            if doubt := next(_slip_messages(field, row.decimal(expected.column), expected), None):
                found[Place(table, expected.position, expected.column)] = doubt
    return found
