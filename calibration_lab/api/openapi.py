"""The OpenAPI description and its page."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers

from calibration_lab.api.errors import ErrorSerializer
from laboratory.middleware import POLICY


class RefusalSerializer(serializers.Serializer):
    errors = ErrorSerializer(many=True)  # type: ignore[assignment]


class Schema(AutoSchema):
    def _get_response_bodies(self, direction: Any = "response") -> Any:
        refused = OpenApiResponse(RefusalSerializer, "Refused. Nothing was stored.")
        unavailable = OpenApiResponse(RefusalSerializer, "The database is away. Send it again with the same key.")
        return super()._get_response_bodies(direction) | {
            status: self._get_response_for_code(response, status, ["application/json"])
            for status, response in (("4XX", refused), ("503", unavailable))
        }


@login_not_required
def docs(request: HttpRequest) -> HttpResponse:
    response = render(request, "api/docs.html")
    # Swagger UI sets styles from its script.
    response["Content-Security-Policy"] = POLICY.replace("style-src 'self'", "style-src 'self' 'unsafe-inline'")
    return response
