"""Fails a test during which one of our templates looked up a missing value, which Django would print as a blank.

A template declares its optional values with `{% defaults name=value %}`.
"""

import inspect
import logging
from pathlib import Path

import pytest
from django.conf import settings
from django.template.base import Node, TokenType, VariableDoesNotExist
from django.templatetags.i18n import BlockTranslateNode


def _rendering_node():
    """The innermost tag or variable that this thread is rendering. Django's log names only the outermost template."""
    frame = inspect.currentframe()
    while frame and frame.f_code is not Node.render_annotated.__code__:
        frame = frame.f_back
    return frame and frame.f_locals["self"]


class MissingValues(logging.Handler):
    """Collects the failed lookups that Django logs, from every thread."""

    def __init__(self):
        super().__init__()
        self.found = set()
        self.folder = settings.ASSETS / "templates"

    def note(self, node, name):
        path = Path(node.origin.name)
        if path.is_relative_to(self.folder):
            self.found.add(f"{node.origin.template_name}:{node.token.lineno}: no “{name}” in “{node.token.contents}”")

    def emit(self, record):
        error = record.exc_info[1] if record.exc_info else None
        unnoticed = isinstance(error, VariableDoesNotExist) or getattr(error, "silent_variable_failure", False)
        if unnoticed and (node := _rendering_node()):
            self.note(node, record.args[0])

    def watching_blocktranslate(self, render):
        """That tag reads its placeholders straight from the context, and logs nothing."""

        def watched(node, context, *args, **kwargs):
            names = {token.contents for token in (*node.singular, *node.plural) if token.token_type is TokenType.VAR}
            for name in names - {*node.extra_context, node.countervar}:
                if name not in context:
                    self.note(node, name)
            return render(node, context, *args, **kwargs)

        return watched


@pytest.fixture(autouse=True)
def missing_template_values():
    handler, logger = MissingValues(), logging.getLogger("django.template")
    level = logger.level
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(logger, "handlers", [handler])
        patch.setattr(logger, "propagate", False)
        patch.setattr(BlockTranslateNode, "render", handler.watching_blocktranslate(BlockTranslateNode.render))
        logger.setLevel(logging.DEBUG)
        yield handler
        logger.setLevel(level)
    if handler.found:
        pytest.fail("\n".join(["A template named a missing value:", *sorted(handler.found)]), pytrace=False)
