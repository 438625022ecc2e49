from django.contrib import messages
from django.http import HttpResponse
from django.utils.translation import gettext_lazy

from certificates.amendment import services as amendment
from certificates.issued.lookup import certificate_or_404
from certificates.models import Certificate
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right
from uncertainty.forms import ReasonForm, form_page


@requires_right(Right.REVIEW)
def amend(request: StaffRequest, pk: int) -> HttpResponse:
    found, form = certificate_or_404(pk), ReasonForm(request.POST or None)
    return form_page(
        request,
        form,
        lambda: amendment.amend(request.user, found, form.cleaned_data["reason"]),
        title=gettext_lazy("Amend certificate %(number)s") % {"number": found},
        intro=gettext_lazy(
            "This opens a draft with the same readings, which a technician corrects and submits. Its certificate gets "
            "a new number, and prints this reason and what has changed."
        ),
        action=gettext_lazy("Open the amendment"),
        back=found.get_absolute_url(),
    )


@requires_right(Right.REVIEW)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    found, form = certificate_or_404(pk), ReasonForm(request.POST or None)

    def save() -> Certificate:
        amendment.withdraw(request.user, found, form.cleaned_data["reason"])
        messages.success(request, gettext_lazy("Withdrawn. Tell the customer."))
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
