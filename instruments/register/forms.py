from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy

from instruments.models import Customer, Instrument, IntermediateCheck, OutOfService, Standard, StandardCertificate
from instruments.sheet.forms import DeclaredForm
from laboratory.files import Upload
from laboratory.forms import RecordForm, editable_fields
from uncertainty.forms import ChecksUnit
from uncertainty.procedures.base.bench import CERTIFIED_VALUES
from uncertainty.procedures.base.declaration import Cells
from uncertainty.text import plain

MAX_FILE_SIZE = 20 * 2**20
_SIGNATURES = (b"%PDF-", b"\x89PNG\r\n", b"\xff\xd8\xff", b"<?xml", b"\xef\xbb\xbf<?xml")
_SPARE_ROWS = 8
_MAX_ROWS = 1000


class CustomerForm(RecordForm):
    class Meta:
        model = Customer
        fields = editable_fields(Customer)


class InstrumentForm(ChecksUnit, RecordForm):
    class Meta:
        model = Instrument
        fields = editable_fields(Instrument)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        customers = Customer.objects.values_list("pk", "name")  # far quicker than an object for each
        self.fields["customer"].widget.choices = [("", ""), *customers]


class StandardForm(ChecksUnit, RecordForm):
    own_serial_number = forms.CharField(
        label=gettext_lazy("Calibrated here, as the instrument with serial number"),
        help_text=gettext_lazy("Our own certificates of that instrument then become this standard's."),
        required=False,
    )

    class Meta:
        model = Standard
        fields = editable_fields(Standard, without=["instrument"])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["own_serial_number"] = self.instance.instrument and self.instance.instrument.serial_number

    def clean_own_serial_number(self) -> str:
        serial_number = self.cleaned_data["own_serial_number"]
        if serial_number != (self.initial["own_serial_number"] or ""):
            found = list(Instrument.objects.filter(serial_number=serial_number)[:2])
            if serial_number and len(found) != 1:
                raise ValidationError(
                    gettext_lazy("Exactly one instrument in the register must have this serial number.")
                )
            self.instance.instrument = found[0] if serial_number else None
        return str(serial_number)


class OutOfServiceForm(RecordForm):
    class Meta:
        model = OutOfService
        fields = editable_fields(OutOfService, without=["standard"])


class CheckForm(RecordForm):
    class Meta:
        model = IntermediateCheck
        fields = editable_fields(IntermediateCheck, without=["standard"])

    def clean(self) -> None:
        super().clean()
        deviation, limit = self.cleaned_data.get("deviation"), self.cleaned_data.get("limit")
        if deviation and limit and self.cleaned_data["passed"] and abs(Decimal(deviation)) > abs(Decimal(limit)):
            self.add_error("passed", gettext_lazy("The deviation is larger than allowed."))


class CertificateForm(RecordForm):
    """With a small form for each row of certified values."""

    upload = forms.FileField(label=gettext_lazy("The certificate as PDF, PNG, JPEG or XML"), required=False)

    class Meta:
        model = StandardCertificate
        fields = editable_fields(StandardCertificate, without=["standard"])

    def __init__(self, *args: Any, proposed: list[Cells], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sent = sum(name.endswith("-nominal") for name in self.data)
        more = _SPARE_ROWS if "more" in self.data else 0
        count = min(sent + more if self.is_bound else len(proposed) + _SPARE_ROWS, _MAX_ROWS)
        self.rows = [
            DeclaredForm(
                self.data if self.is_bound else None,
                declared=CERTIFIED_VALUES.columns,
                parameters={"unit": self.instance.standard.unit},
                given=proposed[index] if index < len(proposed) else {},
                prefix=f"value{index}",
            )
            for index in range(count)
        ]
        for position, row in enumerate(self.rows, 1):
            for column in CERTIFIED_VALUES.columns:
                row.fields[column.name].widget.attrs["aria-label"] = f"{plain(column.label)} {position}"
                row.fields[column.name].help_text = ""

    def clean_upload(self) -> Upload | None:
        file = self.cleaned_data["upload"]
        if file is None:
            return None
        content = file.read(MAX_FILE_SIZE + 1)
        if len(content) > MAX_FILE_SIZE or not content.startswith(_SIGNATURES):
            raise ValidationError(gettext_lazy("Give a PDF, PNG, JPEG or XML file of at most 20 MB."))
        return Upload(file.name, content)

    def clean(self) -> None:
        super().clean()
        for row in self.rows:
            if row.is_valid() and row.cells and "nominal" not in row.cells:
                row.add_error("nominal", gettext_lazy("A value is missing."))
        if any(row.errors for row in self.rows):
            raise ValidationError(gettext_lazy("Look at the marked values below."))
        self.instance.values = [row.cells for row in self.rows if row.cells]
