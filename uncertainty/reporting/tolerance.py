"""Which results a customer's tolerance applies to, and its limits at each of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from uncertainty.errors import refusal
from uncertainty.gum.rounding import as_decimal, shortest, significant, to_place
from uncertainty.procedures.base.statement import Point, Statement
from uncertainty.reporting.limits import Band, Limit, Term
from uncertainty.reporting.scope import slope_at
from uncertainty.reporting.terms import Specification
from uncertainty.text import _
from uncertainty.units import comparable, convert

OUT_OF_SCALE = 1e7  # times U: mPa for MPa, and Mg for mg, are 10⁹ apart
SIGNAL_DIGITS = 4  # of a limit that a measured sensitivity has carried over to a signal


@dataclass(frozen=True)
class Limits:
    """At one point, in the value's unit."""

    lower: Decimal | None
    upper: Decimal | None
    mirrored: bool = False  # unequal limits have changed places and signs, since what they refer to is negative


def tests_the_value(statement: Statement) -> bool:
    """Whether a tolerance applies to the value itself, not to a difference."""
    return statement.kind in ("value", "response") and all(point.tested == point.value for point in statement.points)


def _is_signal(statement: Statement) -> bool:
    return statement.kind == "response" and statement.at is not None and not tests_the_value(statement)


def _term_fits(term: Term, statement: Statement) -> bool:
    at, unit = statement.at, statement.value.unit
    if term.of == "unit":
        in_applied_unit = at is not None and _is_signal(statement) and comparable(at.unit, term.unit)
        return not term.unit or comparable(unit, term.unit) or in_applied_unit
    if tests_the_value(statement):
        return False
    has_reference = at is not None and (comparable(at.unit, unit) or _is_signal(statement))
    return has_reference or term.of == "digit" or (term.of == "value" and statement.kind in ("value", "response"))


def _band_fits(band: Band, statement: Statement) -> bool:
    at = statement.at
    placed = not band.bounded or (at is not None and (not band.unit or comparable(at.unit, band.unit)))
    return placed and all(_term_fits(term, statement) for term in band.terms)


def judged_statements(specification: Specification, statements: Sequence[Statement]) -> list[int]:
    """The indices of those that the tolerance applies to. It is refused if it fits none, or is ambiguous."""
    terms = [term for band in specification.bands for term in band.terms]
    chosen = statements if specification.statement is None else statements[specification.statement :][:1]
    tested = [statement.value.unit for statement in chosen if statement.tested]
    if doubtful := next((term.unit for term in terms if term.of == "value" and _is_like(term.unit, tested)), None):
        cause = _(
            "The results are in %(unit)s, so a tolerance in %(unit)s has two meanings. Leave the unit out for that of "
            "the results, or add “of value” for a part of each value.",
            unit=doubtful,
        )
        raise refusal(cause)
    judged = [
        index
        for index, statement in enumerate(statements)
        if statement.tested is not None
        and specification.statement in (None, index)
        and all(_band_fits(band, statement) for band in specification.bands)
    ]
    if not judged:
        reasons = (statement.untested_because for statement in statements if statement.untested_because)
        usual = _("The tolerance applies to none of these results. Check its unit, and whether it is relative.")
        raise refusal(next(reasons, usual))
    units = list(dict.fromkeys(statements[index].value.unit for index in judged))
    if len(units) > 1 and any(term == Term(term.amount) for term in terms):
        raise refusal(_("The results are in %(text)s. Give the tolerance its unit.", text=", ".join(units)))
    for index in judged:
        _check_ranges(specification.bands, statements[index])
    return judged


def _is_like(fraction: str, units: Sequence[str]) -> bool:
    return bool(fraction) and any(
        unit.startswith(fraction) or (fraction in unit and comparable(unit, fraction)) for unit in units
    )


def _ends(band: Band, statement: Statement) -> tuple[Decimal, Decimal]:
    """In the unit of the load."""
    unit = statement.at.unit if statement.at else ""
    start, end = (None if one is None else convert(one, band.unit or unit, unit) for one in (band.start, band.end))
    return Decimal("-Infinity") if start is None else start, Decimal("Infinity") if end is None else end


def _check_ranges(bands: Sequence[Band], statement: Statement) -> None:
    ends = [_ends(band, statement) for band in bands]
    overlap = any(
        end <= before or (start.is_finite() and start < before) for (_s, before), (start, end) in pairwise(ends)
    )
    if overlap or any(start >= end for start, end in ends):
        raise refusal(_("The ranges of the tolerance must rise from line to line, without overlapping."))


