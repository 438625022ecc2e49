from laboratory.changes.services import save_record
from laboratory.models import User
from tests.support.lab import PASSWORD
from uncertainty.procedures import all_procedures


def hire(username, **fields):
    """A member of staff who is authorised for every method."""
    defaults = {"full_name": username.replace("_", " ").title(), "authorised_methods": list(all_procedures())}
    user = User(username=username, **defaults | fields)
    if not user.password:
        user.set_password(PASSWORD)
    return save_record(None, user)
