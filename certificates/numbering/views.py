from datetime import date
from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from certificates.models import Certificate
from certificates.numbering.forms import NumberingForm
from certificates.numbering.pattern import RUNNING, coming_numbers, last_serial, series_of
from certificates.numbering.services import change_numbering, clean_numbering
from laboratory.forms import refusals_shown_on
from laboratory.models import Laboratory
from laboratory.pages import StaffRequest, requires_right
from laboratory.rights import Right


def _preview(laboratory: Laboratory) -> dict[str, Any]:
    def first(count: int, day: date) -> list[str]:
        coming = coming_numbers(laboratory, day, last_serial(series_of(laboratory, day)))
        return [number for _serial, number in islice(coming, count)]

    today = laboratory.today()
    restarts = series_of(laboratory, today) != RUNNING
    return {"next": first(3, today), "next_year": first(1, date(today.year + 1, 1, 1))[0] if restarts else ""}


@requires_right(Right.ADMINISTER)
def numbering(request: StaffRequest) -> HttpResponse:
    laboratory = Laboratory.current()
    form = NumberingForm(request.POST or None, instance=laboratory)
    if form.is_valid():
        with refusals_shown_on(form):
            if "preview" not in request.POST:
                change_numbering(request.user, laboratory, form.change_reason)
                messages.success(request, gettext("Saved."))
                return redirect("numbering")
            clean_numbering(laboratory)
    context = {
        "title": gettext("Certificate numbers"),
        "form": form,
        "record": laboratory,
        "last": Certificate.objects.values_list("number", flat=True).first(),
        "preview": None if form.errors else _preview(laboratory),
    }
    return render(request, "certificates/numbering.html", context)
