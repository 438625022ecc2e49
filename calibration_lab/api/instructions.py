"""Work instructions."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration_lab.api.base import (
    ApiViewSet,
    IdField,
    ReasonSerializer,
    StrictSerializer,
    if_match_header,
    response_with_etag,
)
from calibration_lab.api.session_serializers import SpecificationSerializer
from instruments.instructions import services
from instruments.models import CalibrationSession, WorkInstruction
from laboratory.forms import editable_fields
from laboratory.rights import Right

Status = WorkInstruction.Status


class InstructionSerializer(StrictSerializer, serializers.ModelSerializer):
    status = serializers.ChoiceField(Status.choices, read_only=True)
    approved_by = serializers.CharField(read_only=True, allow_null=True)
    parameters = serializers.DictField(required=False)
    tables = serializers.DictField(required=False, help_text="Rows by table. Without any, `plan_options` lay them out.")
    plan_options = serializers.DictField(required=False)
    specification = SpecificationSerializer(required=False, allow_null=True)
    standards = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**53), required=False, max_length=500
    )

    class Meta:
        model = WorkInstruction
        fields = [
            *("id", "version", "status", *editable_fields(WorkInstruction)),
            *("parameters", "tables", "plan_options", "specification", "standards", "approved_by", "approved_at"),
        ]
        validators: list[Any] = []  # the service says which revision is in the way


class NewInstructionSerializer(InstructionSerializer):
    session = IdField(
        queryset=CalibrationSession.objects.all(),
        required=False,
        help_text="A calibration to take all from that is not given, in place of `procedure`.",
    )

    class Meta(InstructionSerializer.Meta):
        fields = [*InstructionSerializer.Meta.fields, "session"]
        extra_kwargs = {"procedure": {"required": False}}


class InstructionFilter(filters.FilterSet):
    status = filters.ChoiceFilter(choices=Status.choices, method="with_status")

    class Meta:
        model = WorkInstruction
        fields = ["code", "procedure"]

    def with_status(self, rows: Any, _name: str, status: str) -> Any:
        if status == Status.WITHDRAWN:
            return rows.exclude(withdrawal=None)
        rows = rows.filter(withdrawal=None, approved_at__isnull=status == Status.DRAFT)
        return rows if status == Status.DRAFT else rows.filter(has_successor=status == Status.SUPERSEDED)


class Instructions(mixins.ListModelMixin, ApiViewSet):
    """The laboratory's work instructions. Each revision has an id of its own."""

    queryset = WorkInstruction.objects.listed()
    serializer_class = InstructionSerializer
    filterset_class = InstructionFilter
    rights = {
        **dict.fromkeys(("create", "partial_update", "revise", "withdraw"), Right.EVALUATE),
        "approve": Right.REVIEW,
    }

    def _response(self, instruction: WorkInstruction, status: int = 200) -> Response:
        current = self.get_queryset().get(pk=instruction.pk)
        return response_with_etag(InstructionSerializer(current).data, current.version, status)

    def retrieve(self, request: Request, pk: str) -> Response:
        return self._response(self.get_object())

    @extend_schema(request=NewInstructionSerializer, responses={201: InstructionSerializer})
    def create(self, request: Request) -> Response:
        """Writes a draft."""
        fields = self.validated_body(NewInstructionSerializer)
        if session := fields.pop("session", None):
            return self._response(services.save_as_instruction(self.actor, session, **fields), 201)
        return self._response(services.save_instruction(self.actor, WorkInstruction(**fields)), 201)

    @extend_schema(parameters=[if_match_header()])
    def partial_update(self, request: Request, pk: str) -> Response:
        """Changes a draft."""
        draft, fields = self.get_object(), self.validated_body(InstructionSerializer, partial=True)
        for name, value in (fields | {"version": self.required_if_match_version()}).items():
            setattr(draft, name, value)
        return self._response(services.save_instruction(self.actor, draft))

    @extend_schema(request=None, responses={201: InstructionSerializer})
    @action(["post"], detail=True)
    def revise(self, request: Request, pk: str) -> Response:
        """Gives the draft of the next revision."""
        return self._response(services.revise_instruction(self.actor, self.get_object()), 201)

    @extend_schema(request=None, parameters=[if_match_header(required=False)])
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: str) -> Response:
        """Puts a draft in force."""
        based_on = self.if_match_version()
        return self._response(services.approve_instruction(self.actor, self.get_object(), based_on=based_on))

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Takes it out of use. An approved one takes a quality manager."""
        instruction = self.get_object()
        services.check_may_withdraw(self.actor, instruction)
        reason = self.validated_body(ReasonSerializer)["reason"]
        return self._response(services.withdraw_instruction(self.actor, instruction, reason))
