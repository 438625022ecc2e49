from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy

from laboratory.models import Laboratory
from laboratory.models.base import ExactJSONField, Record
from orders.models import Contact

PREFIX = "/portal/"
LINK_TASK = "portal.link"


def portal_address(laboratory: Laboratory) -> str:
    """Never from a request, whose Host is the sender's to choose."""
    return settings.PORTAL_URL or laboratory.base_url


def portal_contacts() -> models.QuerySet[Contact]:
    return Contact.objects.filter(is_active=True, uses_portal=True).select_related("customer")


class Portal(Record):
    """One row, or none until the portal is first turned on."""

    is_on = models.BooleanField(gettext_lazy("the portal is on"), default=False)

    class Meta:
        verbose_name = gettext_lazy("customers' portal")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_portal")]

    def __str__(self) -> str:
        return "portal"

    def get_absolute_url(self) -> str:
        return reverse("portal-settings")

    @classmethod
    def current(cls) -> "Portal":
        return cls.objects.first() or cls(pk=1)


class SignIn(models.Model):
    """A request for a link, then that link, then the session that it began. Both secrets are kept only as digests."""

    email = models.EmailField(db_index=True)  # in lower case, and possibly nobody's
    asked_at = models.DateTimeField(default=timezone.now, db_index=True)
    link_digest = models.CharField(max_length=64, blank=True, db_index=True)
    linked_at = models.DateTimeField(null=True)
    # The id and version of each contact that the link was made for.
    contact_versions = ExactJSONField(default=list)
    session_digest = models.CharField(max_length=64, blank=True, db_index=True)
    seen_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.email

    def contacts(self) -> list[Contact]:
        """Any change to a contact ends its part in this for good, even if the change is undone."""
        versions = dict(self.contact_versions)
        found = portal_contacts().filter(pk__in=versions).order_by("customer__name", "id")
        return [contact for contact in found if contact.version == versions[contact.pk]]
