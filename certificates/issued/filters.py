from django.utils.translation import gettext_lazy

from certificates.models import Certificate
from certificates.models.issued import CertificateQuerySet
from laboratory.lists import IntegerFilter, ListFilter, choice_filter
from uncertainty.procedures import procedure_choices


class CertificateFilter(ListFilter):
    search_fields = ("number", "serial_number", "customer_name")
    sort_fields = ("number", "issued_on", "customer_name", "serial_number")

    procedure = choice_filter(gettext_lazy("Method"), procedure_choices)
    status = choice_filter(gettext_lazy("Status"), lambda: Certificate.Status.choices, method="with_status")
    year = IntegerFilter(label=gettext_lazy("Year"), min_value=1, max_value=9999)

    def with_status(self, rows: CertificateQuerySet, _name: str, status: str) -> CertificateQuerySet:
        return rows.with_status(status)
