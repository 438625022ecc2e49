"""What a procedure is told of the instrument and the standards, and how it helps at the bench."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from uncertainty.procedures.base.calibration import Row, Rows
from uncertainty.procedures.base.declaration import Cells, Field, Table
from uncertainty.text import Text, _

# What any standard's certificate states, in the standard's unit.
CERTIFIED_VALUES = Table(
    "values",
    _("Certified values"),
    (
        Field("id", _("Marking"), "text", required=False, aliases=("piece", "weight", "name")),
        Field("nominal", _("Nominal value"), unit="{unit}"),
        Field(
            "value",
            _("Certified value"),
            unit="{unit}",
            help=_("For a weight, its conventional mass."),
            required=False,
            aliases=("conventional_mass", "conventional mass"),
            deviates_from="nominal",
        ),
        Field("U", _("Expanded uncertainty"), symbol="U", unit="{unit}", difference=True, at_least=0, required=False),
        Field("k", _("Coverage factor"), symbol="k", above=0, default="2"),
        Field("dof", _("Degrees of freedom"), symbol="ν", at_least=1, required=False),
    ),
    required=False,
)


@dataclass(frozen=True, kw_only=True)
class Item:
    """The instrument under calibration, as the register has it."""

    unit: str = ""
    capacity: Decimal | None = None
    resolution: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A standard with its current certificate."""

    name: str
    unit: str
    accuracy_class: str
    values: Rows  # of CERTIFIED_VALUES


@dataclass(frozen=True)
class Entries:
    """Parameters and rows in their stored form."""

    parameters: Cells = field(default_factory=dict)
    tables: Mapping[str, list[Cells]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Setup:
    """All that a sheet is laid out from."""

    parameters: Row  # with their defaults
    options: Row  # the procedure's `plan_options`, with their defaults
    references: Sequence[Reference]


@dataclass(frozen=True, kw_only=True)
class Expectation:
    """What a reading should look like, so that a slip is flagged as it is typed."""

    table: str
    position: int  # counted from 1
    column: str
    value: float | None = None
    tolerance: float | None = None  # further than this from `value` is suspect
    resolution: Decimal | None = None
    doubt: Text | None = None  # what is said of a reading beyond the tolerance, if not the usual
