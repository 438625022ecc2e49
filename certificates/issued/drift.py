"""An instrument's results from one valid certificate to the next, from the figures that they printed."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from certificates.documents.content import Content
from certificates.issued.found import whole_summary
from certificates.issuing.summary import quantity_from, summary
from certificates.models import Certificate
from instruments.models import CalibrationSession, Instrument, Reading
from instruments.register.drift import DatedResults, Drift, Result
from uncertainty.errors import PARAMETERS

_CALIBRATIONS = 20


class _Calibration(NamedTuple):
    procedure: str
    measured_on: date
    summary: dict[str, Any]
    adjusted: bool  # by its parameters

    @property
    def quantity(self) -> list[Any]:
        at, value = self.summary["at"], self.summary["value"]
        return [self.procedure, at and at["unit"], value["unit"], value["symbol"]]

    @property
    def results(self) -> DatedResults:
        as_found = self.summary["as_found"]
        return DatedResults(
            self.measured_on,
            _results(self.summary["points"]),
            None if as_found is None else _results(as_found),
            self.adjusted and as_found is None,
        )


def _results(points: list[list[Any]]) -> list[Result]:
    return [(at and Decimal(at), Decimal(x), Decimal(U)) for at, x, U in points]


def _adjusted(sessions: Sequence[CalibrationSession]) -> set[int]:
    """Those whose parameters say that the instrument was adjusted. In one query."""
    revisions = Reading.objects.filter(session__in=sessions, table=PARAMETERS).order_by("revision")
    given = dict(revisions.values_list("session", "values"))
    return {
        session.pk
        for session in sessions
        for field in session.method.parameters
        if field.of_adjustment and given.get(session.pk, {}).get(field.name, "none") not in ("none", "false")
    }


def _latest_first(certificates: Any) -> list[_Calibration]:
    latest = list(certificates.prefetch_related("session")[:_CALIBRATIONS])
    adjusted = _adjusted([one.session for one in latest])
    return [
        _Calibration(one.procedure, one.measured_on, whole_summary(one), one.session_id in adjusted) for one in latest
    ]


def _drift(found: Sequence[_Calibration]) -> Drift | None:
    """Of those that state the same quantity in the same units as the first, which is the latest."""
    alike = [one for one in reversed(found) if one.quantity == found[0].quantity]
    if len(alike) < 2:
        return None
    at, value = found[0].summary["at"], found[0].summary["value"]
    return Drift([one.results for one in alike], at and quantity_from(at), quantity_from(value))


def instrument_drift(instrument: Instrument) -> Drift | None:
    return _drift(_latest_first(Certificate.objects.valid_for(instrument)))


def session_drift(session: CalibrationSession, content: Content) -> Drift | None:
    """The session's results after those of the earlier certificates, leaving out the one that it amends."""
    earlier = Certificate.objects.valid_for(session.instrument).filter(measured_on__lte=session.measured_on)
    others = _latest_first(earlier.exclude(session=session.amends_id or session.pk))
    return _drift(
        [_Calibration(session.procedure, session.measured_on, summary(content), bool(_adjusted([session]))), *others]
    )
