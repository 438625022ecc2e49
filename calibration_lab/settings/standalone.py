"""For `evaluate` and `validate`: templates and translations, with no database and no data directory."""

import secrets

from calibration_lab.settings.common import *  # noqa: F403

SECRET_KEY = secrets.token_urlsafe(50)
# These commands serve no request and take no order, and the API's packages take a while to load.
_UNUSED = ("rest_", "drf_", "axes", "django_", "orders", "portal")
INSTALLED_APPS = [app for app in INSTALLED_APPS if not app.startswith(_UNUSED)]  # noqa: F405
