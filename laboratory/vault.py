"""Encrypts the secrets that the database holds, under a key that it does not."""

import base64
import hashlib

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.utils.translation import gettext

from laboratory.errors import WrongKey


def _cipher() -> Fernet:
    return Fernet(base64.urlsafe_b64encode(hashlib.sha256(settings.KEYS["vault"].encode()).digest()))


def encrypt(secret: bytes) -> str:
    return _cipher().encrypt(secret).decode()


def decrypt(stored: str) -> bytes:
    try:
        return _cipher().decrypt(stored)
    except InvalidToken:
        raise WrongKey(gettext("The vault key in the data directory is not the one of this database.")) from None
