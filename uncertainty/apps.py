from django.apps import AppConfig
from django.utils.translation import gettext

from uncertainty.text import translate_with


class UncertaintyConfig(AppConfig):
    name = "uncertainty"

    def ready(self) -> None:
        translate_with(gettext)
