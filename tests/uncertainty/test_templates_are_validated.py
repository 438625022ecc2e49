"""A wrong figure in a template fails the validation only if some example prints that part of the template."""

from django.template import engines
from django.template.base import Node, TextNode
from django.template.defaulttags import LoadNode
from django.utils.html import strip_tags

from uncertainty.procedures import evaluate
from uncertainty.procedures.examples import all_examples
from uncertainty.validation.printing import printouts

NOT_VALIDATED = {
    "procedures/weighing/positions.html": "a drawing, which a kept text leaves out",
    "results/page.html": "the frame of the web page, which no certificate has",
    "results/method.html": "stands in for the template of a one-file method, and has no figure of its own",
}


def place(node):
    return node.origin.template_name, node.token.lineno, node.token.position, node.token.contents


def can_print(node):
    if isinstance(node, TextNode):
        return bool(strip_tags(node.s).strip())
    return not isinstance(node, LoadNode)


def test_every_part_of_every_template_is_printed_in_a_kept_text(monkeypatch, settings):
    printed = set()

    def noting(render):
        def render_and_note(node, context):
            output = render(node, context)
            if str(output).strip():
                printed.add(place(node))
            return output

        return render_and_note

    # In debug mode a token knows its position, which tells two like tags on one line apart.
    (configured,) = settings.TEMPLATES
    settings.TEMPLATES = [configured | {"OPTIONS": configured["OPTIONS"] | {"debug": True}}]
    for kind in (Node, TextNode):
        monkeypatch.setattr(kind, "render_annotated", noting(kind.render_annotated))
    for example in all_examples().values():
        printouts(example, evaluate(example.document).results)

    root, (engine,) = settings.ASSETS / "templates", engines.all()
    paths = [path for folder in ("procedures", "results") for path in (root / folder).rglob("*.html")]
    names = {path.relative_to(root).as_posix() for path in paths}
    assert names > NOT_VALIDATED.keys()
    templates = [engine.get_template(name).template for name in sorted(names - NOT_VALIDATED.keys())]
    nodes = [node for template in templates for node in template.nodelist.get_nodes_by_type(Node) if can_print(node)]
    gaps = [f"{name}:{line} {text.strip()}" for name, line, _at, text in sorted(set(map(place, nodes)) - printed)]
    assert not gaps, "No example prints these. Add one that does:\n" + "\n".join(gaps)
