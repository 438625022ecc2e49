from django.db import transaction

from certificates.models import OwnStatements, ScopeEntry
from laboratory.changes.services import save_record
from laboratory.models import User
from laboratory.rights import Right, require


@transaction.atomic
def save_terms(actor: User, record: ScopeEntry | OwnStatements, reason: str = "") -> None:
    """A line is never deleted: it is taken out of force."""
    require(actor, Right.REVIEW)
    record.full_clean()
    save_record(actor, record, reason=reason)
