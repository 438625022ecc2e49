"""The mail of a delivery, in its recipient's language."""

from collections.abc import Sequence
from datetime import date
from email.utils import formataddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext

from certificates.models import Certificate
from instruments.models import Instrument
from laboratory.models import Laboratory
from orders.delivery.packing import files_of
from orders.models import Delivery

Kind = Delivery.Kind


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _subject(delivery: Delivery, certificates: Sequence[Certificate]) -> str:
    if delivery.kind == Kind.REMINDER:
        return gettext("Calibrations falling due")
    if delivery.kind == Kind.AMENDED:
        return gettext("Certificate %(number)s has been amended") % {"number": delivery.about}
    if delivery.kind == Kind.WITHDRAWN:
        return gettext("Certificate %(number)s has been withdrawn") % {"number": delivery.about}
    if delivery.order:
        return gettext("Certificates for your order %(order)s") % {
            "order": delivery.order.session_details["order_number"]
        }
    return gettext("Certificate %(number)s") % {"number": certificates[0]}


def mail_of(delivery: Delivery, certificates: Sequence[Certificate]) -> EmailMessage:
    laboratory = Laboratory.current()
    instruments = Instrument.objects.in_bulk([pk for pk, _day in delivery.due])
    successor = delivery.about.successor if delivery.about and delivery.kind == Kind.AMENDED else None
    context = {
        "delivery": delivery,
        "laboratory": laboratory,
        "certificates": certificates,
        "reason": successor.session.amendment_reason if successor and certificates else "",
        "due": [(instruments[pk], date.fromisoformat(day)) for pk, day in delivery.due],
    }
    with translation.override(delivery.language or settings.LANGUAGE_CODE):
        mail = EmailMessage(
            subject=_one_line(f"{laboratory.name}: {_subject(delivery, certificates)}"),
            body=render_to_string("orders/mail.txt", context),
            to=[formataddr((_one_line(delivery.recipient), delivery.email))]
            if delivery.email.isascii()
            else [delivery.email],
            reply_to=[laboratory.email] if laboratory.email else None,
            # The same for each attempt, so that a mail which went twice is shown once.
            headers={"Message-ID": f"<{delivery.pk}.{delivery.made_at.timestamp():f}@calibration-lab>"},
        )
    for certificate in certificates:
        for file in files_of(certificate):
            mail.attach(*file)
    return mail
