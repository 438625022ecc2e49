from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy

from certificates.tracing.chain import Dependant, dependants
from certificates.tracing.forms import SinceForm
from instruments.models import Standard
from laboratory.pages import StaffRequest, page_of
from laboratory.spreadsheets import CONTENT_TYPES, spreadsheet_response

_HEADS = (
    *(
        gettext_lazy("Certificate"),
        gettext_lazy("Status"),
        gettext_lazy("Measured on"),
        gettext_lazy("Customer"),
        gettext_lazy("Instrument"),
        gettext_lazy("Serial number"),
    ),
    *(gettext_lazy("Level"), gettext_lazy("Measured with")),
)


def _row(dependant: Dependant) -> list[object]:
    one = dependant.certificate
    described = [one.number, str(one.status.label), one.measured_on, one.customer_name, one.item_name]
    return [*described, one.serial_number, dependant.level, str(dependant.through)]


def impact(request: StaffRequest, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    form = SinceForm(request.GET or None)
    found = list(dependants(standard, form.cleaned_data["since"])) if form.is_valid() else []
    if (kind := request.GET.get("export", "")) in CONTENT_TYPES and form.is_valid():
        rows: list[list[object]] = [[str(head) for head in _HEADS], *map(_row, found)]
        return spreadsheet_response(f"{standard.serial_number}-{form.cleaned_data['since']}", kind, {"1": rows})
    context = {"standard": standard, "form": form, "page": page_of(request, found), "count": len(found)}
    return render(request, "certificates/impact.html", context | {"heads": _HEADS})
