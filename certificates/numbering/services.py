from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext, gettext_lazy

from certificates.models import Counter
from certificates.numbering.pattern import LARGEST_START, check_pattern, coming_numbers, last_serial, series_of
from laboratory.audit.actions import declare_action
from laboratory.audit.services import audit
from laboratory.changes.services import save_record
from laboratory.models import Laboratory, User
from laboratory.rights import Right, require

PASSED_OVER = declare_action("numbers-passed-over", gettext_lazy("numbers passed over"))


def clean_numbering(laboratory: Laboratory) -> None:
    """Checks an unsaved pattern and starting number, and ties that number to today's series."""
    try:
        check_pattern(laboratory.number_pattern)
    except ValidationError as error:
        raise ValidationError({"number_pattern": error}) from None
    start, series = laboratory.starting_number, series_of(laboratory, laboratory.today())
    lowest = last_serial(series) + 1
    if start is not None and not lowest <= start <= LARGEST_START:
        message = gettext("Give a number from %(lowest)s to %(highest)s. Numbers never go back.")
        raise ValidationError({"starting_number": message % {"lowest": lowest, "highest": LARGEST_START}})
    laboratory.starting_year = None if start is None else series


@transaction.atomic
def change_numbering(actor: User, laboratory: Laboratory, reason: str = "") -> None:
    """The counter moves only with the next certificate, so until then a mistaken starting number can be put right."""
    require(actor, Right.ADMINISTER)
    clean_numbering(laboratory)
    save_record(actor, laboratory, reason=reason)


def take_number(actor: User, laboratory: Laboratory, day: date) -> tuple[int, int, str]:
    """(series, serial, number), in the transaction that stores the certificate. `verify` accepts no unaudited jump."""
    counter, _created = Counter.objects.select_for_update().get_or_create(year=series_of(laboratory, day))
    expected = counter.last + 1
    counter.last, number = next(coming_numbers(laboratory, day, counter.last))
    counter.save()
    if counter.last != expected:
        audit(actor, PASSED_OVER, after={"year": counter.year, "from": expected, "to": counter.last - 1}, reason=number)
    return counter.year, counter.last, number
