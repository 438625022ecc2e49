"""Installs a method from outside the package for one test."""

import sys

import pytest

import uncertainty.procedures
from uncertainty.procedures import all_procedures


@pytest.fixture
def install_method(monkeypatch, settings):
    """Takes a folder that holds the method's module or package, and its templates under `procedures/`."""
    imported = set(sys.modules)

    def install(folder):
        monkeypatch.setattr(uncertainty.procedures, "__path__", [*uncertainty.procedures.__path__, str(folder)])
        settings.TEMPLATES = [settings.TEMPLATES[0] | {"DIRS": [*settings.TEMPLATES[0]["DIRS"], folder]}]
        all_procedures.cache_clear()

    yield install
    for name in set(sys.modules) - imported:
        if name.startswith("uncertainty.procedures.thermometer"):
            del sys.modules[name]
    all_procedures.cache_clear()
