"""A typed model as a typeset equation."""

from collections.abc import Mapping

from django import template
from django.utils.formats import get_format
from django.utils.safestring import SafeString

from uncertainty.gum import typeset
from uncertainty.presentation.wording import manner, symbol_html

register = template.Library()


@register.filter
def equation(output: Mapping[str, str]) -> SafeString:
    """MathML on a page; plain HTML in a document, since WeasyPrint cannot set MathML."""
    notation = typeset.html if manner().printed else typeset.mathml
    return SafeString(notation(output["name"], output["expression"], decimal_sign=get_format("DECIMAL_SEPARATOR")))


@register.filter
def typeset_name(name: str) -> SafeString:
    return symbol_html(typeset.symbol(name))
