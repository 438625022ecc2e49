"""Refused input: what is wrong, and where."""

from dataclasses import dataclass
from typing import Any, Self

from uncertainty.text import Text, _, plain

# Parameters are addressed like a table of one row.
PARAMETERS = "parameters"


@dataclass(frozen=True)
class Problem:
    cause: Text
    table: str | None = None
    row: int | None = None  # counted from 1
    column: str | None = None

    @property
    def place(self) -> str:
        if self.table == PARAMETERS and self.column:
            return plain(_("parameter %(name)s", name=self.column))
        parts = [
            _("table %(name)s", name=self.table) if self.table else None,
            _("row %(number)s", number=self.row) if self.row else None,
            _("column %(name)s", name=self.column) if self.column else None,
        ]
        return ", ".join(plain(part) for part in parts if part)

    def __str__(self) -> str:
        return f"{self.place}: {plain(self.cause)}" if self.place else plain(self.cause)

    def to_json(self) -> dict[str, Any]:
        return {"cause": self.cause.to_json(), "table": self.table, "row": self.row, "column": self.column}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(Text.from_json(stored["cause"]), stored["table"], stored["row"], stored["column"])


class InputError(ValueError):
    """Input that cannot be used as it stands. Holds every problem found, in order."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(cause: Text, *, table: str | None = None, row: int | None = None, column: str | None = None) -> InputError:
    return InputError(Problem(cause, table, row, column))
