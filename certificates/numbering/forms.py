from typing import Any

from django.utils.translation import gettext_lazy

from certificates.numbering.pattern import last_serial, pending_start, series_of
from laboratory.forms import RecordForm
from laboratory.models import Laboratory


class NumberingForm(RecordForm):
    class Meta:
        model = Laboratory
        fields = ["number_prefix", "number_pattern", "starting_number"]
        help_texts = {
            "number_pattern": gettext_lazy(
                "{NNNN} is the running number, with a digit for each N. {YYYY} or {YY} is the year, and {MM} the "
                "month. With the year, the count starts again each January."
            ),
            "starting_number": gettext_lazy(
                "To go on from numbers that you gave elsewhere. Leave it blank to go on from the last one here."
            ),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        series = series_of(self.instance, self.instance.today())
        self.initial["starting_number"] = pending_start(self.instance, series, last_serial(series))
