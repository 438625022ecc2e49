from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from instruments.models import Customer
from laboratory.forms import RecordForm, editable_fields
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right
from orders.contacts.services import save_contact
from orders.delivery.services import recipients_of
from orders.models import Contact
from uncertainty.forms import form_page


class ContactForm(RecordForm):
    class Meta:
        model = Contact
        fields = editable_fields(Contact)


def _page(request: StaffRequest, contact: Contact, title: str) -> HttpResponse:
    form = ContactForm(request.POST or None, instance=contact)
    context: dict[str, Any] = {
        "title": f"{title} · {contact.customer}",
        "back": contact.get_absolute_url(),
        "record": contact,
    }
    return form_page(request, form, lambda: save_contact(request.user, contact, form.change_reason), **context)


@requires_right(Right.REGISTER)
def add_contact(request: StaffRequest, pk: int) -> HttpResponse:
    """The first starts from the customer's own address, which it takes the place of."""
    customer = get_object_or_404(Customer, pk=pk)
    own = [contact for contact in recipients_of(customer) if not contact.pk]
    return _page(request, own[0] if own else Contact(customer=customer), gettext("Add a contact"))


@requires_right(Right.REGISTER)
def edit_contact(request: StaffRequest, pk: int) -> HttpResponse:
    contact = get_object_or_404(Contact, pk=pk)
    return _page(request, contact, str(contact))
