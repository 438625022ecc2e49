"""The names of audited actions, and their labels on pages."""

from typing import Any

# What each action is called on a page. An app adds its own with `declare_action`.
ACTIONS: dict[str, Any] = {}


def declare_action(name: str, label: Any) -> str:
    """The name is stored, so it never changes."""
    ACTIONS[name] = label
    return name
