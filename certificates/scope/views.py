from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext

from certificates.models import CoverWording, ScopeEntry
from certificates.scope.forms import CoverWordingForm, ScopeForm
from certificates.scope.services import save_scope_record
from laboratory.forms import RecordForm
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right
from uncertainty.forms import form_page


def scope(request: StaffRequest) -> HttpResponse:
    return render(request, "certificates/scope.html", {"entries": ScopeEntry.objects.all()})


def _edit(request: StaffRequest, form: RecordForm, title: str, intro: str = "") -> HttpResponse:
    def save() -> str:
        save_scope_record(request.user, form.instance, form.change_reason)
        return reverse("scope")

    return form_page(request, form, save, title=title, intro=intro, back=reverse("scope"), record=form.instance)


@requires_right(Right.REVIEW)
def edit_entry(request: StaffRequest, pk: int | None = None) -> HttpResponse:
    entry = ScopeEntry() if pk is None else get_object_or_404(ScopeEntry, pk=pk)
    return _edit(request, ScopeForm(request.POST or None, instance=entry), gettext("Line of the scope"))


@requires_right(Right.REVIEW)
def cover_wording(request: StaffRequest) -> HttpResponse:
    intro = gettext(
        "Your statement on accreditation replaces the standard one. A further statement is added to every cover."
    )
    form = CoverWordingForm(request.POST or None, instance=CoverWording.current())
    return _edit(request, form, gettext("Statements on the cover"), intro)
