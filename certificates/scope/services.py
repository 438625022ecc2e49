from django.db import transaction

from certificates.models import CoverWording, ScopeEntry
from laboratory.changes.services import save_record
from laboratory.models import User
from laboratory.rights import Right, require


@transaction.atomic
def save_scope_record(actor: User, record: ScopeEntry | CoverWording, reason: str = "") -> None:
    """Saves a line of the scope, or the cover's wording. A line is never deleted, only taken out of force."""
    require(actor, Right.REVIEW)
    record.full_clean()
    save_record(actor, record, reason=reason)
