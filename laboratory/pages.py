"""What every page is built with."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.paginator import Page, Paginator
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from laboratory.models import Laboratory, User
from laboratory.rights import Right, require, rights

PAGE_SIZE = 50


class StaffRequest(HttpRequest):
    """The request of a view behind the sign-in."""

    user: User


class FormRenderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


def current_laboratory(request: HttpRequest) -> Laboratory | None:
    """Read once for a request. There is none before the set-up."""
    if "laboratory" not in vars(request):
        vars(request)["laboratory"] = Laboratory.objects.first()
    return vars(request)["laboratory"]


def laboratory_context(request: HttpRequest) -> dict[str, Any]:
    """`{% if may.review %}` asks for a right."""
    user = getattr(request, "user", None)
    held = rights(user) if isinstance(user, User) else set()
    return {"laboratory": current_laboratory(request), "may": {right.value: True for right in held}}


def needs(right: Right) -> Callable[[Callable[..., HttpResponseBase]], Callable[..., HttpResponseBase]]:
    """For a page that is of no use without the right. The service behind it checks again."""

    def decorate(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
        @wraps(view)
        def guarded(request: StaffRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require(request.user, right)
            return view(request, *args, **kwargs)

        return guarded

    return decorate


def page_of(request: HttpRequest, items: Any) -> Page[Any]:
    """Goes with `parts/pager.html`."""
    return Paginator(items, PAGE_SIZE).get_page(request.GET.get("page"))


def error_page(request: HttpRequest, message: str, status: int) -> HttpResponse:
    return render(request, "error.html", {"message": message}, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, _("There is nothing at this address."), 404)
