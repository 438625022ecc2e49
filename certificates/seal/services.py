import json
from base64 import b64encode

from django.db import transaction
from django.utils.translation import gettext_lazy

from certificates.documents.seal import generate_key
from certificates.seal.keys import stored_key
from certificates.seal.trial import try_key
from laboratory import vault
from laboratory.audit.actions import declare_action
from laboratory.changes.services import save_record
from laboratory.locking import locked
from laboratory.models import Laboratory, User
from laboratory.rights import Right, require

KEY_CHANGED = declare_action("seal-changed", gettext_lazy("sealing key changed"))


def _save_key(actor: User | None, laboratory: Laboratory, key_file: bytes, password: str) -> None:
    described = try_key(key_file, password)
    laboratory.seal = vault.encrypt(json.dumps([b64encode(key_file).decode(), password]).encode())
    save_record(actor, laboratory, action=KEY_CHANGED, reason=f"{described.subject}, SHA-256 {described.fingerprint}")


def sealing_key() -> tuple[bytes, str]:
    """PKCS#12 and its password. Until the laboratory has given one, a key is generated."""
    laboratory = Laboratory.current()
    if not laboratory.seal:
        with transaction.atomic():
            laboratory = locked(laboratory)
            if not laboratory.seal:
                _save_key(None, laboratory, generate_key(laboratory.name), "")
    return stored_key(laboratory)


@transaction.atomic
def change_key(actor: User, key_file: bytes, password: str) -> None:
    require(actor, Right.ADMINISTER)
    _save_key(actor, locked(Laboratory.current()), key_file, password)
