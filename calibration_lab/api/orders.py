"""Orders: their instruments, approving them together, and delivery."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration_lab.api.base import ApiViewSet, IdField, StrictSerializer, if_match_header, response_with_etag
from calibration_lab.api.register import EntrySerializer
from instruments.models import CalibrationSession, Customer, Instrument, WorkInstruction
from laboratory.forms import editable_fields
from laboratory.rights import Right
from orders.approving.services import approve_together
from orders.contacts.services import save_contact
from orders.delivery.listing import listed_deliveries
from orders.delivery.services import hand_over, send_certificates
from orders.delivery.views import zip_download
from orders.models import Contact, Order, OrderItem
from orders.receiving import services


class ItemSerializer(serializers.Serializer):
    instrument = serializers.IntegerField(source="instrument_id")
    serial_number = serializers.CharField(source="instrument.serial_number")
    session = serializers.IntegerField(source="session_id", allow_null=True)
    status = serializers.CharField(source="session_status", allow_null=True, help_text="Of the session.")
    stage = serializers.ChoiceField(OrderItem.Stage.choices)
    certificate = serializers.IntegerField(source="certificate_id", allow_null=True)


class DeliverySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    recipient = serializers.CharField(allow_blank=True)
    email = serializers.CharField(allow_blank=True)
    certificates = serializers.SerializerMethodField()
    sent_at = serializers.DateTimeField(allow_null=True)
    error = serializers.CharField(source="job_error", allow_null=True, allow_blank=True)

    def get_certificates(self, delivery: Any) -> list[int]:
        return [enclosure.certificate_id for enclosure in delivery.enclosures.all()]


class ListedOrderSerializer(EntrySerializer):
    number = serializers.CharField(read_only=True)

    class Meta:
        model = Order
        fields = ["id", "number", "version", "status", *editable_fields(Order), "reason"]


class OrderSerializer(ListedOrderSerializer):
    items = serializers.SerializerMethodField()
    deliveries = serializers.SerializerMethodField()

    class Meta(ListedOrderSerializer.Meta):
        fields = [*ListedOrderSerializer.Meta.fields, "items", "deliveries"]

    @extend_schema_field(ItemSerializer(many=True))
    def get_items(self, order: Order) -> Any:
        return ItemSerializer(order.items.with_stage().select_related("instrument"), many=True).data

    @extend_schema_field(DeliverySerializer(many=True))
    def get_deliveries(self, order: Order) -> Any:
        return DeliverySerializer(listed_deliveries(order.deliveries.filter(is_cancelled=False)), many=True).data


class NewItemsSerializer(StrictSerializer):
    like = IdField(queryset=CalibrationSession.objects.all(), required=False, help_text="A session's id.")
    instruction = IdField(queryset=WorkInstruction.objects.all(), required=False)
    serial_numbers = serializers.ListField(
        child=serializers.CharField(max_length=100), max_length=services.MAX_ITEMS, required=False
    )
    instruments = serializers.ListField(
        child=IdField(queryset=Instrument.objects.all()), max_length=services.MAX_ITEMS, required=False
    )

    def validate(self, sent: dict[str, Any]) -> dict[str, Any]:
        if "like" in sent and "instruction" in sent:
            raise serializers.ValidationError({"instruction": gettext("Give `like` or `instruction`, not both.")})
        if bool(sent.get("serial_numbers")) == bool(sent.get("instruments")):
            raise serializers.ValidationError(
                {"serial_numbers": gettext("Give either `serial_numbers` or `instruments`.")}
            )
        return sent


class JointApprovalSerializer(StrictSerializer):
    password = serializers.CharField(trim_whitespace=False, write_only=True)
    sessions = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**53), allow_empty=False, max_length=services.MAX_ITEMS
    )
    digests = serializers.DictField(
        child=serializers.CharField(),
        required=False,
        help_text="By session. Without one, it must be as it was submitted.",
    )


class ApprovedSerializer(serializers.Serializer):
    session = serializers.IntegerField(source="session_id")
    certificate = serializers.IntegerField(source="pk")
    number = serializers.CharField()


class NotApprovedSerializer(serializers.Serializer):
    session = serializers.IntegerField()
    message = serializers.CharField()


class ApprovalsSerializer(serializers.Serializer):
    approved = ApprovedSerializer(many=True)
    not_approved = NotApprovedSerializer(many=True)


class DeliveringSerializer(StrictSerializer):
    again = serializers.BooleanField(default=False, help_text="Also to those who have been sent them before.")
    received_by = serializers.CharField(
        max_length=200, required=False, help_text="Records a handing over; no mail goes."
    )


def _response(order: Order, status: int = 200) -> Response:
    order = Order.objects.get(pk=order.pk)
    return response_with_etag(OrderSerializer(order).data, order.version, status)


class Orders(mixins.ListModelMixin, ApiViewSet):
    """Orders."""

    queryset = Order.objects.all()
    filterset_fields = ["customer", "status", "reference"]
    rights = {
        **dict.fromkeys(("create", "partial_update", "items", "deliver"), Right.REGISTER),
        "approve": Right.REVIEW,
    }

    def get_serializer_class(self) -> type[ListedOrderSerializer]:
        return ListedOrderSerializer if self.action == "list" else OrderSerializer

    def retrieve(self, request: Request, pk: str) -> Response:
        return _response(self.get_object())

    def create(self, request: Request) -> Response:
        sent = self.validated_body(OrderSerializer)
        reason = sent.pop("reason", "")
        return _response(services.save_order(self.actor, Order(**sent), reason), 201)

    @extend_schema(parameters=[if_match_header()])
    def partial_update(self, request: Request, pk: str) -> Response:
        order, sent = self.get_object(), self.validated_body(OrderSerializer, partial=True)
        reason = sent.pop("reason", "")
        for name, value in (sent | {"version": self.required_if_match_version()}).items():
            setattr(order, name, value)
        return _response(services.save_order(self.actor, order, reason))

    @extend_schema(request=NewItemsSerializer, responses={201: OrderSerializer})
    @action(["post"], detail=True)
    def items(self, request: Request, pk: str) -> Response:
        """Adds instruments, registers those that are new, and opens a sheet for each. Sent twice, it adds nothing."""
        order, sent = self.get_object(), self.validated_body(NewItemsSerializer)
        pattern = sent.get("like") or sent.get("instruction")
        if sent.get("instruments"):
            services.add_instruments(self.actor, order, sent["instruments"], pattern)
        else:
            services.add_serial_numbers(self.actor, order, sent["serial_numbers"], pattern)
        return _response(order, 201)

    @extend_schema(request=JointApprovalSerializer, responses=ApprovalsSerializer)
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: str) -> Response:
        """Approves those of the sessions that need no justification, and lists the others."""
        order, sent = self.get_object(), self.validated_body(JointApprovalSerializer)
        given = sent.get("digests", {})
        if stray := sorted(given.keys() - set(map(str, sent["sessions"]))):
            raise serializers.ValidationError(
                {"digests": gettext("%(name)s is not among `sessions`.") % {"name": stray[0]}}
            )
        digests = {session: given.get(str(session)) for session in sent["sessions"]}
        done = approve_together(self.actor, order, sent["password"], digests, request._request)
        others = [{"session": session.pk, "message": cause} for session, cause in done.refused]
        return Response(ApprovalsSerializer({"approved": done.issued, "not_approved": others}).data)

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    @action(detail=True)
    def certificates(self, request: Request, pk: str) -> HttpResponse:
        """A zip of the valid certificates' PDFs and DCCs."""
        return zip_download(self.get_object())

    @extend_schema(request=DeliveringSerializer, responses={202: OrderSerializer})
    @action(["post"], detail=True)
    def deliver(self, request: Request, pk: str) -> Response:
        """Has a worker mail the valid certificates to the customer's contacts. `deliveries` says what has gone."""
        order, sent = self.get_object(), self.validated_body(DeliveringSerializer)
        if "received_by" in sent:
            hand_over(self.actor, order, sent["received_by"])
        else:
            send_certificates(self.actor, order, again=sent["again"])
        return _response(order, 202)


