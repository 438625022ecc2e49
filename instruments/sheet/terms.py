"""The terms under which a sheet's results will be printed."""

from django.dispatch import Signal

from instruments.models import CalibrationSession
from uncertainty.reporting.terms import Terms

# Sent with `session`. `certificates`, which this package cannot import, answers with the scope and the tolerance.
terms_wanted = Signal()


def terms_for(session: CalibrationSession) -> Terms:
    ((_receiver, terms),) = terms_wanted.send(CalibrationSession, session=session.as_found_for or session)
    assert isinstance(terms, Terms)
    return terms
