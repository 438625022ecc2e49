from django.db.models import F, QuerySet
from django.http import HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration_lab.api.base import ApiViewSet, ReasonSerializer
from calibration_lab.api.session_serializers import SessionSerializer
from certificates.amendment import services as amendment
from certificates.amendment.parts import PARTS
from certificates.files.downloads import dcc_download, pdf_download
from certificates.models import Certificate
from certificates.models.issued import CertificateQuerySet
from laboratory.rights import Right


class CertificateSerializer(serializers.ModelSerializer):
    status = serializers.ChoiceField(Certificate.Status.values, read_only=True)
    sha256 = serializers.CharField(allow_null=True, read_only=True, help_text="Of the PDF, once it is made.")

    class Meta:
        model = Certificate
        fields = [
            *("id", "number", "status", "issued_on", "measured_on", "procedure", "session", "instrument"),
            *("serial_number", "customer_name", "replaces", "sha256"),
        ]


class AmendmentSerializer(ReasonSerializer):
    from_register = serializers.ListField(
        child=serializers.ChoiceField(list(PARTS)),
        required=False,
        help_text="The parts to print as today's records have them. The others stay as the original printed them.",
    )


def certificates_with_hash() -> QuerySet[Certificate]:
    return Certificate.objects.listed().defer("summary").annotate(sha256=F("files__pdf_sha256"))


class CertificateFilter(filters.FilterSet):
    status = filters.ChoiceFilter(choices=Certificate.Status.choices, method="with_status")
    issued_since = filters.DateFilter("issued_on", "gte")

    class Meta:
        model = Certificate
        fields = ["number", "session", "instrument", "serial_number", "procedure"]

    def with_status(self, rows: CertificateQuerySet, _name: str, status: str) -> CertificateQuerySet:
        return rows.with_status(status)


class Certificates(mixins.ListModelMixin, mixins.RetrieveModelMixin, ApiViewSet):
    """Issued certificates."""

    queryset = certificates_with_hash()
    serializer_class = CertificateSerializer
    filterset_class = CertificateFilter
    rights = dict.fromkeys(("amend", "withdraw"), Right.REVIEW)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The sealed PDF. Just after approval, the answer waits until it is made."""
        return pdf_download(self.get_object())

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.BINARY})
    @action(detail=True)
    def dcc(self, request: Request, pk: str) -> HttpResponse:
        """The Digital Calibration Certificate. A test report has none."""
        return dcc_download(self.get_object())

    @extend_schema(request=AmendmentSerializer, responses={201: SessionSerializer})
    @action(["post"], detail=True)
    def amend(self, request: Request, pk: str) -> Response:
        """Opens a draft with the same readings. Its certificate will replace this one."""
        draft = amendment.amend(self.actor, self.get_object(), **self.validated_body(AmendmentSerializer))
        return Response(SessionSerializer(draft).data, status=201)

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Declares it void."""
        amendment.withdraw(self.actor, self.get_object(), self.validated_body(ReasonSerializer)["reason"])
        return self.retrieve(request)