class ContactSerializer(EntrySerializer):
    customer = IdField(queryset=Customer.objects.all())

    class Meta:
        model = Contact
        fields = ["id", "version", "customer", *editable_fields(Contact), "reason"]


class Contacts(mixins.ListModelMixin, ApiViewSet):
    """The people at a customer who get its mail."""

    queryset = Contact.objects.all()
    serializer_class = ContactSerializer
    filterset_fields = ["customer"]
    rights = dict.fromkeys(("create", "partial_update"), Right.REGISTER)

    def _saved(self, contact: Contact, sent: dict[str, Any], status: int) -> Response:
        reason = sent.pop("reason", "")
        if contact.pk and sent.pop("customer", contact.customer) != contact.customer:
            raise serializers.ValidationError(
                {"customer": gettext("A contact stays with its customer. Add a new one.")}
            )
        for name, value in sent.items():
            setattr(contact, name, value)
        contact = save_contact(self.actor, contact, reason)
        return response_with_etag(ContactSerializer(contact).data, contact.version, status)

    def retrieve(self, request: Request, pk: str) -> Response:
        contact = self.get_object()
        return response_with_etag(ContactSerializer(contact).data, contact.version)

    def create(self, request: Request) -> Response:
        return self._saved(Contact(), self.validated_body(ContactSerializer), 201)

    @extend_schema(parameters=[if_match_header()])
    def partial_update(self, request: Request, pk: str) -> Response:
        contact, sent = self.get_object(), self.validated_body(ContactSerializer, partial=True)
        return self._saved(contact, sent | {"version": self.required_if_match_version()}, 200)
