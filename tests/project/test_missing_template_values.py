from concurrent.futures import ThreadPoolExecutor

import pytest
from django import forms
from django.template import Context, Engine
from django.template.loader import render_to_string

LIBRARIES = {"i18n": "django.templatetags.i18n", "defaults": "laboratory.templatetags.defaults"}


@pytest.fixture
def missed_in(tmp_path, missing_template_values):
    """What is reported for a part that a page includes, with both taken as templates of ours."""
    missing_template_values.folder = tmp_path

    def rendered(source):
        (tmp_path / "page.html").write_text('{% include "part.html" %}')
        (tmp_path / "part.html").write_text("{% load defaults i18n %}\n" + source)
        page = Engine(dirs=[tmp_path], libraries=LIBRARIES).get_template("page.html")
        with ThreadPoolExecutor() as pool:  # as a live server does
            pool.submit(page.render, Context({"results": {"area": 80.25, "force": None}})).result()
        found, missing_template_values.found = missing_template_values.found, set()
        return [line.partition(" in ")[0] for line in found]

    return rendered


@pytest.mark.parametrize(
    "source",
    [
        "{{ results.aera }}",
        "{{ results.aera|default:'–' }}",
        "{{ results.force.aera }}",
        "{% if results.aera %}{% endif %}",
        "{% if results.force|default:results.aera %}{% endif %}",
        "{% for one in results.aera %}{% endfor %}",
        "{% with one=results.aera %}{% endwith %}",
        "{% blocktranslate %}{{ aera }}{% endblocktranslate %}",
    ],
)
def test_a_misspelt_key_is_reported_with_the_template_that_holds_it(missed_in, source):
    assert missed_in(source) == ["part.html:2: no “aera”"]


def test_values_that_are_present_or_declared_optional_pass(missed_in):
    assert missed_in("{% defaults brief=False %}{% if brief %}{% endif %}{{ results.area }}{{ results.force }}") == []


def test_our_own_folder_is_watched_and_djangos_is_not(missing_template_values):
    forms.Select(choices=[("a", "A")]).render("name", "a")
    render_to_string("django/forms/widgets/input.html")
    assert not missing_template_values.found
    render_to_string("sheet/warnings.html", {"wranings": []})
    assert missing_template_values.found.pop().startswith("sheet/warnings.html:")
