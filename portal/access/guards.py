"""Decorators for the portal's views. The staff's session counts for nothing here, nor the portal's there."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.cache import add_never_cache_headers

from orders.models import Contact
from portal.access.services import resume_session
from portal.models import Portal

COOKIE = "portal"
View = Callable[..., HttpResponseBase]


class ContactRequest(HttpRequest):
    contact: Contact  # of the customer that the address names
    contacts: list[Contact]  # all that are signed in


def signed_in_contacts(request: HttpRequest) -> list[Contact]:
    return resume_session(request.COOKIES[COOKIE]) if COOKIE in request.COOKIES else []


def portal_page(request: HttpRequest, name: str, context: dict[str, Any], status: int = 200) -> HttpResponse:
    visitor = {key: getattr(request, key, None) for key in ("contact", "contacts")}
    response = render(request, f"portal/{name}.html", visitor | context, status=status)
    vars(response)["is_portal_page"] = True
    return response


def for_anyone(view: View) -> View:
    """Anyone, while the portal is on."""

    @login_not_required
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        if not Portal.current().is_on:
            raise Http404
        response = view(request, **arguments)
        if not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        response["X-Robots-Tag"] = "noindex"
        return response

    return guarded


def for_contacts(view: View) -> View:
    """A contact of the route's `customer`. The view gets that contact, and never the id from the address."""

    @for_anyone
    @wraps(view)
    def guarded(request: ContactRequest, customer: int, **arguments: Any) -> HttpResponseBase:
        request.contacts = signed_in_contacts(request)
        if not request.contacts:
            return redirect("portal-sign-in")
        contact = next((one for one in request.contacts if one.customer_id == customer), None)
        translation.activate((contact or request.contacts[0]).language)
        if contact is None:
            raise Http404
        request.contact = contact
        return view(request, **arguments)

    return guarded