def _band_at(bands: Sequence[Band], statement: Statement, point: Point) -> Band | None:
    """The first that holds the point. Ranges hold for both signs, unless they are temperatures or reach below 0."""
    if not bands[0].bounded:
        return bands[0]
    if statement.at is None or point.at is None:
        return None
    ends = [_ends(band, statement) for band in bands]
    signed = any(end.is_finite() and end < 0 for pair in ends for end in pair) or comparable(statement.at.unit, "K")
    place = shortest(point.at if signed else abs(point.at))
    for band, (start, end) in zip(bands, ends, strict=True):
        if (start <= place <= end) and not (band.end is None and place == start):  # `above` leaves its bound out
            return band
    return None


def _in_value_unit(applied: Decimal, statement: Statement, point: Point) -> Decimal:
    """What an amount of the applied quantity comes to in the tested one, with its sign."""
    if _is_signal(statement) and not statement.indication_error:
        return applied * slope_at(statement, point)
    amount = convert(applied, statement.at.unit if statement.at else "", statement.value.unit, difference=True)
    return -amount if statement.indication_error and point.value < 0 else amount


def _reference(statement: Statement, point: Point) -> Decimal:
    """What a relative limit is a part of, in the value's unit and with its sign."""
    at = statement.at
    if at is None or point.at is None or not (_is_signal(statement) or comparable(at.unit, statement.value.unit)):
        return shortest(point.value)
    return _in_value_unit(shortest(point.at), statement, point)


def _size(term: Term, statement: Statement, point: Point) -> Decimal:
    unit = statement.value.unit
    if term.of == "value":
        return term.amount * abs(_reference(statement, point))
    if term.of == "span":
        if not statement.span:
            raise refusal(
                _("The span is not known. Give it among the parameters, or write the limit like 0.1 % of 20 N.")
            )
        return term.amount * abs(_in_value_unit(shortest(statement.span), statement, point))
    if term.of == "digit":
        if not point.resolution:
            cause = _("The tolerance counts digits, but no resolution is known. Give it, or the limit with a unit.")
            raise refusal(cause)
        return term.amount * as_decimal(point.resolution)
    if term.unit in ("", unit):
        return term.amount
    if statement.at and not comparable(term.unit, unit):
        applied = convert(term.amount, term.unit, statement.at.unit, difference=True)
        return applied * abs(slope_at(statement, point))
    converted = convert(term.amount, term.unit, unit, difference=not tests_the_value(statement))
    in_U = abs(float(convert(term.amount, term.unit, unit, difference=True))) / point.U if point.U else 1.0
    if 0 < in_U < 1 / OUT_OF_SCALE or (in_U > OUT_OF_SCALE and not tests_the_value(statement)):
        cause = _(
            "A limit in %(text)s is out of all scale with results in %(unit)s. Check its prefix.",
            text=term.unit,
            unit=unit,
        )
        raise refusal(cause)
    return converted


def _limit(limit: Limit | None, statement: Statement, point: Point) -> Decimal | None:
    if limit is None:
        return None
    total = sum((_size(term, statement, point) for term in limit), Decimal(0))
    exact = [term.of == "digit" or (term.of == "unit" and term.unit in ("", statement.value.unit)) for term in limit]
    if all(exact):
        return total
    converted = all(term.of == "unit" and comparable(term.unit, statement.value.unit) for term in limit)
    return significant(total, SIGNAL_DIGITS) if _is_signal(statement) and not converted else shortest(total)


def _limits_at(specification: Specification, statement: Statement, point: Point) -> Limits | None:
    """None where the tolerance leaves nothing to decide: outside its ranges, and at zero if it is purely relative.

    A positive limit is room for the instrument to read high. So where the signal, or the value that a limit is a part
    of, is negative, the limits change places and signs.
    """
    band = _band_at(specification.bands, statement, point)
    if band is None:
        return None
    proportional = [term.of == "value" for term in band.terms if term.amount]
    if proportional and all(proportional) and not _reference(statement, point):
        return None
    lower, upper = (_limit(limit, statement, point) for limit in (band.lower, band.upper))
    if lower is not None and upper is not None and lower >= upper:
        raise refusal(_("The lower limit must be below the upper limit."))
    if any(proportional):
        negative = _reference(statement, point) < 0
    else:
        negative = _is_signal(statement) and slope_at(statement, point) < 0
    if not negative or band.symmetric:
        return Limits(lower, upper)
    return Limits(None if upper is None else -upper, None if lower is None else -lower, mirrored=True)


def limits_of(specification: Specification, statement: Statement) -> list[Limits | None]:
    """At each point. Exact limits are filled with zeros to the same decimals; those of a signal are rounded."""
    found = [
        None if point.tested is None else _limits_at(specification, statement, point) for point in statement.points
    ]
    if _is_signal(statement):
        return found
    ends = [end for limits in found if limits for end in (limits.lower, limits.upper) if end is not None]
    place = min([0, *(int(end.as_tuple().exponent) for end in ends)])

    def filled(end: Decimal | None) -> Decimal | None:
        return None if end is None else to_place(end, place)

    return [limits and Limits(filled(limits.lower), filled(limits.upper), limits.mirrored) for limits in found]
