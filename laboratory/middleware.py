"""Middleware for the content security policy, error answers, reading, language and time zone, and the idle time-out."""

import logging
import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext

from laboratory.errors import Forbidden, Refused, error_entry
from laboratory.pages import StaffRequest, current_laboratory, error_page
from laboratory.rights import Right, require

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'self'"
)

View = Callable[[HttpRequest], HttpResponse]
logger = logging.getLogger(__name__)


def content_security_policy(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


def wants_json(request: HttpRequest) -> bool:
    return request.path.startswith("/api/") or request.headers.get("Accept", "").startswith("application/json")


def json_error(code: str, message: str, status: int) -> JsonResponse:
    return JsonResponse({"errors": [error_entry(code, message)]}, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = gettext("There is nothing at this address.")
    return json_error("not_found", message, 404) if wants_json(request) else error_page(request, message, 404)


def _refusal(request: HttpRequest, error: Refused) -> HttpResponse:
    if wants_json(request):
        return json_error(error.code, str(error), error.status)
    return error_page(request, str(error), error.status)


class RefusalMiddleware(MiddlewareMixin):
    """Answers a service's refusal, and a database that is away or full, with a clear message."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refused):
            return _refusal(request, error)
        if isinstance(error, OperationalError | InterfaceError):
            return database_unavailable(request, error)
        return None


class ReadingMiddleware(MiddlewareMixin):
    """Keeps an account with no role from every page behind the sign-in, so that a new page cannot forget to."""

    def process_view(self, request: StaffRequest, view: View, *_arguments: object) -> HttpResponse | None:
        if getattr(view, "login_required", True) and not getattr(view, "needs_no_role", False):
            try:
                require(request.user, Right.READ)
            except Forbidden as error:
                return _refusal(request, error)
        return None


def database_unavailable(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.error("The database did not answer: %s", error)
    message = gettext(
        "The database is not available or its disk is full. This change was not confirmed. Try again shortly."
    )
    if wants_json(request):
        response: HttpResponse = json_error("unavailable", message, 503)
    else:  # without the request, whose user would be looked up in the database
        response = HttpResponse(render_to_string("error.html", {"message": message}), status=503)
    response["Retry-After"] = "5"
    return response


def local_language_and_time(get_response: View) -> View:
    """The user's own language, and the laboratory's time zone. The API answers in UTC."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path.startswith(("/api/", "/health/")):
            return get_response(request)
        try:
            language, laboratory = getattr(request.user, "language", ""), current_laboratory(request)
        except (OperationalError, InterfaceError) as error:
            return database_unavailable(request, error)
        if language:
            translation.activate(language)
        with timezone.override(laboratory.zone if laboratory else None):
            return get_response(request)

    return middleware


def idle_time_out(get_response: View) -> View:
    """Starts the sign-in's lifetime anew when the user acts. A page's own polling does not count."""

    def middleware(request: HttpRequest) -> HttpResponse:
        minute = int(time.time()) // 60
        acted = "X-Background" not in request.headers and not request.path.startswith(("/api/", "/health/"))
        if acted and request.user.is_authenticated and request.session.get("active") != minute:
            request.session["active"] = minute
        return get_response(request)

    return middleware
