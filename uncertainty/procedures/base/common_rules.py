"""The rules of plausibility that hold for every method, and the search that applies them with the method's own."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base import plausibility as rules
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.plausibility import GROSS, Implausible, Rule, Subject, about, amount, has_true_zero
from uncertainty.procedures.base.statement import Point, Quantity, Statement
from uncertainty.text import Text, _

_COLDEST, _HOTTEST = -30, 55  # °C: a weighbridge stands outdoors
_LARGEST_CHANGE = 15  # K


def _temperature_jump(subject: Subject) -> Iterator[Implausible]:
    """2.05 °C beside 20.5 °C. Of the two, the one further from a room's is named."""
    values = subject.numbers(AMBIENT.name, "temperature")
    if np.isfinite(values).any():
        usual = values[np.nanargmin(np.abs(values - 20))]
        far = np.abs(values - usual) > _LARGEST_CHANGE
        yield from subject.flag(AMBIENT.name, "temperature", far, rules.FAR_FROM_EXPECTED, expected=usual)


_AMBIENT = (
    rules.between(AMBIENT.name, "temperature", low=_COLDEST, high=_HOTTEST),
    _temperature_jump,
    rules.between(AMBIENT.name, "humidity", low=1, high=100),
    rules.between(AMBIENT.name, "pressure", low=500, high=1100),
)


def _declares(subject: Subject, parameter: str) -> bool:
    return any(one.name == parameter and one.numeric for one in subject.tables[PARAMETERS].columns)


def _resolution_in_register(subject: Subject) -> Iterator[Implausible]:
    if not _declares(subject, "resolution"):
        return
    given = subject.numbers(PARAMETERS, "resolution")
    registered = subject.in_register("resolution", subject.unit(PARAMETERS, "resolution"))
    cause = _("%(value)s is far from the instrument's resolution in the register, %(resolution)s.")
    far = (given > 50 * registered) | (given < registered / 50)
    yield from subject.flag(PARAMETERS, "resolution", far, cause, resolution=registered)


def _at_point(statement: Statement, point: Point, cause: Text) -> Implausible:
    at = amount(point.at, statement.at.unit) if statement.at and point.at is not None else point.label
    label = statement.value.label
    place = _("%(result)s at %(point)s", result=label, point=at) if at else _("Result: %(result)s", result=label)
    return Implausible(place=place, cause=cause)


def gross_errors(statement: Statement, quantity: Quantity, errors: list[float]) -> Iterator[Implausible]:
    """`errors` has one for each point."""
    at = np.array([np.nan if point.at is None else point.at for point in statement.points])
    unit = statement.at.unit if statement.at else ""
    factor, scales = rules.converted(Decimal(1), unit, quantity.unit, difference=True), rules.error_scale(at, unit)
    if quantity.unit == "%" and has_true_zero(unit):  # a relative error
        factor, at = 1.0, np.full(len(at), 100.0)
        scales = at
    widest = rules.largest(scales) * factor
    for point, error, value, scale in zip(statement.points, errors, np.abs(at) * factor, scales * factor, strict=True):
        slipped = has_true_zero(unit) and value > 0 and abs(error) > max(value / 2, 10 * point.U)
        if slipped or abs(error) > GROSS * scale:
            cause = _("An error of %(value)s is too large for a working instrument.", value=about(error, quantity.unit))
            yield _at_point(statement, point, cause)
        elif GROSS * widest < point.U:
            yield _too_uncertain(statement, point)


def _too_uncertain(statement: Statement, point: Point) -> Implausible:
    cause = _("An uncertainty of %(value)s is too large for this value.", value=about(point.U, statement.value.unit))
    return _at_point(statement, point, cause)


def _magnitude(point: Point) -> float:
    """Of a value, or of the largest term if it is a small difference of large ones."""
    terms = ((line.get("estimate") or 0) * (line.get("sensitivity") or 0) for line in point.budget)
    return float(max(map(abs, (point.value, *terms))))


def _of_statement(statement: Statement) -> Iterator[Implausible]:
    points, unit = statement.points, statement.value.unit
    if statement.kind in ("error", "correction"):
        yield from gross_errors(statement, statement.value, [point.value for point in points])
        return
    if statement.indication_error:
        errors = [point.measured.value if point.measured else np.nan for point in points]
        yield from gross_errors(statement, statement.indication_error, errors)
    if statement.relative:
        yield from (_too_uncertain(statement, point) for point in points if point.U > GROSS * abs(point.value) > 0)
    elif unit not in ("", "1"):  # a pure number may well be zero within its uncertainty
        scale = max([*map(_magnitude, points), 0 if has_true_zero(unit) else 100])
        share = GROSS if statement.kind == "response" else 1
        yield from (_too_uncertain(statement, point) for point in points if point.U > share * scale > 0)


def _beyond_range(subject: Subject, statement: Statement) -> Iterator[Implausible]:
    """For a method with no parameter `capacity`. A span is a difference, so a range need not begin at zero."""
    placed = {point.at: point for point in statement.points if point.at is not None}
    if not statement.at or not placed:
        return
    unit = statement.at.unit
    top = max(placed, key=abs) if has_true_zero(unit) else max(placed)
    reach, capacity = abs(top) if has_true_zero(unit) else top, subject.in_register("capacity", unit)
    figures = {"value": amount(top, unit), "capacity": about(capacity, unit)}
    # Either direction from zero counts alone, since a span that is copied from the register is the capacity.
    covered = min(max(placed) - min(placed), max(map(abs, placed)))
    if statement.span and covered > rules.OVERLOAD * statement.span:
        span = about(statement.span, unit)
        cause = _("The points cover %(value)s, more than the span of %(span)s.", value=about(covered, unit), span=span)
        yield _at_point(statement, placed[top], cause)
    elif reach > rules.OVERLOAD * capacity:
        yield _at_point(statement, placed[top], Text(rules.BEYOND_REGISTER.message_id, **figures))
    elif has_true_zero(unit) and 0 < reach < rules.SLIGHT * capacity:
        yield _at_point(statement, placed[top], Text(rules.FAR_BELOW_CAPACITY.message_id, **figures))


def _results(subject: Subject) -> Iterator[Implausible]:
    if subject.statements and not _declares(subject, "capacity"):
        yield from _beyond_range(subject, subject.statements[0])
    for statement in subject.statements:
        if first := next(_of_statement(statement), None):
            yield first


def find_implausible(subject: Subject, own_rules: Iterable[Rule]) -> list[Implausible]:
    """A rule that finds only cells which an earlier one has found is passed over."""
    found: list[Implausible] = []
    named: dict[tuple[str, str], set[int]] = {}
    ambient = _AMBIENT if subject.tables.get(AMBIENT.name) == AMBIENT else ()
    with np.errstate(all="ignore"):
        for rule in (*ambient, *own_rules, _resolution_in_register, _results):
            for one in rule(subject):
                seen = named.setdefault((one.table, one.column), set())
                if not one.rows or not seen.issuperset(one.rows):
                    found.append(one)
                seen.update(one.rows)
    return found
