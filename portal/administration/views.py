from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import redirect, render

from laboratory.models import Laboratory
from laboratory.pages import StaffRequest, page_of, requires_right
from laboratory.rights import Right
from portal.administration.services import switch_portal
from portal.models import PREFIX, Portal, portal_address, portal_contacts


@requires_right(Right.ADMINISTER)
def portal_settings(request: StaffRequest) -> HttpResponse:
    if request.method == "POST":
        switch_portal(request.user, on="on" in request.POST)
        return redirect("portal-settings")
    context = {
        "portal": Portal.current(),
        "address": portal_address(Laboratory.current()) + PREFIX,
        "has_mail": settings.MAIL_CONFIGURED,
        "page": page_of(request, portal_contacts().order_by("customer__name", "id")),
    }
    return render(request, "portal/settings.html", context)
