from contextlib import suppress

from django.db.models import F, Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from certificates.files.downloads import dcc_download, pdf_download
from certificates.issued.calculator import CalculatorForm
from certificates.models import Certificate, Withdrawal
from laboratory.errors import Refused
from laboratory.pages import page_of, whole_number
from orders.receiving.services import request_recalibration
from portal.access.guards import ContactRequest, for_contacts, portal_page
from portal.own.forms import NOT_AVAILABLE, RequestForm, SearchForm
from portal.own.lookup import certificates_of, instruments_of, open_orders_of, with_lines


def _containing(text: str, *fields: str) -> Q:
    return Q(*((f"{name}__icontains", text) for name in fields), _connector=Q.OR) if text else Q()


@for_contacts
def instruments(request: ContactRequest) -> HttpResponse:
    search = SearchForm(request.GET)
    found = instruments_of(request.contact.customer).filter(
        _containing(search.text, "name", "model", "serial_number", "asset_number")
    )
    page = page_of(request, found.order_by("-in_use", F("due_on").asc(nulls_last=True), "id"))
    valid = certificates_of(request.contact.customer).with_status(Certificate.Status.VALID)
    latest = {one.instrument_id: one for one in valid.filter(instrument__in=[*page]).order_by("measured_on", "id")}
    rows = [(instrument, latest.get(instrument.pk)) for instrument in page]
    return portal_page(request, "instruments", {"search": search, "page": page, "rows": rows})


@for_contacts
def instrument(request: ContactRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(instruments_of(request.contact.customer), pk=pk)
    history = certificates_of(request.contact.customer).filter(instrument=found).order_by("-measured_on", "-id")
    return portal_page(request, "instrument", {"instrument": found, "page": page_of(request, history)})


@for_contacts
def certificates(request: ContactRequest) -> HttpResponse:
    search = SearchForm(request.GET)
    found = certificates_of(request.contact.customer).filter(
        _containing(search.text, "number", "item_name", "serial_number")
    )
    return portal_page(request, "certificates", {"search": search, "page": page_of(request, found)})


@for_contacts
def certificate(request: ContactRequest, pk: int) -> HttpResponse:
    own = certificates_of(request.contact.customer)
    found = get_object_or_404(own, pk=pk)
    content = found.content
    context = {
        "certificate": found,
        "content": content,
        "instrument": instruments_of(request.contact.customer).filter(pk=found.instrument_id).first(),
        "successor": own.filter(replaces=found).first(),
        "withdrawal": Withdrawal.objects.filter(certificate=found).first(),
        "calculator": CalculatorForm.of(content, request.GET) if found.status == Certificate.Status.VALID else None,
    }
    return portal_page(request, "certificate", context)


@for_contacts
def file(request: ContactRequest, pk: int, kind: str) -> HttpResponse:
    found = get_object_or_404(certificates_of(request.contact.customer), pk=pk)
    if kind not in ("pdf", "dcc"):
        raise Http404
    return pdf_download(found) if kind == "pdf" else dcc_download(found)


@for_contacts
def orders(request: ContactRequest) -> HttpResponse:
    customer = request.contact.customer
    page = page_of(request, open_orders_of(customer))
    context = {"page": page, "orders": with_lines(customer, page), "asked": whole_number(request.GET.get("asked"))}
    return portal_page(request, "orders", context)


@for_contacts
def recalibration(request: ContactRequest) -> HttpResponse:
    contact, chosen = request.contact, {"instruments": request.GET.getlist("instrument")}
    form = RequestForm(request.POST if request.method == "POST" else None, customer=contact.customer, initial=chosen)
    if form.is_valid():
        with suppress(Refused):  # its message is for the staff, and can name another customer
            order = request_recalibration(contact, **form.cleaned_data)
            return redirect(reverse("portal-orders", args=[contact.customer_id], query={"asked": order.pk}))
        form.add_error("instruments", NOT_AVAILABLE)
    return portal_page(request, "recalibration", {"form": form})
