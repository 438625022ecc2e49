"""A case with a known answer, and what the installation gives for it."""

from collections.abc import Callable
from dataclasses import dataclass

from uncertainty.text import Text


@dataclass(frozen=True)
class Check:
    given: str
    printed: str
    expected: str

    @property
    def holds(self) -> bool:
        return self.printed == self.expected


@dataclass(frozen=True)
class RuleValidation:
    title: Text
    source: str
    conditions: str
    checks: tuple[Check, ...]

    @property
    def holds(self) -> bool:
        return all(check.holds for check in self.checks)


def check(given: str, find: Callable[[], str], expected: str) -> Check:
    try:
        printed = find()
    except Exception as error:  # a broken installation is what the report is there to show
        printed = f"{type(error).__name__}: {error}"
    return Check(given, printed, expected)
