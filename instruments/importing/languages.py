"""A label in every language of the product, since a colleague may have filled in the template in another one."""

import gettext
from functools import cache
from pathlib import Path

from uncertainty.text import Text

_ROOT = Path(__file__).parents[2]
_LOCALES = (_ROOT / "locale", _ROOT / "calibration_lab" / "_assets" / "locale")  # in a checkout, and installed


@cache
def _catalogues() -> list[gettext.GNUTranslations]:
    catalogues = []
    for path in (path for folder in _LOCALES for path in folder.glob("*/LC_MESSAGES/django.mo")):
        with path.open("rb") as file:
            catalogues.append(gettext.GNUTranslations(file))
    return catalogues


def translations(label: str) -> list[str]:
    if not isinstance(label, Text) or not label:
        return [label]
    patterns = [catalogue.gettext(label.message_id) for catalogue in _catalogues()]
    return [str(label), *(pattern % label.arguments if label.arguments else pattern for pattern in patterns)]
