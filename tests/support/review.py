from django.urls import reverse

from certificates.issuing.content import draft_of
from certificates.issuing.dossier import Dossier
from instruments.models import CalibrationSession
from instruments.register.services import register
from instruments.sessions.services import change_details
from laboratory.changes.services import save_record
from tests.support.pages import form_values
from tests.support.people import PASSWORD


def digest_of(session):
    """What a reviewer who looked now would approve."""
    session = CalibrationSession.objects.get(pk=session.pk)
    return Dossier.of(session, draft_of(session)).digest


def review_page(client, session):
    return client.get(reverse("session-review", args=[session.pk]))


def approve_from(page, client, session, **typed):
    """Sends the approval form of a page that was drawn earlier."""
    url = reverse("session-approve", args=[session.pk])
    return client.post(url, form_values(page, f"//form[@action='{url}']") | {"password": PASSWORD} | typed)


def saved(record, **fields):
    """Changed by nobody in particular, and past the rules of the services."""
    record.refresh_from_db()
    for name, value in fields.items():
        setattr(record, name, value)
    return save_record(None, record)


def edited(actor, record, **fields):
    """A session's details or an entry of the register, changed by this person."""
    record = type(record).objects.get(pk=record.pk)
    for name, value in fields.items():
        setattr(record, name, value)
    return (change_details if isinstance(record, CalibrationSession) else register)(actor, record)
