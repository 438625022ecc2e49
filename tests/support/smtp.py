"""A real SMTP server on loopback."""

import email
import email.policy
import socket

import pytest
from aiosmtpd.controller import Controller


class Postbox(list):
    """The mails that have arrived. It answers 550 to the addresses in `unknown`, and 451 to all while it `is_busy`."""

    def __init__(self):
        super().__init__()
        self.unknown, self.is_busy = set(), False

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if self.is_busy or address in self.unknown:
            return "451 Try again later" if self.is_busy else "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        mail.recipients = envelope.rcpt_tos
        self.append(mail)
        return "250 OK"

    def to(self, address):
        return [mail for mail in self if address in mail.recipients]


def text_of(mail):
    return mail.get_body().get_content()


def attachments_of(mail):
    return {part.get_filename(): part.get_payload(decode=True) for part in mail.iter_attachments()}


@pytest.fixture
def postbox(settings):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = Controller(box := Postbox(), hostname="127.0.0.1", port=port, ready_timeout=60)
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.MAIL_CONFIGURED = "127.0.0.1", port, True
    settings.DEFAULT_FROM_EMAIL = "lab@example.org"
    yield box
    server.stop()
