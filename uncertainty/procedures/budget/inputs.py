"""The parameters and tables of a budget."""

from uncertainty.gum.budget import DISTRIBUTIONS
from uncertainty.gum.monte_carlo import MAX_TRIALS, MIN_TRIALS
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.text import _

_COVERAGE, _MONTE_CARLO, _BENCH = _("Coverage"), _("Monte Carlo"), _("Instrument and standard")
_NAME = Field("name", _("Name"), "text", aliases=("input", "quantity"))
_READING = Field("value", _("Reading"), reading=True, aliases=("reading", "observation"))
_READING_UNIT = Field("unit", _("Unit"), "text", required=False, help=_("If blank, the unit of the input."))
_GROUP = Field(
    "group",
    _("Group"),
    "text",
    required=False,
    help=_("Inputs of one group were observed together, which gives their correlation."),
)
_DOF = Field("dof", _("Degrees of freedom"), symbol="ν", at_least=1, required=False, help=_("If blank, infinite."))

PARAMETERS = (
    Field(
        "coverage_probability",
        _("Coverage probability"),
        symbol="p",
        shown_as="%",
        default="0.9545",
        at_least="0.5",
        at_most="0.9999",
        section=_COVERAGE,
    ),
    Field(
        "trials",
        _("Trials"),
        "integer",
        symbol="M",
        required=False,
        at_least=MIN_TRIALS,
        at_most=MAX_TRIALS,
        help=_("Usually 1000000. Leave it blank for first order only. If adaptive, the most to run."),
        section=_MONTE_CARLO,
    ),
    Field(
        "adaptive",
        _("Adaptive number of trials"),
        "boolean",
        default="false",
        help=_("Runs until the results are stable (JCGM 101 7.9)."),
        section=_MONTE_CARLO,
    ),
    Field(
        "digits",
        _("Significant digits of u"),
        "integer",
        default="2",
        at_least=1,
        at_most=3,
        help=_("Sets the numerical tolerance for stability and for the verdict."),
        section=_MONTE_CARLO,
    ),
    Field(
        "seed",
        _("Seed"),
        "integer",
        default="1",
        at_least=0,
        help=_("The same seed gives the same trials."),
        section=_MONTE_CARLO,
    ),
    Field(
        "at",
        _("Results are listed by"),
        "text",
        required=False,
        help=_("The name of an input, such as the reference value."),
        section=_BENCH,
    ),
    Field(
        "reference_input",
        _("Input from the standard"),
        "text",
        required=False,
        help=_("This input also gets the uncertainty that the standard's certificate states."),
        section=_BENCH,
    ),
    Field(
        "indication_input",
        _("Input from the instrument"),
        "text",
        required=False,
        help=_("This input also gets the rounding of the instrument's resolution."),
        section=_BENCH,
    ),
    Field("unit", _("Unit of the instrument"), "text", required=False, section=_BENCH),
    Field(
        "resolution",
        _("Resolution"),
        symbol="d",
        unit="{unit}",
        difference=True,
        above=0,
        required=False,
        section=_BENCH,
    ),
    Field(
        "span",
        _("Span of the instrument"),
        unit="{unit}",
        difference=True,
        above=0,
        required=False,
        help=_("Needed only for a tolerance that is a percentage of the span."),
        section=_BENCH,
    ),
)

OUTPUTS = Table(
    "outputs",
    _("Model"),
    (
        Field("name", _("Name"), "text", aliases=("output",)),
        Field("expression", _("Expression"), "text", aliases=("equation", "formula")),
        Field("unit", _("Unit"), "text", required=False),
        Field("label", _("Description"), "text", required=False),
        Field(
            "kind",
            _("Stated as"),
            "choice",
            default="value",
            choices={
                "value": _("a value"),
                "error": _("an error"),
                "correction": _("a correction"),
                "intermediate": _("an intermediate step"),
            },
        ),
    ),
    help=_("One row for each output. An expression may use other outputs."),
)
INPUTS = Table(
    "inputs",
    _("Inputs and their components"),
    (
        _NAME,
        Field("label", _("Description"), "text", required=False, aliases=("component", "source")),
        Field("value", _("Estimate"), required=False, aliases=("estimate",)),
        Field("unit", _("Unit"), "text", required=False),
        Field("distribution", _("Distribution"), "choice", choices=DISTRIBUTIONS, required=False),
        Field("u", _("Standard uncertainty"), symbol="u", at_least=0, required=False),
        Field("half_width", _("Half-width"), symbol="a", at_least=0, required=False),
        Field("U", _("Expanded uncertainty"), symbol="U", at_least=0, required=False),
        Field("k", _("Coverage factor"), symbol="k", above=0, required=False),
        Field(
            "relative",
            _("Given as"),
            "choice",
            default="false",
            choices={"false": _("absolute"), "true": _("fraction"), "%": "%", "ppm": "ppm"},
            help=_("Whether u, a or U is in the row's unit or relative to the estimate."),
        ),
        _DOF,
        Field(
            "beta",
            _("Trapezoid's top over base"),
            symbol="β",
            at_least=0,
            at_most=1,
            required=False,
        ),
    ),
    help=_("Rows of one name are components of one input. Give each one of u, a, or U with k."),
    required=False,
)
STANDARD = Table(
    "standard",
    _("Certified values"),
    (
        Field("id", _("Marking"), "text", required=False),
        Field("value", _("Certified value")),
        Field("unit", _("Unit"), "text", required=False),
        Field("U", _("Expanded uncertainty"), symbol="U", at_least=0),
        Field("k", _("Coverage factor"), symbol="k", above=0, default="2"),
        _DOF,
    ),
    help=_("If the input from the standard has no value of its own, each point takes the one that is marked like it."),
    required=False,
    from_standards=True,
)
CORRELATIONS = Table(
    "correlations",
    _("Correlations"),
    (
        Field("a", _("First input"), "text"),
        Field("b", _("Second input"), "text"),
        Field("r", _("Correlation coefficient"), symbol="r", at_least=-1, at_most=1),
    ),
    required=False,
)
OBSERVATIONS = Table(
    "observations",
    _("Repeated observations"),
    (_NAME, _READING, _READING_UNIT, _GROUP),
    help=_("They give an input its estimate and a type A component."),
    required=False,
)
POINTS = Table(
    "points",
    _("Points"),
    (
        Field("point", _("Point"), "text"),
        _NAME,
        _READING,
        _READING_UNIT,
        _GROUP,
        Field(
            "u",
            _("Standard uncertainty"),
            symbol="u",
            at_least=0,
            required=False,
            help=_("A further normal component, at this point only."),
        ),
    ),
    help=_("The inputs that change from point to point. Repeated rows give a type A component."),
    required=False,
)

TABLES = (OUTPUTS, INPUTS, CORRELATIONS, STANDARD, OBSERVATIONS, POINTS, AMBIENT)
