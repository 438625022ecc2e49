"""An instrument's due date, as its valid certificates give it."""

from datetime import date

from certificates.models import Certificate
from instruments.models import Instrument
from instruments.register.dates import due_after


def due_date(instrument: Instrument, former: Certificate | None) -> date | None:
    """After an issue or a withdrawal, before which `former` was the latest valid certificate.

    A date that someone typed stays until the latest valid certificate changes and gives another.
    """
    latest = Certificate.objects.valid_for(instrument).first()
    if latest == former:
        return instrument.due_on
    if latest and (due_on := due_after(latest.session, instrument)):
        return due_on
    if former and not latest:  # nothing vouches for the instrument, so it is due at once
        return instrument.due_on and former.measured_on
    void = former and not Certificate.objects.valid_for(instrument).filter(pk=former.pk).exists()
    return None if former and void and instrument.due_on == due_after(former.session, instrument) else instrument.due_on
