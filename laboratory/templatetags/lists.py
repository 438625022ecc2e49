"""`{% sortable "name" _("Label") %}`: the head of a column that a `ListFilter` can sort by."""

from django import template
from django.utils.html import format_html
from django.utils.text import capfirst

register = template.Library()


@register.simple_tag(takes_context=True)
def sortable(context: template.Context, name: str, label: str) -> str:
    label = capfirst(label)
    if "filters" not in context:
        return format_html("<th>{}</th>", label)
    query = context["request"].GET.copy()
    states = {name: ("ascending", " ↑"), f"-{name}": ("descending", " ↓")}
    state, arrow = states.get(query.get("order"), ("none", ""))
    query["order"] = f"-{name}" if state == "ascending" else name
    query.pop("page", None)
    return format_html('<th aria-sort="{}"><a href="?{}">{}{}</a></th>', state, query.urlencode(), label, arrow)
