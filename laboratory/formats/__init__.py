"""Date formats that differ from Django's."""

from django.utils.formats import get_format


def comma_is_local() -> bool:
    """Whether the active language writes a decimal comma, so that `1,234` is not ambiguous."""
    return bool(get_format("DECIMAL_SEPARATOR") == ",")
