"""What `calibration-curve` asks for."""

from dataclasses import replace

from uncertainty.gum.coverage import DEFAULT_COVERAGE
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.text import _

MASS_UNITS = ("mg", "g", "kg", "t")
_DIRECT = {"reference_kind": ("value",)}
_MASSES = {"reference_kind": ("mass",)}
_CURVE, _STANDARDS = _("Curve"), _("Reference standards")
_INDICATION_HEADS = ("output", "signal", "reading", "y", "indicazione", "uscita", "anzeige")

PARAMETERS = (
    Field("reference_unit", _("Unit of the measured quantity"), "text", section=_CURVE),
    Field("indication_unit", _("Unit of the indication"), "text", section=_CURVE),
    Field(
        "resolution",
        _("Resolution"),
        symbol="r",
        unit="{indication_unit}",
        difference=True,
        help=_("Its rounding error replaces the scatter of the readings where it is the larger."),
        required=False,
        above=0,
        section=_CURVE,
    ),
    Field(
        "span",
        _("Span of the instrument"),
        unit="{reference_unit}",
        difference=True,
        above=0,
        required=False,
        help=_("Needed only for a tolerance that is a percentage of the span."),
        section=_CURVE,
    ),
    Field("degree", _("Degree of the polynomial"), "integer", default="1", at_least=1, at_most=5, section=_CURVE),
    Field("through_zero", _("Curve through zero"), "boolean", default="false", section=_CURVE),
    Field(
        "coverage_probability",
        _("Coverage probability"),
        symbol="p",
        shown_as="%",
        default=str(DEFAULT_COVERAGE),
        at_least="0.5",
        below=1,
        section=_CURVE,
    ),
    Field(
        "reference_kind",
        _("References are given as"),
        "choice",
        choices={"value": _("values of the measured quantity"), "mass": _("masses, whose weight is the force")},
        default="value",
        section=_STANDARDS,
    ),
    Field(
        "mass_unit",
        _("Unit of mass"),
        "choice",
        choices={unit: unit for unit in MASS_UNITS},
        default="kg",
        section=_STANDARDS,
        when=_MASSES,
    ),
    Field(
        "gravity",
        _("Local gravity"),
        symbol="g",
        unit="m/s²",
        at_least="9.7",
        at_most="9.9",
        section=_STANDARDS,
        when=_MASSES,
    ),
    Field(
        "u_gravity",
        _("Standard uncertainty of the local gravity"),
        symbol="u(g)",
        unit="m/s²",
        default="0",
        at_least=0,
        section=_STANDARDS,
        when=_MASSES,
    ),
    Field(
        "air_density",
        _("Air density"),
        symbol="ρ_{a}",
        unit="kg/m³",
        help=_("Leave blank for no buoyancy correction."),
        required=False,
        at_least=0,
        at_most=2,
        section=_STANDARDS,
        when=_MASSES,
    ),
    Field(
        "mass_density",
        _("Density of the masses"),
        symbol="ρ_{m}",
        unit="kg/m³",
        help=_("Keep 8000 for conventional masses."),
        default="8000",
        at_least=100,
        section=_STANDARDS,
        when=_MASSES,
    ),
    Field(
        "reference_half_width",
        _("Additive half-width of the references"),
        symbol="a_{0}",
        unit="{reference_unit}",
        difference=True,
        help=_("The limit of a rectangular distribution: √3 times the standard uncertainty."),
        default="0",
        at_least=0,
        section=_STANDARDS,
        when=_DIRECT,
    ),
    Field(
        "mass_half_width",
        _("Additive half-width of the masses"),
        symbol="a_{0}",
        unit="{mass_unit}",
        difference=True,
        help=_("The limit of a rectangular distribution: √3 times the standard uncertainty."),
        default="0",
        at_least=0,
        section=_STANDARDS,
        when=_MASSES,
    ),
    Field(
        "reference_relative_half_width",
        _("Proportional half-width of the references"),
        symbol="a_{rel}",
        shown_as="%",
        help=_("The limit of a rectangular distribution: √3 times the standard uncertainty."),
        default="0",
        at_least=0,
        below=1,
        section=_STANDARDS,
    ),
)

INDICATION = Field("indication", _("Indication"), symbol="y", unit="{indication_unit}", aliases=_INDICATION_HEADS)

POINTS = Table(
    "points",
    _("Calibration points"),
    (
        Field(
            "reference",
            _("Reference value"),
            symbol="x",
            unit="{reference_unit}",
            when=_DIRECT,
            aliases=("input", "load", "force", "x", "riferimento", "campione", "referenz"),
        ),
        Field("mass", _("Mass"), symbol="m", unit="{mass_unit}", when=_MASSES, aliases=("weight", "massa", "masse")),
        Field(
            "indication", _("Indication"), symbol="y", unit="{indication_unit}", reading=True, aliases=_INDICATION_HEADS
        ),
    ),
    help=_("One row for each reading. A reference may be repeated."),
)

MEASUREMENTS = Table(
    "measurements",
    _("Indications to convert"),
    (replace(INDICATION, circumstance=True, holds_for="sheet"),),
    help=_("Optional. Each is turned into a value with its uncertainty, and has no part in the fit."),
    required=False,
)

TABLES = (AMBIENT, POINTS, MEASUREMENTS)
