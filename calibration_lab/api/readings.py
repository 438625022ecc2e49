"""A session's readings: pushed, listed and corrected."""

import hashlib
from collections.abc import Callable
from functools import cache
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration_lab.api.base import ApiViewSet, StrictSerializer, if_match_header, response_with_etag
from calibration_lab.api.paging import CursorPaging
from calibration_lab.api.parsers import FileParser, JSONParser
from instruments.editing.services import correct_reading
from instruments.importing import File, read_cell
from instruments.importing.session import SessionTarget, SheetTarget
from instruments.importing.whole import WHOLE_SHEET, Whole
from instruments.models import CalibrationSession, Reading
from instruments.pushing.services import Push, push_once, was_pushed
from instruments.readings.locking import still_draft
from laboratory.files import Upload
from laboratory.rights import Right
from uncertainty.procedures.base.calibration import find_table
from uncertainty.procedures.base.declaration import Cells, Field, Table
from uncertainty.text import plain

_SESSION = OpenApiParameter("session", int, "path")
_ONE = [_SESSION, OpenApiParameter("id", str, "path", pattern=r"^\w+-[0-9]+$", description="Such as `steps-3`.")]
_KEY = OpenApiParameter("Idempotency-Key", str, "header", description="New for each push, the same for each retry.")


class ReadingSerializer(serializers.Serializer):
    id = serializers.CharField(source="__str__")
    table = serializers.CharField()
    row = serializers.IntegerField()
    revision = serializers.IntegerField(help_text="What If-Match names.")
    values = serializers.DictField(child=serializers.CharField())
    recorded_by = serializers.CharField(source="recording.recorded_by.username")
    recorded_at = serializers.DateTimeField(source="recording.recorded_at")
    token = serializers.CharField(source="recording.token", allow_null=True)
    rig_time = serializers.CharField(allow_blank=True)
    reason = serializers.CharField(source="recording.reason", allow_blank=True)


class PushSerializer(StrictSerializer):
    table = serializers.CharField(max_length=60)
    # Not a ListField, whose check of each row would take longer than storing it.
    rows = serializers.JSONField(help_text='Objects by column, or `{"reading": …}`; each may have `rig_time`.')
    reason = serializers.CharField(max_length=500, required=False, allow_blank=True)


class FilePushSerializer(serializers.Serializer):
    table = serializers.CharField(max_length=60, help_text="`all` for every table that the file holds.")
    file = serializers.FileField(help_text="Further fields answer the reader's questions, such as `decimal_sign`.")
    reason = serializers.CharField(max_length=500, required=False, allow_blank=True)


class ReceiptSerializer(serializers.Serializer):
    table = serializers.CharField()
    rows = serializers.IntegerField(help_text="How many were filled or added.")
    ids = serializers.ListField(child=serializers.CharField(), help_text="Of the first 100.")
    recording = serializers.IntegerField()
    remarks = serializers.ListField(child=serializers.CharField())


class CorrectionSerializer(StrictSerializer):
    values = serializers.DictField(allow_empty=False, help_text="By column; null clears a cell.")
    reason = serializers.CharField(max_length=500)


class SheetOrderPaging(CursorPaging):
    page_size = 1000
    max_page_size = 10_000

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        return ("position", "row") if request.query_params.get("table") else ("id",)


def _read_rig_cell(field: Field, text: str, parameters: Cells) -> str:
    return read_cell(field, text, parameters, comma_is_decimal=False)


def _read_file(
    session: CalibrationSession, table: Table | None, upload: Upload, answers: dict[str, str]
) -> tuple[dict[str, list[Cells]], list[str]]:
    """The rows by table, and the remarks. Without a table, all that the file holds."""
    file = File(upload.content)
    if table:
        preview = SessionTarget(session, table).read(file, answers)
        return Whole([preview]).confirmed(), [plain(remark) for remark in preview.remarks()]
    sheet = SheetTarget(session)
    whole = sheet.read(answers, lambda one, own, destination: sheet.targets[one.name].read(file, own, destination))
    return whole.confirmed(), [plain(remark) for remark in whole.all_remarks()]


