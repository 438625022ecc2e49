import pytest
from django.test import Client

from instruments.models import Customer
from instruments.register.services import register
from orders.contacts.services import save_contact
from orders.models import Contact
from portal.administration.services import switch_portal
from tests.support.portal import link_for


@pytest.fixture
def portal(administrator, postbox):
    switch_portal(administrator, on=True)


@pytest.fixture
def add_contact(technician, portal):
    return lambda customer, email, **fields: save_contact(
        technician, Contact(customer=customer, email=email, **{"uses_portal": True} | fields)
    )


@pytest.fixture
def contact(add_contact, customer):
    return add_contact(customer, "Buyer@example.org")


@pytest.fixture
def rival(add_contact, technician):
    """A contact of another customer."""
    return add_contact(register(technician, Customer(name="Rival Works")), "rival@example.org")


@pytest.fixture
def visit(postbox):
    """A client that has signed in by the link in its mail."""

    def signed_in(contact):
        client = Client()
        assert client.post(link_for(contact.email, postbox)).status_code == 302
        return client

    return signed_in
