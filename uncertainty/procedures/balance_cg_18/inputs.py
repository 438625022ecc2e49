"""The parameters and tables that the sheet asks for."""

from dataclasses import replace

from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.shared.weighing.conditions import CONDITION_FIELDS
from uncertainty.procedures.shared.weighing.eccentricity import ECCENTRICITY, ECCENTRICITY_FIELDS
from uncertainty.procedures.shared.weighing.ranges import BALANCE_FIELDS
from uncertainty.procedures.shared.weighing.repeatability import (
    ERRORS_WORDS,
    REPEATABILITY_WORDS,
    SERIES,
    number_series,
)
from uncertainty.procedures.shared.weighing.weights import LOAD, PIECES, READING, WEIGHTS
from uncertainty.text import _

_REFERENCE = _("Reference mass")
_USE = _("In use")

USE_TEMPERATURE_RANGE = Field(
    "use_temperature_range",
    _("Temperature range in use"),
    symbol="ΔT",
    unit="K",
    difference=True,
    help=_("The whole span at the place of use. Uncertainty in use and minimum weight are given only with it."),
    at_least=0,
    required=False,
    section=_USE,
    circumstance=True,
)

PARAMETERS = (
    *BALANCE_FIELDS,
    Field(
        "weight_values",
        _("Mass of the weights"),
        "choice",
        choices={"certificate": _("from their certificate"), "nominal": _("nominal, within their OIML class")},
        help=_("A piece without a certified mass is always taken at its nominal value."),
        default="certificate",
        section=_REFERENCE,
    ),
    Field(
        "drift_factor",
        _("Drift factor of the weights"),
        symbol="k_{D}",
        help=_("The largest drift since their calibration, in multiples of U. Usually 1 to 3."),
        at_least=0,
        default="1",
        section=_REFERENCE,
    ),
    Field(
        "adjusted",
        _("Adjusted just before the calibration"),
        "boolean",
        help=_("An adjustment takes out most of the effect of air buoyancy."),
        default="false",
        of_adjustment=True,
        section=_REFERENCE,
    ),
    Field(
        "room_temperature_range",
        _("Temperature range of the room"),
        symbol="ΔT",
        unit="K",
        difference=True,
        help=_("The whole span since the last adjustment. If blank, the air density may have changed by 10 per cent."),
        at_least=0,
        required=False,
        section=_REFERENCE,
        when={"adjusted": ("false",)},
        circumstance=True,
    ),
    *ECCENTRICITY_FIELDS,
    *CONDITION_FIELDS,
    USE_TEMPERATURE_RANGE,
    Field(
        "required_accuracy",
        _("Required weighing accuracy"),
        shown_as="%",
        help=_("The relative uncertainty that the user can accept. It gives the minimum weight."),
        above=0,
        below=1,
        required=False,
        section=_USE,
    ),
    Field("safety_factor", _("Safety factor"), at_least=1, default="1", section=_USE),
)

_MPE = Field(
    "mpe",
    _("Maximum permissible error"),
    unit="{unit}",
    difference=True,
    help=_("If blank, that of the OIML class is used."),
    above=0,
    required=False,
)
TABLES = (
    replace(WEIGHTS, columns=(*WEIGHTS.columns, _MPE)),
    AMBIENT,
    Table(
        "repeatability",
        _("Repeatability"),
        (SERIES, replace(LOAD, at_least=None, above=0), READING),
        help=_("Unload the pan between readings, and set the balance to zero whenever it does not return there."),
        aliases=REPEATABILITY_WORDS,
        repeats=True,
        arrange=number_series,
    ),
    ECCENTRICITY,
    Table(
        "indications",
        _("Errors of indication"),
        (LOAD, PIECES, READING),
        help=_("Set the balance to zero first, and centre each load on the pan."),
        aliases=ERRORS_WORDS,
    ),
)
