from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from certificates.amendment import services as amendment
from certificates.amendment.forms import AmendmentForm, FromRegisterForm
from certificates.issued.lookup import certificate_or_404
from certificates.models import Certificate
from instruments.models import CalibrationSession
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right
from uncertainty.forms import ReasonForm, form_page


@requires_right(Right.REVIEW)
def amend(request: StaffRequest, pk: int) -> HttpResponse:
    found, form = certificate_or_404(pk), AmendmentForm(request.POST or None)
    return form_page(
        request,
        form,
        lambda: amendment.amend(request.user, found, **form.cleaned_data),
        title=gettext_lazy("Amend certificate %(number)s") % {"number": found},
        intro=gettext_lazy(
            "This opens a draft with the same readings, which a technician corrects and submits. Its certificate gets "
            "a new number, and prints this reason and what has changed."
        ),
        action=gettext_lazy("Open the amendment"),
        back=found.get_absolute_url(),
    )


@requires_right(Right.CALIBRATE)
@require_POST
def take_from_register(request: StaffRequest, pk: int) -> HttpResponse:
    draft, form = get_object_or_404(CalibrationSession, pk=pk, amends__isnull=False), FromRegisterForm(request.POST)
    back = reverse("session-review", args=[pk])

    def save() -> str:
        draft.version = form.cleaned_data["based_on"]
        amendment.take_from_register(request.user, draft, form.cleaned_data["from_register"])
        return back

    return form_page(request, form, save, title=gettext_lazy("Amendment"), back=back)


@requires_right(Right.REVIEW)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    found, form = certificate_or_404(pk), ReasonForm(request.POST or None)

    def save() -> Certificate:
        amendment.withdraw(request.user, found, form.cleaned_data["reason"])
        messages.success(
            request,
            gettext_lazy(
                "Withdrawn. If its delivery is recorded here, the recipients are told. Otherwise tell the customer."
            ),
        )
        return found

    return form_page(
        request,
        form,
        save,
        title=gettext_lazy("Withdraw certificate %(number)s") % {"number": found},
        intro=gettext_lazy("Its public page will say that it is withdrawn, but not why. This cannot be undone."),
        action=gettext_lazy("Withdraw"),
        back=found.get_absolute_url(),
    )
