from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration_lab.api.base import ApiViewSet
from calibration_lab.api.errors import ErrorSerializer, problem_error
from laboratory.errors import error_entry
from laboratory.rights import Right
from uncertainty.evaluations.services import cancel_evaluation, request_evaluation, retry_evaluation
from uncertainty.models import Evaluation
from uncertainty.procedures import all_procedures
from uncertainty.text import plain


class DocumentSerializer(serializers.Serializer):
    """A calibration file. `procedures/` has the schema of each method's."""

    procedure = serializers.ChoiceField(list(all_procedures()))
    parameters = serializers.DictField(required=False)
    tables = serializers.DictField(required=False)


class EvaluationSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    procedure = serializers.CharField()
    procedure_version = serializers.IntegerField()
    status = serializers.ChoiceField(["pending", "running", "done", "failed"])
    progress = serializers.FloatField()
    results = serializers.DictField(allow_null=True)
    warnings = serializers.SerializerMethodField()
    errors = serializers.SerializerMethodField()  # type: ignore[assignment]

    def get_warnings(self, evaluation: Evaluation) -> list[str]:
        return [plain(warning) for warning in evaluation.warnings]

    @extend_schema_field(ErrorSerializer(many=True))
    def get_errors(self, evaluation: Evaluation) -> list[dict[str, Any]]:
        broke_off = [error_entry("broke_off", evaluation.failure)] if evaluation.failure else []
        return [*map(problem_error, evaluation.problems), *broke_off]


class Evaluations(mixins.RetrieveModelMixin, ApiViewSet):
    """A calibration file and its results. Ask again until the status is `done` or `failed`."""

    queryset = Evaluation.objects.select_related("job").defer("document")
    serializer_class = EvaluationSerializer
    rights = dict.fromkeys(("create", "cancel", "retry"), Right.EVALUATE)

    @extend_schema(request=DocumentSerializer, responses={202: EvaluationSerializer})
    def create(self, request: Request) -> Response:
        """Hands a calibration file to a worker."""
        return Response(EvaluationSerializer(request_evaluation(self.actor, request.data)).data, status=202)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Stops one that has not ended."""
        cancel_evaluation(self.actor, self.get_object())
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def retry(self, request: Request, pk: str) -> Response:
        """Starts afresh one that was cancelled or broke off."""
        retry_evaluation(self.actor, self.get_object())
        return self.retrieve(request)
