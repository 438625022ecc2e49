"""A certificate belongs to its customer at the time of issue, whoever owns the instrument later."""

from certificates.models import Certificate
from laboratory.models import AuditEntry


def customer_id_of(certificate: Certificate) -> int:
    """An amendment stays with the original's customer, unless it was readdressed on purpose."""
    while certificate.replaces_id and "customer" not in certificate.session.from_register:
        certificate = Certificate.objects.listed().get(pk=certificate.replaces_id)
    later = AuditEntry.about(certificate.instrument).filter(at__gt=certificate.approved_at)
    former = (entry.before["customer"] for entry in later.order_by("id") if "customer" in entry.before)
    return int(next(former, certificate.instrument.customer_id))
