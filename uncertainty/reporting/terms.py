"""What results are stated under: the laboratory's scope and the customer's specification."""

from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any, Self

import msgspec

from uncertainty.decimals import shifted
from uncertainty.errors import refusal
from uncertainty.reporting.limits import Band, Term, parse_limits
from uncertainty.text import _, excerpt

# The decision rules of ILAC G8 4.2.
RULES = {
    "simple": _("Simple acceptance"),
    "guard_band": _("Guard band"),
    "four_outcomes": _("Four outcomes"),
}
# What is judged where a result is the mean of several values.
JUDGED = {"each": _("each single value"), "mean": _("the mean of the single values")}


@dataclass(frozen=True, kw_only=True)
class ScopeLine:
    """An accredited range, both ends included. Its CMC at x is `absolute` + `relative` · |x|, in `unit`."""

    lowest: Decimal
    highest: Decimal
    unit: str
    absolute: Decimal = Decimal(0)
    relative: Decimal = Decimal(0)  # a fraction


@dataclass(frozen=True, kw_only=True)
class Specification:
    """A customer's tolerance: either `limits` as `parse_limits` reads them, or a signed `lower` and `upper`."""

    name: str = ""
    limits: str = ""
    lower: Decimal | None = None
    upper: Decimal | None = None
    relative: bool = False  # the limits are fractions of each point's load or reference value
    unit: str = ""  # of absolute limits; blank for the unit of the results
    rule: str = "simple"
    guard_factor: Decimal = Decimal(1)  # the guard band as a multiple of U; simple acceptance has none
    statement: int | None = None  # counted from 0; None for every table that the limits can apply to
    judged: str = "each"  # a key of JUDGED

    def __post_init__(self) -> None:
        for chosen, known in ((self.rule, RULES), (self.judged, JUDGED)):
            if chosen not in known:
                raise refusal(_("“%(text)s” is not one of: %(known)s.", text=excerpt(chosen), known=", ".join(known)))
        if self.limits:
            if self.lower is not None or self.upper is not None or self.relative or self.unit:
                raise refusal(_("Give either “limits”, or “lower” and “upper” with their “unit”, but not both."))
            parse_limits(self.limits)
        elif self.lower is None and self.upper is None:
            raise refusal(_("Give a lower limit, an upper limit or both."))
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise refusal(_("The lower limit must be below the upper limit. For ±1, give −1 and 1."))
        if self.rule != "simple" and self.guard_factor <= 0:
            raise refusal(_("The guard band must be a positive multiple of U."))

    @property
    def bands(self) -> tuple[Band, ...]:
        if self.limits:
            return parse_limits(self.limits)
        lower, upper = (
            None if x is None else (Term(x, "value") if self.relative else Term(x, unit=self.unit),)
            for x in (self.lower, self.upper)
        )
        return (Band(lower=lower, upper=upper),)

    @property
    def written(self) -> str:
        """The limits as one text, however they were given."""
        if self.limits:
            return self.limits
        places, unit = (2, "% of value") if self.relative else (0, self.unit)
        lower, upper = (None if x is None else shifted(str(x), places) for x in (self.lower, self.upper))
        if lower is None or upper is None:
            return (f"≤ {upper} {unit}" if lower is None else f"≥ {lower} {unit}").strip()
        return (f"±{upper} {unit}" if lower == f"-{upper}" else f"{lower} … {upper} {unit}").strip()


@dataclass(frozen=True, kw_only=True)
class Terms:
    """`scope` is None where no accreditation is claimed. If it is empty, every point lies outside it."""

    scope: tuple[ScopeLine, ...] | None = None
    specification: Specification | None = None
    format_1: bool = False  # the figures are to be those that release 0.1.0 printed

    def to_json(self) -> dict[str, Any]:
        return {
            "scope": None if self.scope is None else [_stored(line) for line in self.scope],
            "specification": self.specification and _stored(self.specification),
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        try:
            return msgspec.convert(stored, cls)
        except msgspec.ValidationError as error:
            raise error.__cause__ or error from None  # the cause is a specification's own refusal


NO_TERMS = Terms()


def _stored(part: ScopeLine | Specification) -> dict[str, Any]:
    """msgspec would write 0.0000001 as 1E-7."""
    return {name: format(value, "f") if isinstance(value, Decimal) else value for name, value in asdict(part).items()}
