"""Reading the laboratory's sealing key."""

import json
from base64 import b64decode
from datetime import timedelta

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext

from certificates.documents.seal import describe_key
from laboratory import vault
from laboratory.errors import WrongKey
from laboratory.models import Laboratory
from uncertainty.errors import InputError

# A certification authority can take weeks over a new key.
_NOTICE = timedelta(days=60)


def stored_key(laboratory: Laboratory) -> tuple[bytes, str]:
    """PKCS#12 and its password, for a laboratory that has a `seal`."""
    key_file, password = json.loads(vault.decrypt(laboratory.seal))
    return b64decode(key_file), password


def cannot_seal(cause: Exception) -> str:
    return gettext("No certificate can be issued until an administrator replaces the seal's key. %(cause)s") % {
        "cause": cause
    }


def expiry_warning(laboratory: Laboratory) -> str:
    """Blank unless the key has expired or soon will."""
    if not laboratory.seal:
        return ""
    try:
        end = describe_key(*stored_key(laboratory)).valid_until
    except (InputError, WrongKey) as error:
        return cannot_seal(error)
    if end > timezone.now() + _NOTICE:
        return ""
    message = gettext(
        "The seal's key expires on %(day)s. After that no certificate can be issued until it is replaced."
    )
    return message % {"day": date_format(end.astimezone(laboratory.zone), "SHORT_DATE_FORMAT")}
