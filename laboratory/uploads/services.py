import hashlib

from django.db import transaction
from django.utils.translation import gettext_lazy

from laboratory.audit.actions import declare_action
from laboratory.audit.services import audit
from laboratory.files import safe_file_name
from laboratory.models import StoredFile, User

FILE_STORED = declare_action("file-stored", gettext_lazy("file stored"))


@transaction.atomic
def store_file(actor: User, name: str, content: bytes) -> StoredFile:
    """Writes an audit entry, so call it after taking any other lock."""
    sha256 = hashlib.sha256(content).hexdigest()
    stored = StoredFile.objects.create(
        name=safe_file_name(name), content=content, size=len(content), sha256=sha256, stored_by=actor
    )
    audit(actor, FILE_STORED, stored, after={"name": stored.name, "sha256": sha256})
    return stored
