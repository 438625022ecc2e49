from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from laboratory.models import Laboratory
from portal.access import services
from portal.access.forms import AddressForm
from portal.access.guards import COOKIE, for_anyone, portal_page, signed_in_contacts
from portal.models import PREFIX, portal_address


@for_anyone
def start(request: HttpRequest) -> HttpResponse:
    contacts = signed_in_contacts(request)
    return redirect("portal-instruments", contacts[0].customer_id) if contacts else redirect("portal-sign-in")


@for_anyone
def sign_in(request: HttpRequest) -> HttpResponse:
    form, status = AddressForm(request.POST or None), 200
    if form.is_valid():
        if path := services.demo_link(form.cleaned_data["email"]):
            return redirect(path)
        try:
            services.ask_for_link(form.cleaned_data["email"])
            return redirect(reverse("portal-sign-in", query={"asked": 1}))
        except services.TooOften as error:
            form.add_error(None, str(error))
            status = error.status
    asked = "asked" in request.GET and not form.is_bound
    return portal_page(request, "sign_in", {"form": form, "asked": asked, "minutes": services.LINK_MINUTES}, status)


@for_anyone
def link(request: HttpRequest, token: str) -> HttpResponse:
    """Only the button uses the link up, since mail scanners open every address in a mail."""
    if request.method == "POST" and (secret := services.use_link(token)):
        services.end_session(request.COOKIES.get(COOKIE, ""))
        response = redirect("portal")
        secure = portal_address(Laboratory.current()).startswith("https:")
        response.set_cookie(COOKIE, secret, path=PREFIX, secure=secure, httponly=True, samesite="Lax")
        return response
    found = services.unused_link(token)
    if not found and signed_in_contacts(request):
        return redirect("portal")
    return portal_page(request, "link", {"sign_in": found, "minutes": services.LINK_MINUTES}, 200 if found else 410)


@for_anyone
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    services.end_session(request.COOKIES.get(COOKIE, ""))
    response = redirect("portal-sign-in")
    response.delete_cookie(COOKIE, path=PREFIX)
    return response