class Readings(mixins.ListModelMixin, ApiViewSet):
    serializer_class = ReadingSerializer
    pagination_class = SheetOrderPaging
    filter_backends = ()
    parser_classes = [JSONParser, FileParser]
    rights = dict.fromkeys(("create", "partial_update"), Right.RECORD)
    queryset = Reading.objects.none()

    def _session(self) -> CalibrationSession:
        return get_object_or_404(CalibrationSession.objects.select_related("instrument"), pk=self.kwargs["session"])

    def get_queryset(self) -> QuerySet[Reading]:
        session = self._session()
        readings = session.readings.current().prefetch_related("recording__recorded_by", "recording__token")
        table = self.request.query_params.get("table")
        return readings.filter(table=session.method.table(table).name) if table else readings

    def get_object(self) -> Reading:
        table, _hyphen, row = self.kwargs["id"].rpartition("-")
        return get_object_or_404(self.get_queryset(), table=table, row=row)

    @extend_schema(parameters=[_SESSION, OpenApiParameter("table", str)])
    def list(self, request: Request, **_path: Any) -> Response:
        """The rows as they stand."""
        return super().list(request)

    @extend_schema(parameters=_ONE)
    def retrieve(self, request: Request, **_path: Any) -> Response:
        """One row, with its revision as the ETag."""
        reading = self.get_object()
        return response_with_etag(ReadingSerializer(reading).data, reading.revision)

    @property
    def _key(self) -> str:
        return self.request.headers.get("Idempotency-Key", "")

    def _push(self, table: str, prepare: Callable[[Table], Push], body: Any) -> Response:
        session_id = int(self.kwargs["session"])
        try:
            answer, replayed = push_once(self.actor, session_id, table, prepare, key=self._key, body=body)
        except CalibrationSession.DoesNotExist:
            raise Http404 from None
        return Response(answer, status=201, headers={"Idempotent-Replayed": "true"} if replayed else None)

    def _push_rows(self) -> Response:
        sent = self.validated_body(PushSerializer)

        def prepare(table: Table) -> Push:
            return Push(table, sent["rows"], reason=sent.get("reason", ""), read_cell=_read_rig_cell)

        return self._push(sent["table"], prepare, sent)

    def _push_file(self) -> Response:
        session, sent = self._session(), self.validated_body(FilePushSerializer)
        upload = Upload(sent["file"].name, sent["file"].read())
        is_whole = sent["table"] == WHOLE_SHEET
        table = session.method.tables[0] if is_whole else find_table(session.method.tables, sent["table"])
        fields = {name: str(value) for name, value in self.request.data.items() if name != "file"}
        body = [fields, hashlib.sha256(upload.content).hexdigest()]

        @cache
        def read() -> Push:
            answers = {name: fields[name] for name in fields if name not in ("table", "reason")}
            tables, remarks = _read_file(still_draft(session), None if is_whole else table, upload, answers)
            (first, rows), *further = ((session.method.table(name), rows) for name, rows in tables.items())
            return Push(first, rows, reason=sent.get("reason", ""), upload=upload, remarks=remarks, further=further)

        if not was_pushed(self.actor, session, self._key, body):
            read()  # a large file takes long, so before the lock
        return self._push(table.name, lambda _table: read(), body)

    @extend_schema(
        request={"application/json": PushSerializer, "multipart/form-data": FilePushSerializer},
        responses={201: ReceiptSerializer},
        parameters=[_SESSION, _KEY],
    )
    def create(self, request: Request, **_path: Any) -> Response:
        """Stores rows, all or nothing. They fill a laid-out sheet's empty readings in order, or else are added."""
        return self._push_file() if request.content_type.startswith("multipart/") else self._push_rows()

    @extend_schema(request={"application/json": CorrectionSerializer}, parameters=[*_ONE, if_match_header()])
    def partial_update(self, request: Request, **_path: Any) -> Response:
        """Corrects one row. The old values stay on record."""
        reading, based_on, sent = (
            self.get_object(),
            self.required_if_match_version(),
            self.validated_body(CorrectionSerializer),
        )
        correct_reading(self.actor, self._session(), reading.table, reading.row, based_on=based_on, **sent)
        return self.retrieve(request)
