"""Calibration sessions and their workflow."""

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration_lab.api import session_serializers as serializers
from calibration_lab.api.base import ApiViewSet, ReasonSerializer, if_match_header, response_with_etag
from calibration_lab.api.certificates import CertificateSerializer, certificates_with_hash
from calibration_lab.api.evaluations import EvaluationSerializer
from certificates.issuing import services as issuing
from certificates.issuing.checks import release_checks
from certificates.issuing.content import draft_of
from certificates.issuing.differences import summary_of
from certificates.issuing.dossier import Dossier
from instruments.models import CalibrationSession
from instruments.opening.services import open_by_instruction
from instruments.planning.services import adjust_now, open_session
from instruments.readings.rows import current_document
from instruments.sessions import services as workflow
from instruments.sessions.services import change_details
from laboratory.rights import Right, rights


class SessionFilter(filters.FilterSet):
    serial_number = filters.CharFilter("instrument__serial_number")

    class Meta:
        model = CalibrationSession
        fields = ["status", "procedure", "instruction", "instrument", "order_number"]


def _response(session: CalibrationSession, status: int = 200) -> Response:
    return response_with_etag(serializers.SessionSerializer(session).data, session.version, status)


@extend_schema_view(list=extend_schema(responses=serializers.ListedSessionSerializer))
class Sessions(mixins.ListModelMixin, ApiViewSet):
    """Calibration sessions."""

    queryset = CalibrationSession.objects.all()
    filterset_class = SessionFilter
    rights = {
        **dict.fromkeys(("create", "partial_update", "submit", "recall", "discard"), Right.CALIBRATE),
        **dict.fromkeys(("adjust", "undo_adjustment"), Right.CALIBRATE),
        **dict.fromkeys(("approve", "reject"), Right.REVIEW),
        "evaluate": Right.EVALUATE,
    }

    def get_serializer_class(self) -> type[serializers.ListedSessionSerializer]:
        return serializers.ListedSessionSerializer if self.action == "list" else serializers.SessionSerializer

    def retrieve(self, request: Request, pk: str) -> Response:
        return _response(self.get_object())

    @extend_schema(request=serializers.OpeningSerializer, responses={201: serializers.SessionSerializer})
    def create(self, request: Request) -> Response:
        """Opens a draft. What is not given is taken from the instruction, the instrument and the standards."""
        given = self.validated_body(serializers.OpeningSerializer)
        if given.get("instruction"):
            return _response(open_by_instruction(self.actor, **given), 201)
        return _response(open_session(self.actor, **{"lay_out": False} | given), 201)

    @extend_schema(request=serializers.DetailsSerializer, parameters=[if_match_header()])
    def partial_update(self, request: Request, pk: str) -> Response:
        """Changes a draft's details. Its parameters are the reading `parameters-1`."""
        session = self.get_object()
        for name, value in (
            self.validated_body(serializers.DetailsSerializer, partial=True)
            | {"version": self.required_if_match_version()}
        ).items():
            setattr(session, name, value)
        return _response(change_details(self.actor, session))

    @extend_schema(request=None, responses={202: EvaluationSerializer})
    @action(["post"], detail=True)
    def evaluate(self, request: Request, pk: str) -> Response:
        """Has a worker evaluate the readings as they stand."""
        evaluation = workflow.evaluate_session(self.actor, self.get_object())
        return Response(EvaluationSerializer(evaluation).data, status=202)

    @extend_schema(responses=dict)
    @action(detail=True)
    def document(self, request: Request, pk: str) -> Response:
        """The calibration file of the readings as they stand."""
        return Response(current_document(self.get_object()))

    @extend_schema(responses=serializers.CheckListSerializer)
    @action(detail=True)
    def checks(self, request: Request, pk: str) -> Response:
        """The release checks."""
        session = self.get_object()
        approver = self.actor if Right.REVIEW in rights(self.actor) and not session.is_draft else None
        dossier = Dossier.of(session, draft_of(session))
        changes = dossier.changes_since_submission() if session.status == session.Status.IN_REVIEW else []
        found = release_checks(session, dossier.content, approver)
        listed = {"next": None, "results": found, "digest": dossier.digest, "changes": summary_of(changes)}
        return Response(serializers.CheckListSerializer(listed).data)

    @extend_schema(request=serializers.AdjustmentSerializer, responses={201: serializers.SessionSerializer})
    @action(["post"], detail=True)
    def adjust(self, request: Request, pk: str) -> Response:
        """Keeps the readings as found, and answers with a new session for those after adjustment."""
        session, given = self.get_object(), self.validated_body(serializers.AdjustmentSerializer)
        return _response(adjust_now(self.actor, session, given.get("parameters")), 201)

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="undo-adjustment")
    def undo_adjustment(self, request: Request, pk: str) -> Response:
        """Undoes `adjust` while the new session has no reading, and answers with the old one."""
        return _response(workflow.undo_adjustment(self.actor, self.get_object()))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def submit(self, request: Request, pk: str) -> Response:
        """Evaluates the stored readings and freezes them for review."""
        return _response(workflow.submit(self.actor, self.get_object()))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def recall(self, request: Request, pk: str) -> Response:
        """Takes it back from review."""
        return _response(workflow.recall(self.actor, self.get_object()))

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def discard(self, request: Request, pk: str) -> Response:
        """Closes a draft without a certificate."""
        return _response(
            workflow.discard(self.actor, self.get_object(), self.validated_body(ReasonSerializer)["reason"])
        )

    @extend_schema(
        request=serializers.ApprovalSerializer,
        responses={201: CertificateSerializer},
        parameters=[if_match_header(required=False)],
    )
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: str) -> Response:
        """Issues the certificate. It takes a quality manager's token with all their rights, and their password."""
        session, signed = self.get_object(), self.validated_body(serializers.ApprovalSerializer)
        issued = issuing.approve(
            self.actor, session, **signed, based_on=self.if_match_version(), request=request._request
        )
        return Response(CertificateSerializer(certificates_with_hash().get(pk=issued.pk)).data, status=201)

    @extend_schema(request=ReasonSerializer, parameters=[if_match_header(required=False)])
    @action(["post"], detail=True)
    def reject(self, request: Request, pk: str) -> Response:
        """Sends it back to draft."""
        session, reason = self.get_object(), self.validated_body(ReasonSerializer)["reason"]
        return _response(issuing.reject(self.actor, session, reason, based_on=self.if_match_version()))
