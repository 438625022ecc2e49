"""Customers and instruments."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext

from instruments.models import Customer, Instrument
from instruments.opening.services import last_calibration
from instruments.register.filters import CustomerFilter, InstrumentFilter
from instruments.register.forms import CustomerForm, InstrumentForm
from instruments.register.lists import latest_certified, listed_sessions
from instruments.register.services import register
from laboratory.forms import RecordForm
from laboratory.lists import list_page
from laboratory.pages import StaffRequest, page_of, requires_right, whole_number
from laboratory.rights import Right
from uncertainty.forms import form_page


def entry_page(request: StaffRequest, form: RecordForm, title: str, back: str, intro: str = "") -> HttpResponse:
    entry = form.instance
    back = entry.get_absolute_url() if entry.pk else back
    context = {"title": title, "intro": intro, "back": back, "record": entry}
    return form_page(request, form, lambda: register(request.user, entry, form.change_reason), **context)


def customers(request: StaffRequest) -> HttpResponse:
    return list_page(request, "register/customers.html", CustomerFilter, Customer.objects.all())


def customer(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Customer, pk=pk)
    return render(
        request, "register/customer.html", {"customer": found, "page": page_of(request, found.instruments.all())}
    )


@requires_right(Right.REGISTER)
def edit_customer(request: StaffRequest, pk: int | None = None) -> HttpResponse:
    entry = Customer() if pk is None else get_object_or_404(Customer, pk=pk)
    title = entry.name or gettext("Add a customer")
    return entry_page(request, CustomerForm(request.POST or None, instance=entry), title, reverse("customers"))


def instruments(request: StaffRequest) -> HttpResponse:
    return list_page(
        request, "register/instruments.html", InstrumentFilter, Instrument.objects.prefetch_related("customer")
    )


def instrument(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument.objects.select_related("customer", "standard"), pk=pk)
    sessions = listed_sessions().filter(instrument=found).order_by("-measured_on", "-id")
    with_numbers = sessions.select_related("certificate").defer("certificate__stored_content", "certificate__summary")
    last = last_calibration(found)
    context = {"instrument": found, "page": page_of(request, with_numbers.prefetch_related(None)), "last": last}
    certified = latest_certified(found)
    context |= {"standard": getattr(found, "standard", None), "agreed_due_on": certified and certified.agreed_due_on}
    return render(request, "register/instrument.html", context)


@requires_right(Right.REGISTER)
def edit_instrument(request: StaffRequest, pk: int | None = None) -> HttpResponse:
    if not Customer.objects.exists():
        messages.info(request, gettext("An instrument belongs to a customer, so add one first."))
        return redirect("customer-new")
    entry = Instrument() if pk is None else get_object_or_404(Instrument, pk=pk)
    title = str(entry) if pk else gettext("Add an instrument")
    initial = {} if pk else {"customer": whole_number(request.GET.get("customer"))}
    form = InstrumentForm(request.POST or None, instance=entry, initial=initial)
    return entry_page(request, form, title, reverse("instruments"))
