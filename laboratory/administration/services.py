"""Setting the laboratory up, and changing its profile and its staff."""

from collections.abc import Mapping

from django.db import IntegrityError, transaction
from django.utils.translation import gettext, gettext_lazy

from laboratory.accounts.services import unlock
from laboratory.audit.actions import declare_action
from laboratory.audit.chain import keyed_hash
from laboratory.audit.services import audit
from laboratory.changes.services import save_record
from laboratory.errors import Refused, WrongState
from laboratory.locking import locked
from laboratory.models import Laboratory, User
from laboratory.rights import Right, require
from laboratory.tokens.services import revoke_token
from laboratory.uploads.services import store_file

UNLOCKED = declare_action("unlocked", gettext_lazy("account unlocked"))


def setup_code() -> str:
    """Shows that whoever sets up a laboratory over the network can also read its server's output."""
    return keyed_hash("setup")[:16]


def set_up(laboratory: Laboratory, administrator: User) -> None:
    laboratory.pk = 1
    if laboratory.approves_own_work:
        administrator.is_technician = administrator.is_quality_manager = True
    try:
        with transaction.atomic():
            save_record(None, laboratory)
            save_record(None, administrator)
    except IntegrityError:
        raise WrongState(gettext("This laboratory is set up already.")) from None


@transaction.atomic
def change_profile(actor: User, laboratory: Laboratory, pictures: Mapping[str, bytes | None], reason: str = "") -> None:
    """`pictures` holds a new PNG, or None to remove it, by the name of the field."""
    require(actor, Right.ADMINISTER)
    locked(laboratory)
    for name, content in pictures.items():
        setattr(laboratory, name, content and store_file(actor, f"{name}.png", content))
    save_record(actor, laboratory, reason=reason)


@transaction.atomic
def save_staff(actor: User, user: User, reason: str = "") -> User:
    """Nobody is ever deleted, since records name them. Deactivating a user ends their sign-ins and tokens for good."""
    require(actor, Right.ADMINISTER)
    locked(Laboratory.current())  # or two administrators could each remove the other
    others = User.objects.filter(is_administrator=True, is_active=True).exclude(pk=user.pk)
    if not (user.is_administrator and user.is_active) and not others.exists():
        raise Refused(gettext("The laboratory needs at least one active administrator."))
    # Reactivating ends them too, for an account that release 0.1.0 deactivated.
    if user.pk and (stored := locked(user)).is_active != user.is_active:
        user.access_period = stored.access_period + 1
        for token in list(user.tokens.select_for_update(no_key=True).filter(revoked_at=None)):
            revoke_token(actor, token)
    return save_record(actor, user, reason=reason)


@transaction.atomic
def unlock_account(actor: User, user: User) -> None:
    require(actor, Right.ADMINISTER)
    unlock(user)
    audit(actor, UNLOCKED, user)
