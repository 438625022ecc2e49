"""The serializers of `sessions/`."""

from typing import Any

from rest_framework import serializers

from calibration_lab.api.base import IdField, StrictSerializer
from certificates.models import Certificate
from instruments.models import CalibrationSession, Instrument, Standard, WorkInstruction
from instruments.readings.rows import current_parameters
from uncertainty.decimals import decimal_text
from uncertainty.errors import refusal
from uncertainty.procedures import all_procedures
from uncertainty.reporting.limits import MAX_LENGTH, with_decimal_points
from uncertainty.reporting.terms import JUDGED, RULES, Terms
from uncertainty.text import _
from uncertainty.units import conversion
from uncertainty.with_unit import number_in, split_unit


class SpecificationSerializer(StrictSerializer):
    name = serializers.CharField(max_length=200, required=False, allow_blank=True)
    limits = serializers.CharField(
        max_length=MAX_LENGTH,
        required=False,
        allow_blank=True,
        help_text="Such as `±(0.1 % + 2 mg)`, in place of `lower`, `upper`, `relative` and `unit`.",
    )
    lower = serializers.CharField(required=False, allow_null=True, help_text="With its sign.")
    upper = serializers.CharField(required=False, allow_null=True)
    relative = serializers.BooleanField(required=False, help_text="The limits are fractions of each load.")
    unit = serializers.CharField(max_length=30, required=False, allow_blank=True)
    rule = serializers.ChoiceField(list(RULES), required=False)
    guard_factor = serializers.CharField(required=False, help_text="The guard band as a multiple of U.")
    judged = serializers.ChoiceField(list(JUDGED), required=False, help_text="Each single value, or only their mean.")
    statement = serializers.IntegerField(min_value=0, max_value=100, required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> Any:
        ends = {name: attrs[name] for name in ("lower", "upper") if attrs.get(name)}
        own_units = [split_unit(end)[1] for end in ends.values()]
        if not (attrs.get("unit") or attrs.get("relative")) and any(own_units):
            attrs["unit"] = next(filter(None, own_units))
        unit = "" if attrs.get("relative") else attrs.get("unit", "")
        if shifting := next((own for own in own_units if own and conversion(own, unit)[1]), ""):
            # A limit may be a temperature or a difference of two.
            raise refusal(_("Write the number alone, without “%(unit)s”.", unit=shifting))
        numbers = {name: number_in(unit, end) for name, end in ends.items()}
        numbers |= {"guard_factor": decimal_text(attrs["guard_factor"])} if attrs.get("guard_factor") else {}
        numbers["limits"] = with_decimal_points(attrs.get("limits", ""))
        return Terms.from_json({"specification": attrs | numbers}).to_json()["specification"]


class DetailsSerializer(StrictSerializer, serializers.ModelSerializer):
    specification = SpecificationSerializer(required=False, allow_null=True)
    instruction = IdField(queryset=WorkInstruction.objects.all(), required=False, allow_null=True)

    class Meta:
        model = CalibrationSession
        fields = [*CalibrationSession.DETAILS, "specification", "instruction"]
        extra_kwargs = {"measured_on": {"required": False}, "certificate_format": {"required": False}}


class OpeningSerializer(DetailsSerializer):
    instrument = IdField(queryset=Instrument.objects.all())
    procedure = serializers.ChoiceField(
        list(all_procedures()), required=False, help_text="Needed without `instruction`."
    )
    standards = IdField(queryset=Standard.objects.all(), many=True, required=False)
    parameters = serializers.DictField(required=False)
    tables = serializers.DictField(required=False, help_text="Rows to start with, by table.")
    lay_out = serializers.BooleanField(required=False, help_text="Lay out empty rows, as the browser does.")
    plan_options = serializers.DictField(required=False)

    def validate(self, attrs: dict[str, Any]) -> Any:
        if not (attrs.get("procedure") or attrs.get("instruction")):
            raise serializers.ValidationError({"procedure": self.error_messages["required"]}, "required")
        return attrs

    class Meta(DetailsSerializer.Meta):
        fields = [
            *("instrument", "procedure", "standards", "parameters", "tables", "lay_out", "plan_options"),
            *DetailsSerializer.Meta.fields,
        ]


class ListedSessionSerializer(DetailsSerializer):
    class Meta(DetailsSerializer.Meta):
        fields = [
            *("id", "version", "status", "procedure", "instrument", "evaluation", "amends", "as_found_for"),
            *("opened_at", "submitted_at", "rejection_reason", *DetailsSerializer.Meta.fields),
        ]


class SessionSerializer(ListedSessionSerializer):
    parameters = serializers.SerializerMethodField()
    standards = serializers.SerializerMethodField()
    certificate = serializers.SerializerMethodField()

    class Meta(ListedSessionSerializer.Meta):
        fields = [*ListedSessionSerializer.Meta.fields, "parameters", "standards", "certificate"]

    def get_parameters(self, session: CalibrationSession) -> dict[str, str]:
        return current_parameters(session)

    def get_standards(self, session: CalibrationSession) -> list[int]:
        return list(session.standards.values_list("standard", flat=True))

    def get_certificate(self, session: CalibrationSession) -> int | None:
        return Certificate.objects.filter(session=session).values_list("pk", flat=True).first()


class AdjustmentSerializer(StrictSerializer):
    parameters = serializers.DictField(required=False, help_text="For the new session, such as how it was adjusted.")


class ApprovalSerializer(StrictSerializer):
    password = serializers.CharField(trim_whitespace=False, max_length=200, write_only=True)
    justifications = serializers.DictField(
        child=serializers.CharField(max_length=2000), required=False, help_text="By the name of the release check."
    )
    digest = serializers.CharField(
        max_length=64,
        required=False,
        help_text="From the checks that you reviewed. Without it, nothing may have changed since submitting.",
    )


class CheckSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    outcome = serializers.ChoiceField(["passed", "needs_justification", "blocked"])
    findings = serializers.ListField(child=serializers.CharField())
    note = serializers.CharField(allow_blank=True)


class CheckListSerializer(serializers.Serializer):
    next = serializers.CharField(allow_null=True)
    results = CheckSerializer(many=True)
    digest = serializers.CharField(help_text="Of all that will be printed and of the findings, for the approval.")
    changes = serializers.CharField(allow_blank=True, help_text="To what will be printed, since it was submitted.")
