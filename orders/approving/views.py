from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext, gettext_lazy, ngettext

from certificates.review.overview import overviews
from instruments.models import CalibrationSession
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right
from orders.approving.services import Approvals, approve_together
from orders.receiving.views import order_or_404
from uncertainty.forms import errors_shown_on


class PasswordForm(forms.Form):
    password = forms.CharField(
        label=gettext_lazy("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


def _ticked(request: StaffRequest) -> dict[int, str | None]:
    """Each box sends its session with the digest that the page showed."""
    pairs = (value.partition(":") for value in request.POST.getlist("sessions"))
    return {
        int(pk): digest for pk, _colon, digest in pairs if pk.isascii() and pk.isdigit() and len(pk) < 16 and digest
    }


@requires_right(Right.REVIEW)
def review(request: StaffRequest, pk: int) -> HttpResponse:
    order, ticked, approvals = order_or_404(pk), _ticked(request), Approvals()
    form = PasswordForm(request.POST if request.method == "POST" else None)
    if form.is_valid() and not ticked:
        form.add_error(None, gettext("Tick the calibrations that you approve."))
    elif form.is_valid():
        with errors_shown_on(form):
            approvals = approve_together(request.user, order, form.cleaned_data["password"], ticked, request)
    if count := len(approvals.issued):
        done = ngettext("%(count)s certificate is issued.", "%(count)s certificates are issued.", count)
        messages.success(request, done % {"count": count})
    waiting = CalibrationSession.objects.filter(order_item__order=order, status=CalibrationSession.Status.IN_REVIEW)
    causes = {session.pk: cause for session, cause in approvals.refused}
    rows = [
        (session, overview, causes.get(session.pk, ""))
        for session, overview in overviews(
            waiting.select_related("instrument", "submitted_by").order_by("order_item__position")
        )
    ]
    if request.method == "POST" and not form.errors and not any(cause for *_row, cause in rows):
        return redirect(order)
    # After a wrong password, what was ticked stays ticked if it is still the same.
    kept = {pk for pk, digest in ticked.items() if any(s.pk == pk and o and o.digest == digest for s, o, _c in rows)}
    context = {"order": order, "rows": rows, "form": form, "kept": kept}
    return render(request, "orders/review.html", context)
