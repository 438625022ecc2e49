"""What a unit means. Every part of the product reads units here, so a name has one meaning. See docs/units.md."""

from uncertainty.units.converting import comparable, conversion, convert
from uncertainty.units.parsing import MAX_UNIT_LENGTH, AmbiguousUnit, Term, Unit, parse_unit

__all__ = ["MAX_UNIT_LENGTH", "AmbiguousUnit", "Term", "Unit", "comparable", "conversion", "convert", "parse_unit"]
