"""Ambient conditions, which every method records in the same table."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from uncertainty.procedures.base.bench import Expectation
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Cells, Field, Table
from uncertainty.text import Text, _

AMBIENT = Table(
    "ambient",
    _("Ambient conditions"),
    (
        Field(
            "moment",
            _("When"),
            "choice",
            choices={"start": _("at the start"), "during": _("in between"), "end": _("at the end")},
            required=False,
        ),
        Field("temperature", _("Temperature"), unit="°C", reading=True, required=False, above="-273.15"),
        Field("humidity", _("Relative humidity"), unit="%", reading=True, required=False, at_least=0, at_most=100),
        Field("pressure", _("Air pressure"), unit="hPa", required=False, above=0, holds_for="sheet"),
    ),
    required=False,
    aliases=("environment", "climat", "klima", "umgebung", "ambiental", "logger"),
)


@dataclass(frozen=True, kw_only=True)
class AmbientLimits:
    """What a method allows, in °C and K. None is no limit."""

    lowest: float | None = None
    highest: float | None = None
    largest_change: float | None = None


def ambient_rows() -> list[Cells]:
    return [{"moment": "start"}, {"moment": "end"}]


def ambient_expectations(calibration: Calibration) -> Iterator[Expectation]:
    """What a place of calibration can have, indoors or out. It catches a reading that was typed in the wrong cell."""
    limits = (
        ("temperature", -20, 50, "0.001", _("This cannot be a room's temperature. Is it in the right cell?")),
        ("humidity", 3, 100, "0.01", _("This cannot be a room's humidity. Give it in per cent.")),
        ("pressure", 550, 1150, "0.001", _("This cannot be the pressure of the air. Give it in hPa.")),
    )
    for position in range(1, len(calibration.tables.get(AMBIENT.name, ())) + 1):
        for column, lowest, highest, finest, doubt in limits:
            yield Expectation(
                table=AMBIENT.name,
                position=position,
                column=column,
                value=(lowest + highest) / 2,
                tolerance=(highest - lowest) / 2,
                resolution=Decimal(finest),
                doubt=doubt,
            )


def ambient_range(calibration: Calibration, column: str = "temperature") -> tuple[float, float] | None:
    """The lowest and highest value recorded, or None if there is none."""
    values = [row.number(column) for row in calibration.tables[AMBIENT.name] if row.has(column)]
    return (min(values), max(values)) if values else None


def temperature_change(calibration: Calibration) -> float | None:
    span = ambient_range(calibration)
    return None if span is None else round(span[1] - span[0], 9)


def temperature_change_warnings(calibration: Calibration, typed: float | None) -> list[Text]:
    """A typed change must be the recorded one, to the last digit of the ambient rows."""
    recorded = [row.decimal("temperature") for row in calibration.tables[AMBIENT.name] if row.has("temperature")]
    if typed is None or len(recorded) < 2:
        return []
    change = max(recorded) - min(recorded)
    if abs(Decimal(repr(typed)) - change) < Decimal(1).scaleb(int(change.as_tuple().exponent)):
        return []
    warning = _(
        "The recorded temperature changed by %(recorded)s K, but the budget allows for %(given)s K.",
        recorded=f"{change.normalize():f}",
        given=f"{typed:g}",
    )
    return [warning]
