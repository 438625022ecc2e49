"""Units as release 0.1.0 read them, which is as pint does, and its match of a result with the scope.

Only `format_1` uses this. Do not mend it: a sealed PDF shows what followed from it.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from uncertainty.errors import refusal
from uncertainty.gum.rounding import shortest
from uncertainty.procedures.base.statement import Point, Statement
from uncertainty.reporting.scope import slope_at
from uncertainty.reporting.terms import ScopeLine
from uncertainty.text import _, excerpt

MAX_UNIT_LENGTH = 30
# The units of nearly every record, as (kind, power of ten); they spare the half second that pint takes to load.
_METRIC = {
    **{unit: ("mass", power) for unit, power in {"µg": -6, "ug": -6, "mg": -3, "g": 0, "kg": 3, "t": 6}.items()},
    **{unit: ("force", power) for unit, power in {"mN": -3, "N": 0, "daN": 1, "kN": 3, "MN": 6}.items()},
    **{unit: ("length", power) for unit, power in {"nm": -9, "µm": -6, "mm": -3, "cm": -2, "m": 0}.items()},
}


@cache
def registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=256)
def parse_unit(name: str) -> Any:
    """The pint unit of that name. A blank name is the number one."""
    # pint evaluates powers, so `9**9**9` must not reach it.
    towered = any(term.count("**") + term.count("^") > 1 for term in name.replace("/", " ").replace("·", " ").split())
    try:
        if len(name) > MAX_UNIT_LENGTH or towered or name.replace(" ", "").count("**") + name.count("^") > 4:
            raise ValueError(name)
        return registry().parse_units("" if name == "1" else name)
    except Exception:  # pint's parser lets out whatever its tokenizer and evaluator raise
        raise refusal(_("“%(unit)s” is not a known unit.", unit=excerpt(name))) from None


def comparable(unit: str, other: str) -> bool:
    if unit == other:
        return True
    if unit in _METRIC and other in _METRIC:
        return _METRIC[unit][0] == _METRIC[other][0]
    try:
        return bool(parse_unit(unit).dimensionality == parse_unit(other).dimensionality)
    except ValueError:
        return False


@lru_cache(maxsize=256)
def conversion(unit: str, target: str) -> tuple[Decimal, Decimal]:
    """(scale, offset) from `unit` to `target`. An uncertainty or a difference takes the scale alone."""
    if unit == target:
        return Decimal(1), Decimal(0)
    if not comparable(unit, target):
        raise refusal(_("%(unit)s cannot be converted to %(target)s.", unit=excerpt(unit), target=excerpt(target)))
    if unit in _METRIC and target in _METRIC:
        return Decimal(1).scaleb(_METRIC[unit][1] - _METRIC[target][1]), Decimal(0)
    far = 1e9  # far from the offset, so that the scale keeps its digits
    at_zero, at_far = (registry().Quantity(x, parse_unit(unit)).to(parse_unit(target)).magnitude for x in (0.0, far))
    return Decimal(f"{(at_far - at_zero) / far:.14g}").normalize(), Decimal(f"{at_zero:.13g}")


def convert(value: Decimal, unit: str, target: str, *, difference: bool = False) -> Decimal:
    scale, offset = conversion(unit, target)
    return value * scale if difference or not offset else value * scale + offset


def cmc_of_value(scope: Sequence[ScopeLine], value: Decimal, unit: str) -> Decimal | None:
    """The best CMC of the lines that cover a value, in its unit and not rounded; None if no line does."""
    in_line_units = ((line, convert(value, unit, line.unit)) for line in scope if comparable(unit, line.unit))
    found = (
        convert(line.absolute + line.relative * abs(measured), line.unit, unit, difference=True)
        for line, measured in in_line_units
        if line.lowest <= measured <= line.highest
    )
    return min(found, default=None)


def cmc_at(scope: Sequence[ScopeLine], statement: Statement, point: Point) -> Decimal | None:
    """In the value's unit. A line is matched with the load if their units allow, or else with the value."""
    at, unit, found = statement.at, statement.value.unit, []
    if at and point.at is not None:
        if (cmc := cmc_of_value(scope, shortest(point.at), at.unit)) is not None:
            alike = comparable(unit, at.unit)
            found.append(
                convert(cmc, at.unit, unit, difference=True) if alike else cmc * abs(slope_at(statement, point))
            )
        scope = [line for line in scope if not comparable(at.unit, line.unit)]
    if (
        statement.kind in ("value", "response")
        and (cmc := cmc_of_value(scope, shortest(point.value), unit)) is not None
    ):
        found.append(cmc)
    return min(found, default=None)
