"""The rows of a standard's certificate, from how it prints them to how they are stored."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal

from instruments.importing.cells import Written, stored_value
from uncertainty.errors import InputError, refusal
from uncertainty.procedures.base.bench import CERTIFIED_VALUES
from uncertainty.procedures.base.declaration import SHOWN_PLACES, Cells
from uncertainty.procedures.base.plausibility import has_true_zero
from uncertainty.procedures.shared.weighing.weights import PLAUSIBLE_DEVIATION
from uncertainty.text import _, excerpt
from uncertainty.units import comparable

_NOMINAL, _VALUE, _U = (CERTIFIED_VALUES.column(name) for name in ("nominal", "value", "U"))
_DEVIATION = replace(_VALUE, difference=True)
_UNMARKED = ("-", "–", "—", "none", "ohne", "keine", "nessuno", "nessuna", "senza")


@dataclass(frozen=True)
class Piece:
    """A row as it is printed. `numbers` may have `nominal`, `value`, `error` and `U`."""

    marking: str
    numbers: Mapping[str, Written]


@contextmanager
def _refused_at(column: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(replace(error.problems[0], column=column)) from None


def _difference(written: Written, nominal: Decimal, unit: str) -> Decimal:
    """A deviation or an uncertainty, which may be a share of the nominal value."""
    if written.unit in SHOWN_PLACES and len(written.terms) == 1 and has_true_zero(unit):
        return (abs(nominal) * Decimal(written.terms[0][0])).scaleb(-SHOWN_PLACES[written.unit])
    return Decimal(stored_value(_DEVIATION, written, {"unit": unit}))


def _value(written: Written, nominal: Decimal, unit: str) -> str:
    """`+0.1 mg` is a deviation, since it has a sign and is far too small to be the whole."""
    if written.sign and len(written.terms) == 1:
        deviation = _difference(written, nominal, unit)
        # Nobody writes a sign before a whole mass, so +0.9 mg for the 1 mg piece is not 0.9 mg.
        if written.unit and comparable(unit, "g") and abs(deviation) > PLAUSIBLE_DEVIATION * abs(nominal) > 0:
            raise refusal(
                _("“%(text)s” is too large for a deviation. Give the whole mass without a sign.", text=excerpt(written))
            )
        if abs(deviation) <= PLAUSIBLE_DEVIATION * abs(nominal):
            if not written.unit:
                raise refusal(_("If this is the deviation from the nominal value, give its unit: +0.1 mg."))
            return f"{nominal + deviation:f}"
    value = stored_value(_VALUE, written, {"unit": unit})
    if nominal > 0 and comparable(unit, "g") and abs(Decimal(value) / nominal - 1) > PLAUSIBLE_DEVIATION:
        cause = _(
            "“%(text)s” is far from the nominal value. Give the whole mass, or its deviation with a sign: +0.1 mg.",
            text=excerpt(written),
        )
        raise refusal(cause)
    return value


def _check_agreement(value: Decimal, nominal: Decimal, deviation: Decimal) -> None:
    last_digit = max(int(figure.as_tuple().exponent) for figure in (value, deviation))
    if abs(value - nominal - deviation) > Decimal(1).scaleb(last_digit):
        raise refusal(_("This is not the difference between the certified value and the nominal one."))


def stored_numbers(piece: Piece, unit: str) -> Cells:
    """In the standard's unit, which is also that of a bare number. A refusal names its column."""
    numbers = piece.numbers
    with _refused_at("nominal"):
        if "nominal" not in numbers:
            raise refusal(_("A value is missing."))
        cells = {"nominal": stored_value(_NOMINAL, numbers["nominal"], {"unit": unit})}
    nominal = Decimal(cells["nominal"])
    if "value" in numbers:
        with _refused_at("value"):
            cells["value"] = _value(numbers["value"], nominal, unit)
    if "error" in numbers:
        with _refused_at("error"):
            deviation = _difference(numbers["error"], nominal, unit)
            if "value" not in cells:
                cells["value"] = f"{nominal + deviation:f}"
            elif comparable(unit, "g"):  # for an instrument, the sign of a deviation is a matter of convention
                _check_agreement(Decimal(cells["value"]), nominal, deviation)
    if "U" in numbers:
        with _refused_at("U"):
            cells["U"] = _U.clean(f"{_difference(numbers['U'], nominal, unit):f}")
    return cells


def markings(pieces: Sequence[Piece]) -> list[str]:
    """A mark that only tells twins apart, as `*` does, is joined to the nominal value. Others stay as they are."""
    marks = ["" if piece.marking.casefold() in _UNMARKED else piece.marking for piece in pieces]
    counts, named = Counter(marks), []
    for piece, mark in zip(pieces, marks, strict=True):
        nominal = piece.numbers.get("nominal")
        if nominal is None:
            named.append(mark)
        elif not any(map(str.isalnum, mark)):
            twin = mark or nominal.stars
            named.append(twin and str(replace(nominal, stars=twin)))
        else:
            named.append(f"{nominal} {mark}" if counts[mark] > 1 else mark)
    return named
