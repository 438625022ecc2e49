"""An instrument's due date, as its valid certificates give it."""

from datetime import date

from certificates.models import Certificate
from instruments.models import Instrument
from instruments.register.dates import months_later


def due_after(certificate: Certificate, instrument: Instrument) -> date | None:
    months = instrument.interval_months
    return certificate.session.agreed_due_on or (months_later(certificate.measured_on, months) if months else None)


def due_date(instrument: Instrument, former: Certificate | None) -> date | None:
    """After an issue or a withdrawal, before which `former` was the latest valid certificate.

    A date that someone typed stays until the latest valid certificate changes and gives another.
    """
    latest = Certificate.objects.valid_for(instrument).first()
    if latest == former:
        return instrument.due_on
    if latest and (due_on := due_after(latest, instrument)):
        return due_on
    if former and not latest:  # nothing vouches for the instrument, so it is overdue
        return instrument.due_on and former.measured_on
    void = former and not Certificate.objects.valid_for(instrument).filter(pk=former.pk).exists()
    return None if former and void and instrument.due_on == due_after(former, instrument) else instrument.due_on
