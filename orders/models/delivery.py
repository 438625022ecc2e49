"""What went to whom. A delivery is permanent once it has gone."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy

from certificates.models import Certificate
from instruments.models import Customer
from laboratory.models import User
from laboratory.models.base import ExactJSONField, Permanent, Record
from orders.models.order import Order

SEND_TASK = "orders.send"


class Delivery(Record, Permanent):
    """One mail to one person, or one handing over."""

    class Kind(models.TextChoices):
        CERTIFICATES = "certificates", gettext_lazy("certificates")
        AMENDED = "amended", gettext_lazy("notice of an amendment")
        WITHDRAWN = "withdrawn", gettext_lazy("notice of a withdrawal")
        REMINDER = "reminder", gettext_lazy("reminder")

    permanent_from = "sent_at"

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="deliveries", verbose_name=gettext_lazy("customer")
    )
    order = models.ForeignKey(
        Order, models.PROTECT, null=True, related_name="deliveries", verbose_name=gettext_lazy("order")
    )
    kind = models.CharField(gettext_lazy("kind"), max_length=12, choices=Kind, default=Kind.CERTIFICATES)
    # Of a notice: the certificate that is no longer valid.
    about = models.ForeignKey(
        Certificate, models.PROTECT, null=True, related_name="notices", verbose_name=gettext_lazy("certificate")
    )
    # Of a reminder: each instrument's id and due date.
    due = ExactJSONField(gettext_lazy("next calibration due"), default=list)
    recipient = models.CharField(gettext_lazy("recipient"), max_length=200, blank=True)
    email = models.EmailField(gettext_lazy("e-mail"), blank=True)  # blank if it goes by hand
    language = models.CharField(gettext_lazy("language"), max_length=5, blank=True)
    made_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=gettext_lazy("by"))
    made_at = models.DateTimeField(gettext_lazy("opened"), default=timezone.now)
    sent_at = models.DateTimeField(gettext_lazy("sent"), null=True)
    is_cancelled = models.BooleanField(gettext_lazy("cancelled"), default=False)

    class Meta:
        verbose_name = gettext_lazy("delivery")
        ordering = ["-id"]
        indexes = [models.Index(fields=["id"], name="unsent_deliveries", condition=models.Q(sent_at=None))]

    def __str__(self) -> str:
        return self.email or self.recipient or str(self.customer)


class Enclosure(Record, Permanent):
    """A certificate in a delivery. Once that has gone, the certificate is the delivery's customer's to see."""

    delivery = models.ForeignKey(
        Delivery, models.PROTECT, related_name="enclosures", verbose_name=gettext_lazy("delivery")
    )
    certificate = models.ForeignKey(
        Certificate, models.PROTECT, related_name="enclosures", verbose_name=gettext_lazy("certificate")
    )

    class Meta:
        verbose_name = gettext_lazy("certificate in a delivery")
        ordering = ["id"]

    def __str__(self) -> str:
        return self.certificate.number
