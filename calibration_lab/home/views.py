from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.db.models import Exists, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render

from calibration_lab.home.first_steps import first_steps
from certificates.issued.filters import CertificateFilter
from certificates.models import Certificate
from certificates.seal.keys import expiry_warning
from instruments.models import CalibrationSession, Customer, Instrument, Recording
from instruments.register import lists
from instruments.register.filters import CustomerFilter, InstrumentFilter, StandardFilter
from laboratory.models import User
from laboratory.pages import StaffRequest, current_laboratory
from laboratory.rights import Right, require

Status = CalibrationSession.Status
SHOWN = 10
_DRAFTS_SHOWN = 30


@login_not_required
def home(request: StaffRequest) -> HttpResponse:
    laboratory = current_laboratory(request)
    if laboratory is None:
        return redirect("setup")
    if not isinstance(request.user, User):
        return redirect_to_login("/")
    require(request.user, Right.READ)
    sessions, today = lists.listed_sessions(), laboratory.today()
    recorded = Recording.objects.filter(session=OuterRef("pk"), recorded_by=request.user)
    mine = Q(opened_by=request.user) | Q(amends__isnull=False) | Exists(recorded)
    context = {
        "seal_warning": expiry_warning(laboratory),
        "steps": first_steps(request.user),
        "drafts": sessions.filter(mine, status=Status.DRAFT)[:_DRAFTS_SHOWN],
        "waiting": sessions.filter(status=Status.IN_REVIEW).order_by("id")[:SHOWN],
        "standards": lists.standards_due(today)[:SHOWN],
        "instruments": lists.instruments_due(today)[:SHOWN],
    }
    return render(request, "home/home.html", context)


def search(request: StaffRequest) -> HttpResponse:
    query = {"q": request.GET.get("q", "").strip()}
    if "\0" not in query["q"] and (numbered := Certificate.objects.listed().filter(number=query["q"]).first()):
        return redirect(numbered)
    searches: dict[str, tuple[Any, Any]] = {
        "instruments": (InstrumentFilter, Instrument.objects.prefetch_related("customer")),
        "certificates": (CertificateFilter, Certificate.objects.listed().defer("summary")),
        "customers": (CustomerFilter, Customer.objects.all()),
        "standards": (StandardFilter, lists.listed_standards()),
    }
    found = {
        name: list(filters(query, rows).qs[:SHOWN]) if query["q"] else [] for name, (filters, rows) in searches.items()
    }
    hits = [hit for rows in found.values() for hit in rows]
    if len(hits) == 1:
        return redirect(hits[0])
    return render(request, "home/search.html", found | query | {"hits": hits, "shown": SHOWN})
