"""Recomputes the worked examples, and compares each figure with its expected and its printed value."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

from uncertainty.gum.rounding import significant, to_place
from uncertainty.procedures import all_procedures, evaluate
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.procedures.base.statement import Results
from uncertainty.procedures.examples import Example, Figure, all_examples
from uncertainty.text import _
from uncertainty.validation.printing import Printout, printouts

MISSING = _("missing")
_WORDS = {True: _("yes"), False: _("no"), None: "∞"}  # results hold infinite degrees of freedom as null


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


@dataclass(frozen=True)
class Comparison:
    figure: Figure
    computed: Any

    @property
    def printed(self) -> Decimal | str | None:
        try:
            return None if self.figure.printed is None else Decimal(self.figure.printed)
        except InvalidOperation:
            return self.figure.printed

    @property
    def as_expected(self) -> bool:
        expected = self.figure.expected
        if _is_number(expected):
            return _is_number(self.computed) and abs(self.computed - expected) <= self.figure.tolerance
        return type(self.computed) is type(expected) and self.computed == expected

    def _near_printed(self, allowance: float) -> bool:
        printed = self.printed
        if not isinstance(printed, Decimal) or not _is_number(self.computed):
            return self.figure.printed == str(self.computed)
        half_digit = Decimal("0.5").scaleb(int(printed.as_tuple().exponent))
        return abs(significant(self.computed, 15) - printed) <= half_digit + Decimal(allowance)

    @property
    def as_printed(self) -> bool:
        """To the last printed digit."""
        return self._near_printed(0)

    @property
    def differs_from_print(self) -> bool:
        return self.printed is not None and not self.as_printed

    @property
    def holds(self) -> bool:
        """The expected value is met, and any difference from the source has its reason."""
        explained = bool(self.figure.differs_because) or self._near_printed(self.figure.tolerance)
        return self.as_expected and (explained or not self.differs_from_print)

    @property
    def remark(self) -> str:
        if not self.as_expected:
            return _("The computed figure is not the expected one.")
        if not self.holds:
            return _("The source gives another figure, and no reason is known.")
        if self.differs_from_print:
            return self.figure.differs_because or _("The source's figure lies within the tolerance.")
        return ""

    @property
    def columns(self) -> list[Decimal | str | None]:
        """The source's figure, the computed and the expected one, as the report shows them."""
        return [self.printed, self._shown(self.computed), self._shown(self.figure.expected)]

    def _shown(self, value: Any) -> Decimal | str:
        """With two digits more than the source prints, or as many as tell it from a wrong one."""
        if not _is_number(value):
            return _WORDS[value] if value is None or isinstance(value, bool) else value
        if not self.as_expected or (float(value).is_integer() and self.printed is None):
            return significant(value, 15).normalize()
        if isinstance(self.printed, Decimal):
            return to_place(value, int(self.printed.as_tuple().exponent) - 2)
        return significant(value, 6).normalize()


@dataclass(frozen=True)
class Recomputed:
    example: Example
    comparisons: tuple[Comparison, ...]
    error: str = ""  # why it could not be evaluated
    printouts: tuple[Printout, ...] = ()

    @property
    def holds(self) -> bool:
        checks: list[Comparison | Printout] = [*self.comparisons, *self.printouts]
        return not self.error and bool(self.comparisons) and all(check.holds for check in checks)


@dataclass(frozen=True)
class MethodValidation:
    procedure: Procedure
    examples: tuple[Recomputed, ...]

    @property
    def holds(self) -> bool:
        return bool(self.examples) and all(example.holds for example in self.examples)

    @property
    def published(self) -> int:
        return sum(recomputed.example.published for recomputed in self.examples)

    @property
    def comparisons(self) -> list[Comparison]:
        return [comparison for example in self.examples for comparison in example.comparisons]

    @property
    def printouts(self) -> list[Printout]:
        return [printout for example in self.examples for printout in example.printouts]

    @property
    def explained(self) -> int:
        return sum(comparison.holds and comparison.differs_from_print for comparison in self.comparisons)


def _lookup(results: Results, path: str) -> Any:
    found: Any = results
    try:
        for key in path.split("."):
            found = found[int(key) if isinstance(found, list) else key]
    except (LookupError, TypeError, ValueError):
        return MISSING
    return found


def recompute(example: Example) -> Recomputed:
    try:
        results = evaluate(example.document).results
        printed = printouts(example, results)
    except Exception as error:  # a broken installation is what the report is there to show
        return Recomputed(example, (), f"{type(error).__name__}: {error}")
    comparisons = tuple(Comparison(figure, _lookup(results, figure.path)) for figure in example.figures)
    return Recomputed(example, comparisons, printouts=printed)


def validate_methods(examples: Iterable[Example] | None = None) -> list[MethodValidation]:
    """Every method with its examples, the published ones first. A method without any does not hold."""
    ordered = sorted(all_examples().values() if examples is None else examples, key=lambda each: not each.published)
    return [
        MethodValidation(procedure, tuple(recompute(each) for each in ordered if each.document["procedure"] == slug))
        for slug, procedure in all_procedures().items()
    ]
