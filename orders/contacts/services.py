from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext

from laboratory.changes.services import save_record
from laboratory.locking import locked
from laboratory.models import User
from laboratory.rights import Right, require
from orders.models import Contact


@transaction.atomic
def save_contact(actor: User, contact: Contact, reason: str = "") -> Contact:
    require(actor, Right.REGISTER)
    contact.full_clean()
    others = locked(contact.customer).contacts.exclude(pk=contact.pk)
    if others.filter(email__iexact=contact.email).exists():
        raise ValidationError({"email": gettext("This customer has a contact with this address already.")})
    return save_record(actor, contact, reason=reason)
