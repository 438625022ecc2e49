import gettext
import os
import re
import shutil
import subprocess
import sys

import polib
import pytest
from django.conf import settings

SOURCES = (
    "calibration_lab",
    "certificates",
    "instruments",
    "laboratory",
    "orders",
    "portal",
    "uncertainty",
    "templates",
)
LANGUAGES = [code for code, _name in settings.LANGUAGES if code != "en"]


def key(entry):
    return entry.msgctxt, entry.msgid


def catalogue(language):
    return polib.pofile(str(settings.ASSETS / "locale" / language / "LC_MESSAGES" / "django.po"))


def test_every_marked_string_is_translated_and_nothing_else(tmp_path):
    if not shutil.which("xgettext"):
        pytest.skip("GNU gettext is not installed")
    for name in SOURCES:
        shutil.copytree(settings.ASSETS / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "locale").mkdir()
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    extract = [sys.executable, "-m", "django", "makemessages", "--locale", "it"]
    subprocess.run(extract, cwd=tmp_path, env=environment, check=True)
    marked = {key(entry) for entry in polib.pofile(str(tmp_path / "locale/it/LC_MESSAGES/django.po"))}

    assert len(marked) > 500
    for language in LANGUAGES:
        translated = {key(entry) for entry in catalogue(language).translated_entries()}
        assert marked - translated == set(), f"missing in {language}"
        assert translated - marked == set(), f"left over in {language}"


@pytest.mark.parametrize("language", LANGUAGES)
def test_translations_keep_their_placeholders_and_are_compiled(language):
    compiled = gettext.translation("django", settings.ASSETS / "locale", [language])
    for entry in catalogue(language).translated_entries():
        source, text = (
            (entry.msgid_plural, entry.msgstr_plural[1]) if entry.msgid_plural else (entry.msgid, entry.msgstr)
        )
        assert set(re.findall(r"%\(\w+\)", text)) == set(re.findall(r"%\(\w+\)", source)), source
        if "%(" in source:
            text % dict.fromkeys(re.findall(r"%\((\w+)\)", source), 1)  # a lone per cent sign raises
        name = f"{entry.msgctxt}\x04{entry.msgid}" if entry.msgctxt else entry.msgid
        assert (compiled.ngettext(name, source, 2) if entry.msgid_plural else compiled.gettext(name)) == text
