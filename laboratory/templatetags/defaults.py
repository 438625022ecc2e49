"""`{% defaults brief=False %}`: declares the values that a template may be rendered without."""

from typing import Any

from django import template

register = template.Library()


@register.simple_tag(takes_context=True)
def defaults(context: template.Context, **values: Any) -> str:
    """They hold until the end of the enclosing block or included template."""
    for name, value in values.items():
        context.setdefault(name, value)
    return ""
