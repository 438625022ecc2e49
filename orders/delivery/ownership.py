"""A certificate belongs to its customer at the time of issue, whoever owns the instrument later."""

from certificates.models import Certificate
from instruments.register.owners import owner_id_at


def customer_id_of(certificate: Certificate) -> int:
    """An amendment stays with the original's customer, unless it was readdressed on purpose."""
    while certificate.replaces_id and "customer" not in certificate.session.from_register:
        certificate = Certificate.objects.listed().get(pk=certificate.replaces_id)
    return owner_id_at(certificate.instrument, certificate.approved_at)
