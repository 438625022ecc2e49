"""A method: its declaration, one pure function to results, and what it adds to the sheet and the certificate."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from uncertainty.errors import PARAMETERS, refusal
from uncertainty.procedures.base.ambient import AmbientLimits
from uncertainty.procedures.base.bench import Entries, Expectation, Item, Reference, Setup
from uncertainty.procedures.base.calibration import Calibration, find_table, parameter_table
from uncertainty.procedures.base.declaration import Cells, Field, Table
from uncertainty.procedures.base.plot import Plot
from uncertainty.procedures.base.statement import Conversion, Results, Statement
from uncertainty.text import Text, _


@dataclass(frozen=True)
class Outcome:
    results: Results  # plain JSON at full precision
    warnings: Sequence[Text] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Calculator:
    """Turns an indication into a value, on a certificate's page."""

    fields: tuple[Field, ...]  # `indication` first, then any conditions of use
    convert: Callable[[Calibration, Results, Cells], Conversion]


@dataclass(frozen=True, kw_only=True)
class Procedure:
    slug: str
    version: int  # raised whenever a result changes for the same document
    title: Text
    source: str  # the designation of the standard or guide
    document: Literal["certificate", "test-report"] = "certificate"

    parameters: tuple[Field, ...]
    tables: tuple[Table, ...]  # in measuring order, AMBIENT among them
    evaluate: Callable[[Calibration], Outcome]

    # Presentation. These also see results that were stored as JSON, by this or an earlier version.
    statements: Callable[[Calibration, Results], Sequence[Statement]]
    plots: Callable[[Calibration, Results], Sequence[Plot]] = lambda calibration, results: ()
    calculator: Calculator | None = None

    # Opening a session: parameters proposed from the item, entries copied from the standards, then the empty rows.
    from_item: Callable[[Item], Cells] = lambda item: {}
    from_standards: Callable[[Cells, Sequence[Reference]], Entries] = lambda parameters, references: Entries()
    plan_options: tuple[Field, ...] = ()  # asked once, to lay out the sheet; not part of the document
    lay_out: Callable[[Setup], Entries] = lambda setup: Entries()

    # At the bench. Both see an unfinished calibration.
    expectations: Callable[[Calibration], Iterable[Expectation]] = lambda calibration: ()
    ambient_limits: Callable[[Calibration], AmbientLimits] = lambda calibration: AmbientLimits()

    def table(self, name: object) -> Table:
        """A declared table, or the parameters as a table of one row."""
        return parameter_table(self.parameters) if name == PARAMETERS else find_table(self.tables, name)

    def outcome(self, calibration: Calibration) -> Outcome:
        """`evaluate`, with results as they read after storage, and no NaN or infinity among them."""
        cause = _("These values give no finite result. Look for a zero that is divided by, or a value out of scale.")
        try:
            with np.errstate(all="ignore"):
                outcome = self.evaluate(calibration)
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            raise refusal(cause) from error
        try:
            results = json.dumps(outcome.results, allow_nan=False)
        except ValueError as error:
            raise refusal(cause) from error
        return Outcome(json.loads(results), list(outcome.warnings))
