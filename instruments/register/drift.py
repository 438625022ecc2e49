"""How results move from one calibration to the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.safestring import SafeString

from instruments.models import StandardCertificate
from uncertainty.gum.rounding import shortest, to_place
from uncertainty.presentation.plots import plot_html
from uncertainty.presentation.wording import number_text
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Quantity
from uncertainty.text import _

# (at, value, U). A point is named by a load or reference value, by a marking, or not at all.
Result = tuple[Decimal | str | None, Decimal, Decimal]
_PLOTTED = 4
# The same nominal load, made of other pieces, differs by less than this.
SAME_POINT = Decimal("0.0005")


@dataclass(frozen=True)
class DatedResults:
    day: date
    results: Sequence[Result]  # as left
    as_found: Sequence[Result] | None = None  # if it was adjusted
    adjusted_unread: bool = False  # it was adjusted, and nothing was read before that

    def at(self, wanted: Decimal | str | None, occurrence: int = 0, *, as_found: bool = False) -> Result | None:
        """`occurrence` tells apart points that are measured twice, as on the way up and down."""

        def same(at: Decimal | str | None) -> bool:
            numbers = isinstance(at, Decimal) and isinstance(wanted, Decimal)
            return at == wanted or (numbers and abs(at - wanted) <= SAME_POINT * abs(wanted))  # type: ignore[operator,arg-type]

        results = self.as_found if as_found and self.as_found is not None else self.results
        found = [result for result in results if same(result[0])]
        return found[occurrence] if occurrence < len(found) else None


def _year(day: date) -> float:
    return day.year + (day.timetuple().tm_yday - 1) / 366


def normalised_error(*, value: Decimal, U: Decimal, previous: Decimal, previous_U: Decimal) -> Decimal | None:
    """E_n of ISO 13528. It takes the two calibrations as independent."""
    return to_place(float(value - previous) / math.hypot(U, previous_U), -2) if U or previous_U else None


@dataclass(frozen=True)
class Comparison:
    """A point as it was found, against the same as it was left the time before."""

    name: str
    latest: Result | None
    previous: Result | None
    as_left: Result

    @property
    def drift(self) -> Decimal | None:
        return self.latest[1] - self.previous[1] if self.latest and self.previous else None

    @property
    def E_n(self) -> Decimal | None:
        if self.previous is None or self.latest is None:
            return None
        return normalised_error(
            value=self.latest[1], U=self.latest[2], previous=self.previous[1], previous_U=self.previous[2]
        )

    @property
    def significant(self) -> bool:
        return self.E_n is not None and abs(self.E_n) > 1


@dataclass(frozen=True)
class Drift:
    calibrations: Sequence[DatedResults]  # two or more, the latest last
    at: Quantity | None
    value: Quantity

    def _name(self, at: Decimal | str | None) -> str:
        return (
            f"{number_text(shortest(at, 5))} {self.at.unit}" if isinstance(at, Decimal) and self.at else str(at or "")
        )

    def _points(self) -> list[tuple[Result, int]]:
        latest = self.calibrations[-1].results
        return [(one, sum(other[0] == one[0] for other in latest[:index])) for index, one in enumerate(latest)]

    @property
    def adjusted(self) -> bool:
        """At the latest calibration."""
        return self.calibrations[-1].as_found is not None

    @property
    def hides_drift(self) -> bool:
        return self.calibrations[-1].adjusted_unread

    def comparisons(self) -> list[Comparison]:
        previous, latest = self.calibrations[-2:]
        return [
            Comparison(
                self._name(one[0]), latest.at(one[0], occurrence, as_found=True), previous.at(one[0], occurrence), one
            )
            for one, occurrence in self._points()
        ]

    def series(self, at: Decimal | str | None, occurrence: int = 0) -> Series:
        """The sum of the drifts so far. What an adjustment changed is no drift, so it is not in the sum."""
        days, sums, U = [], [], []
        total, left = Decimal(0), None
        for calibration in self.calibrations:
            found = calibration.at(at, occurrence, as_found=True)
            if shown := (found if left else calibration.at(at, occurrence)):
                total += shown[1] - left[1] if left else 0
                days.append(_year(calibration.day))
                sums.append(float(total))
                U.append(float(shown[2]))
            left = calibration.at(at, occurrence) or (left if calibration.as_found is None else None)
        return Series(label=self._name(at) or self.value.label, x=days, y=sums, U=U)

    def plot(self) -> SafeString:
        """Each point's drift since it was first calibrated, so that points of any size share one axis."""
        points = [(one[0], occurrence) for one, occurrence in self._points() if not occurrence]
        step = math.ceil(len(points) / _PLOTTED)
        series = [self.series(*point) for point in reversed(points[::-step])]
        y = Quantity(_("Drift since the first calibration"), symbol="Δ", unit=self.value.unit)
        return plot_html(
            Plot(
                name="drift",
                title=_("Drift"),
                x=Quantity(_("Year")),
                y=y,
                series=series,
                zero_line=True,
                x_is_year=True,
                marks=[
                    (_year(one.day), _("adjusted"))
                    for one in self.calibrations
                    if one.as_found is not None or one.adjusted_unread
                ],
            )
        )


def standard_drift(certificates: Sequence[StandardCertificate], unit: str) -> Drift | None:
    """From its certified values. Of two certificates of one day, the later is an amendment."""
    by_day = {one.calibrated_on: one for one in sorted(certificates, key=lambda one: (one.calibrated_on, one.pk))}
    calibrations = [
        DatedResults(
            day,
            [
                (
                    row.get("id") or Decimal(row["nominal"]),
                    Decimal(row["value"]) - Decimal(row["nominal"]),
                    Decimal(row["U"]),
                )
                for row in certificate.values
                if "value" in row and "U" in row
            ],
        )
        for day, certificate in by_day.items()
    ]
    calibrations = [calibration for calibration in calibrations if calibration.results]
    at, value = Quantity(_("Nominal value"), unit=unit), Quantity(_("Deviation from nominal"), unit=unit)
    return Drift(calibrations, at, value) if len(calibrations) > 1 else None
