"""The parameters and tables that the sheet asks for."""

from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.shared.weighing.conditions import CONDITION_FIELDS, CONDITIONS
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

_METHOD = _("Method")
_POLYNOMIAL = {"method": ("polynomial",)}

USE_TEMPERATURE_DIFFERENCE = Field(
    "use_temperature_difference",
    _("Temperature difference between use and calibration"),
    symbol="Δt",
    unit="K",
    difference=True,
    help=_("For the uncertainty in use only."),
    at_least=0,
    default="0",
    section=_("In use"),
    circumstance=True,
)

PARAMETERS = (
    *BALANCE_FIELDS,
    Field(
        "method",
        _("Corrections from"),
        "choice",
        choices={"table": _("a table"), "polynomial": _("a polynomial")},
        help=_("The polynomial takes correlations into account and needs at least ten loads, zero among them."),
        default="table",
        section=_METHOD,
    ),
    Field(
        "degree",
        _("Degree of the polynomial"),
        "integer",
        at_least=1,
        at_most=9,
        default="3",
        section=_METHOD,
        when=_POLYNOMIAL,
    ),
    Field(
        "model_variance",
        _("Add a model variance where the fit needs one"),
        "boolean",
        help=_("Section 10 of the guide asks for it when χ² exceeds the degrees of freedom."),
        default="true",
        section=_METHOD,
        when=_POLYNOMIAL,
    ),
    Field(
        "loading",
        _("Way of loading"),
        "choice",
        choices={"separate": _("back to zero between loads"), "cumulative": _("cumulative, without unloading")},
        help=_("Cumulative loading suits a balance that is used for dosing."),
        default="separate",
        section=_METHOD,
    ),
    Field(
        "repetitions_reason",
        _("Reason for fewer than ten repetitions"),
        "text",
        required=False,
        section=_METHOD,
    ),
    *ECCENTRICITY_FIELDS,
    Field(
        "temperature_change",
        _("Temperature change during the linearity test"),
        symbol="Δt",
        unit="K",
        difference=True,
        help=_("If blank, the span of the recorded ambient temperatures is used."),
        at_least=0,
        required=False,
        section=CONDITIONS,
        circumstance=True,
        holds_for="sheet",
    ),
    Field(
        "outdoors",
        _("Large balance installed outdoors"),
        "boolean",
        help=_("The guide sets no limit on the temperature change there."),
        default="false",
        section=CONDITIONS,
        circumstance=True,
    ),
    Field(
        "adjustment",
        _("Adjustment before the calibration"),
        "choice",
        choices={
            "none": _("not adjusted"),
            "internal": _("with the built-in weight"),
            "external": _("with an external weight"),
        },
        required=False,
        of_adjustment=True,
        section=CONDITIONS,
    ),
    Field(
        "magnetic_test",
        _("Magnetic test"),
        "choice",
        choices={"not-made": _("not made"), "negative": _("no effect found"), "positive": _("effect found")},
        help=_("Weigh an iron object with a spacer above it, then beneath it. Different readings show an effect."),
        default="not-made",
        section=CONDITIONS,
        circumstance=True,
        holds_for="day",
    ),
    Field(
        "warm_up_time",
        _("Time since switching on"),
        unit="h",
        at_least=0,
        required=False,
        section=CONDITIONS,
        circumstance=True,
        holds_for="day",
    ),
    Field("stabilisation_time", _("Stabilisation time"), unit="s", above=0, required=False, section=CONDITIONS),
    Field("reading_interval", _("Interval between readings"), unit="s", above=0, required=False, section=CONDITIONS),
    *CONDITION_FIELDS,
    USE_TEMPERATURE_DIFFERENCE,
)

REPEATABILITY = Table(
    "repeatability",
    _("Repeatability"),
    (SERIES, LOAD, READING),
    help=_("Read the empty pan before and after every load, without setting the balance to zero."),
    aliases=REPEATABILITY_WORDS,
    repeats=True,
    arrange=number_series,
)
DIRECTION = Field(
    "direction",
    _("Direction"),
    "choice",
    choices={"up": _("rising"), "down": _("falling")},
    required=False,
    aliases=("verso", "Richtung"),
)
LINEARITY = Table(
    "linearity",
    _("Linearity"),
    (LOAD, DIRECTION, PIECES, READING),
    help=_("Centre each load on the pan, and keep the same interval between all readings."),
    aliases=ERRORS_WORDS,
)
TABLES = (WEIGHTS, AMBIENT, ECCENTRICITY, REPEATABILITY, LINEARITY)
