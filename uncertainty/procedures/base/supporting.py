"""Tables that stand beside the results: the readings, the repeatability test, a curve's coefficients."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from uncertainty.gum.rounding import shortest
from uncertainty.procedures.base.statement import Quantity
from uncertainty.text import _

# A Decimal is printed digit for digit, and None as a dash.
Cell = Decimal | str | None


@dataclass(frozen=True)
class Column:
    quantity: Quantity
    cells: Sequence[Cell]
    marks: Sequence[str] = ()  # a footnote's sign for each cell, or none at all
    # scientific: each figure with a power of ten; small: only those below 0.001
    # symbol: texts are set as formulas; verbatim: texts are a user's own, and are printed as they were typed
    # class: texts are names such as 0.5, and are printed with the decimal sign of the figures beside them
    notation: Literal["plain", "scientific", "small", "symbol", "verbatim", "class"] = "plain"
    units: Sequence[str] = ()  # for the DCC: the unit of each cell, where they differ as a polynomial's coefficients do


@dataclass(frozen=True, kw_only=True)
class SupportingTable:
    name: str  # a template sets the table with `{% table "name" %}`
    title: str
    columns: Sequence[Column]
    ref_type: str = ""  # its `refType` in a DCC, which has every supporting table, also one that is not printed
    advice: bool = False  # it belongs to the notes on use, and so not in the DCC


def coefficient_unit(y: str, x: str, power: int) -> str:
    """The unit of the coefficient of x to that power in a polynomial for y."""
    y = y or "1"
    return f"({y})/({x})^{power}" if power and x not in ("", "1") else y


def misfit_tables(at: Quantity, places: Iterable[float]) -> list[SupportingTable]:
    """For a DCC, what the certificate says in a sentence; no table if the fit holds everywhere."""
    column = Column(at, [shortest(place) for place in dict.fromkeys(places)])
    title = _("Points at which the fitted curve does not stand for the readings")
    return [SupportingTable(name="misfits", title=title, columns=[column])] if column.cells else []
