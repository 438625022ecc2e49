"""Every refusal has one shape: `{"errors": [{"code", "message", "table", "row", "column"}]}`."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, RequestDataTooBig, SuspiciousOperation
from django.core.exceptions import ValidationError as ModelError
from django.http import Http404
from django.utils.translation import gettext
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from certificates.issuing.services import NotReleased
from laboratory.errors import Refused, error_entry
from uncertainty.errors import InputError, Problem
from uncertainty.text import plain


class TooLarge(Refused):
    status = 413
    code = "too_large"


class PreconditionRequired(Refused):
    status = 428
    code = "precondition_required"


class PreconditionFailed(Refused):
    status = 412
    code = "stale"


class ErrorSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    table = serializers.CharField(allow_null=True, allow_blank=True)
    row = serializers.IntegerField(allow_null=True, help_text="Counted from 1; in a push, among the rows sent.")
    column = serializers.CharField(allow_null=True, allow_blank=True, help_text="Or the field, or the release check.")


def problem_error(problem: Problem) -> dict[str, Any]:
    return error_entry("invalid", plain(problem.cause), problem.column) | {"table": problem.table, "row": problem.row}


def _flattened(detail: Any, column: str | None = None) -> Iterator[dict[str, Any]]:
    if isinstance(detail, dict):
        for name, part in detail.items():
            general = name in (NON_FIELD_ERRORS, "non_field_errors", "detail")
            yield from _flattened(part, column if general else f"{column}.{name}" if column else str(name))
    elif isinstance(detail, list):
        for part in detail:
            yield from _flattened(part, column)
    else:
        yield error_entry(getattr(detail, "code", None) or "invalid", detail, column)


def _status_and_errors(raised: Exception) -> tuple[int, list[dict[str, Any]]] | None:
    if isinstance(raised, NotReleased):
        return raised.status, [
            error_entry(raised.code, raised.explanation(check), check.name) for check in raised.checks
        ]
    if isinstance(raised, Refused):
        return raised.status, [error_entry(raised.code, raised)]
    if isinstance(raised, InputError):
        return 400, [problem_error(problem) for problem in raised.problems]
    if isinstance(raised, ModelError):
        return 400, list(_flattened(serializers.as_serializer_error(raised)))
    if isinstance(raised, RecursionError):
        return 400, [error_entry("invalid", gettext("This is nested too deeply."))]
    if isinstance(raised, SuspiciousOperation):
        return (
            (413, [error_entry("too_large", raised)])
            if isinstance(raised, RequestDataTooBig)
            else (400, [error_entry("invalid", raised)])
        )
    return None


def handle(raised: Exception, context: dict[str, Any]) -> Response | None:
    if own := _status_and_errors(raised):
        return Response({"errors": own[1]}, status=own[0])
    if isinstance(raised, Http404):
        raised = exceptions.NotFound(gettext("There is nothing at this address."))
    response = exception_handler(raised, context)
    if response is not None:
        response.data = {"errors": list(_flattened(response.data))}
    return response
