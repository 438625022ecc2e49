"""The parameters and tables of a static calibration."""

from dataclasses import replace

from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.shared.force import inputs as shared
from uncertainty.procedures.shared.force.arranging import arrange_steps
from uncertainty.text import _

# The cases of classification that are for rising forces only, and those that allow interpolation.
RISING_ONLY = ("A", "C")
INTERPOLATED = ("C", "D")

TEMPERATURE_RANGE = replace(shared.TEMPERATURE_CHANGE, name="temperature_range")
PARAMETERS = (
    shared.FORCE_UNIT,
    shared.SIGNAL_UNIT,
    shared.CAPACITY,
    Field(
        "resolution",
        _("Resolution of the indicator"),
        symbol="r",
        unit="{signal_unit}",
        difference=True,
        above=0,
        section=shared.INSTRUMENT,
        help=_("One digit; or half the range of fluctuation without load, if that is more."),
    ),
    *shared.PARTICULARS,
    Field(
        "case",
        _("Case of classification"),
        "choice",
        choices={
            "A": _("A: specific forces, rising"),
            "B": _("B: specific forces, rising and falling"),
            "C": _("C: any force in the range, rising"),
            "D": _("D: any force in the range, rising and falling"),
        },
        default="D",
        section=shared.EVALUATION,
    ),
    Field("degree", _("Degree of the curve"), "integer", default="3", at_least=1, at_most=3, section=shared.EVALUATION),
    shared.W_REFERENCE,
    shared.TEMPERATURE_COEFFICIENT,
    TEMPERATURE_RANGE,
)
STEPS = Table(
    "steps",
    _("Force steps"),
    (shared.FORCE, *shared.SERIES),
    order="columns",
    help=_("Type the indications as they are shown. Cases A and C need no falling series if creep is measured."),
    arrange=arrange_steps,
)
CREEP = Table(
    "creep",
    _("Creep test"),
    (
        Field("after_30_s", _("After 30 s"), symbol="i_{30}", unit="{signal_unit}", reading=True),
        Field("after_300_s", _("After 300 s"), symbol="i_{300}", unit="{signal_unit}", reading=True),
    ),
    help=_("The indications after the largest force is applied, or after it is removed."),
    required=False,
    when={"case": RISING_ONLY},
)
TABLES = (shared.REFERENCE_FORCES, shared.ZEROS, STEPS, CREEP, AMBIENT)
