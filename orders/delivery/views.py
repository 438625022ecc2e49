from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from certificates.models import Certificate
from instruments.models import Customer
from laboratory.files import download
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right
from orders.delivery import services
from orders.delivery.ownership import customer_id_of
from orders.delivery.packing import as_one_pdf, as_zip, certificates_of
from orders.models import Delivery, Order
from orders.receiving.views import order_or_404
from uncertainty.forms import ReasonForm, errors_shown_on, form_page


class DeliveryForm(forms.Form):
    again = forms.BooleanField(label=gettext_lazy("Also those that they have been sent before"), required=False)
    recipient = forms.CharField(label=gettext_lazy("Received by"), max_length=200, required=False)


def zip_download(order: Order) -> HttpResponse:
    return download(f"{order}.zip", as_zip(certificates_of(order)), "application/zip")


@require_safe
def files(request: StaffRequest, pk: int, name: str) -> HttpResponse:
    order = order_or_404(pk)
    if name == "zip":
        return zip_download(order)
    return download(f"{order}-print.pdf", as_one_pdf(certificates_of(order)), "application/pdf")


def _deliver(
    request: StaffRequest, subject: Order | Certificate, customer: Customer, certificates: list[Certificate]
) -> HttpResponse:
    form = DeliveryForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_shown_on(form):
            if "by_hand" in request.POST:
                services.hand_over(request.user, subject, form.cleaned_data["recipient"])
            elif services.send_certificates(request.user, subject, again=form.cleaned_data["again"]):
                messages.success(request, gettext("The certificates are on their way."))
            else:
                messages.info(request, gettext("Everyone has been sent these certificates already."))
            return redirect(subject)
    context: dict[str, object] = {"form": form, "subject": subject, "customer": customer, "certificates": certificates}
    context |= {"recipients": services.recipients_of(customer), "has_mail": settings.MAIL_CONFIGURED}
    return render(request, "orders/deliver.html", context)


@requires_right(Right.REGISTER)
def deliver_order(request: StaffRequest, pk: int) -> HttpResponse:
    order = order_or_404(pk)
    return _deliver(request, order, order.customer, certificates_of(order))


@requires_right(Right.REGISTER)
def deliver_certificate(request: StaffRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate.objects.listed(), pk=pk)
    return _deliver(request, certificate, Customer.objects.get(pk=customer_id_of(certificate)), [certificate])


@requires_right(Right.REGISTER)
@require_POST
def retry(request: StaffRequest, pk: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery, pk=pk)
    services.retry_delivery(request.user, delivery)
    return redirect(delivery.order or delivery.customer)


@requires_right(Right.REGISTER)
def settle(request: StaffRequest, pk: int) -> HttpResponse:
    delivery, form = get_object_or_404(Delivery, pk=pk), ReasonForm(request.POST or None)
    back = (delivery.order or delivery.customer).get_absolute_url()

    def save() -> str:
        services.settle_delivery(request.user, delivery, form.cleaned_data["reason"])
        return back

    if delivery.about:
        intro = gettext("Certificate %(number)s is no longer valid. Say how and when its recipient was told.")
        title, intro = gettext("Told in another way"), intro % {"number": delivery.about}
    else:
        title, intro = gettext("Do not send"), ""
    return form_page(request, form, save, title=f"{title}: {delivery}", intro=intro, back=back)
