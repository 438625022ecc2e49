"""`{% printed_results session %}`: a tag, because the sheet's views may not import certificates."""

from django import template
from django.utils.safestring import SafeString

from certificates.documents.pdf import results_page
from certificates.models import Certificate
from instruments.models import CalibrationSession

register = template.Library()


@register.simple_tag
def printed_results(sheet: CalibrationSession) -> SafeString:
    """The results of an issued sheet as its certificate printed them."""
    content = Certificate.objects.get(session=sheet.as_found_for_id or sheet.pk).content
    return results_page(content, as_found=bool(sheet.as_found_for_id))
