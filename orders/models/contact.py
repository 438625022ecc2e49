from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy

from instruments.models import Customer
from laboratory.models.base import Record


def languages() -> list[tuple[str, str]]:
    return list(settings.LANGUAGES)


class Contact(Record):
    """Someone at a customer. A contact is never a `User`, and has no password."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, editable=False, related_name="contacts", verbose_name=gettext_lazy("customer")
    )
    name = models.CharField(gettext_lazy("name"), max_length=150, blank=True)
    email = models.EmailField(gettext_lazy("e-mail"), db_index=True)
    language = models.CharField(gettext_lazy("language"), max_length=5, choices=languages, default="en")
    gets_certificates = models.BooleanField(gettext_lazy("gets the certificates"), default=True)
    gets_reminders = models.BooleanField(gettext_lazy("has agreed to reminders of what falls due"), default=False)
    uses_portal = models.BooleanField(gettext_lazy("may sign in to the portal"), default=False)
    is_active = models.BooleanField(gettext_lazy("still a contact"), default=True)

    class Meta:
        verbose_name = gettext_lazy("contact")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.name} <{self.email}>" if self.name else self.email

    def get_absolute_url(self) -> str:
        return self.customer.get_absolute_url()
