"""`{% post_button "route" argument label=_("Label") %}`: a button that posts to a route, in a form of its own."""

from django import template
from django.urls import reverse

register = template.Library()


@register.inclusion_tag("parts/post_button.html")
def post_button(route: str, *arguments: object, label: str, style: str = "") -> dict[str, str]:
    return {"address": reverse(route, args=arguments), "label": label, "style": style}
