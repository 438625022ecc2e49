"""Base classes for the API's views and serializers, and the handling of ETags."""

from collections.abc import Mapping
from typing import Any, cast

from django.utils.translation import gettext
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from calibration_lab.api.errors import PreconditionFailed, PreconditionRequired
from laboratory.errors import Stale
from laboratory.models import User
from laboratory.pages import whole_number
from laboratory.rights import Right, require


def if_match_header(*, required: bool = True) -> OpenApiParameter:
    description = 'The ETag of what you saw, such as `"3"`.'
    return OpenApiParameter("If-Match", str, OpenApiParameter.HEADER, required=required, description=description)


def response_with_etag(data: Any, version: int, status: int = 200) -> Response:
    return Response(data, status=status, headers={"ETag": f'"{version}"'})


class StrictSerializer(serializers.Serializer):
    """A misspelt name is refused, so that no value is dropped unseen."""

    def to_internal_value(self, data: Any) -> Any:
        unknown = [name for name in data if name not in self.fields] if isinstance(data, Mapping) else []
        if unknown:
            known = ", ".join(name for name, field in self.fields.items() if not field.read_only)
            raise serializers.ValidationError(
                {unknown[0]: gettext("Unknown name. Known names: %(known)s.") % {"known": known}}
            )
        return super().to_internal_value(data)


class ReasonSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=500)


class IdField(serializers.PrimaryKeyRelatedField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(min_value=1, max_value=2**53), **kwargs)


class ApiViewSet(viewsets.GenericViewSet):
    lookup_value_regex = "[0-9]{1,18}"
    # By action, so that a caller without the right is told so before the body is read. The service checks again.
    rights: Mapping[str, Right] = {}

    @property
    def actor(self) -> User:
        return cast(User, self.request.user)

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if self.action in self.rights:
            require(self.actor, self.rights[self.action])

    def handle_exception(self, exc: Exception) -> Response:
        conditional = isinstance(exc, Stale) and "If-Match" in self.request.headers
        return super().handle_exception(PreconditionFailed(str(exc)) if conditional else exc)

    def validated_body(self, serializer: type[serializers.Serializer], **options: Any) -> dict[str, Any]:
        checked = serializer(data=self.request.data, **options)
        checked.is_valid(raise_exception=True)
        return dict(checked.validated_data)

    def if_match_version(self) -> int | None:
        tag = self.request.headers.get("If-Match")
        return None if tag is None else whole_number(tag.strip().removeprefix("W/").strip('"'))

    def required_if_match_version(self) -> int:
        if (version := self.if_match_version()) is None:
            raise PreconditionRequired(gettext("Send the ETag of what you are changing as If-Match."))
        return version
