from django.utils.translation import gettext_lazy

from certificates.issued.found import found_out_of_tolerance
from certificates.models import Certificate
from certificates.models.issued import CertificateQuerySet
from laboratory.lists import CheckboxFilter, IntegerFilter, ListFilter, choice_filter
from uncertainty.procedures import procedure_choices


class CertificateFilter(ListFilter):
    search_fields = ("number", "serial_number", "customer_name")
    sort_fields = ("number", "issued_on", "customer_name", "serial_number")

    procedure = choice_filter(gettext_lazy("Method"), procedure_choices)
    status = choice_filter(gettext_lazy("Status"), lambda: Certificate.Status.choices, method="with_status")
    year = IntegerFilter(label=gettext_lazy("Year"), min_value=1, max_value=9999)
    out_of_tolerance = CheckboxFilter(label=gettext_lazy("Found out of tolerance"), method="found_failing")

    def found_failing(self, rows: CertificateQuerySet, _name: str, wanted: bool) -> CertificateQuerySet:
        return found_out_of_tolerance(rows) if wanted else rows

    def with_status(self, rows: CertificateQuerySet, _name: str, status: str) -> CertificateQuerySet:
        return rows.with_status(status)
