"""Documents and sheets for the tests of the balance methods."""

import copy
from decimal import Decimal

import pytest

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Reference, Setup
from uncertainty.procedures.base.calibration import Row, clean_rows
from uncertainty.procedures.base.declaration import with_defaults
from uncertainty.procedures.examples import all_examples


def example(name, **parameters):
    """An example's document with other parameters; None takes one out."""
    document = copy.deepcopy(all_examples()[name].document)
    changed = document["parameters"] | parameters
    document["parameters"] = {key: value for key, value in changed.items() if value is not None}
    return document


def weight_set(nominals, *, unit="g", accuracy_class="E2", relative_U="2e-7"):
    rows = [{"nominal": str(n), "value": str(n), "U": str(Decimal(str(n)) * Decimal(relative_U))} for n in nominals]
    return Reference(name="Set", unit=unit, accuracy_class=accuracy_class, values=clean_rows(CERTIFIED_VALUES, rows))


FULL_SET = weight_set([step * 10**power for power in range(4) for step in (1, 2, 2, 5)])


def laid_out(slug, parameters, references=(FULL_SET,), **options):
    procedure = get_procedure(slug)
    cells = with_defaults(procedure.parameters, parameters)
    chosen = Row("options", None, with_defaults(procedure.plan_options, options))
    plan = procedure.lay_out(Setup(parameters=Row("parameters", None, cells), options=chosen, references=references))
    tables = {**procedure.from_standards(cells, references).tables, **plan.tables}
    return {"procedure": slug, "parameters": parameters | plan.parameters, "tables": tables}


def filled(document, reading=lambda row: row["load"]):
    """A laid-out sheet with its readings typed: by default those of a perfect balance."""
    document["parameters"].setdefault("place_of_use", "Hall 4")
    for name, rows in document["tables"].items():
        for row in rows:
            if name == "ambient":
                row["temperature"] = "20.0"
            elif name == "eccentricity":
                row["reading"] = document["parameters"]["eccentricity_load"]
            elif name != "weights":
                row["reading"] = str(reading(row))
    return document


def warns(document, words):
    return any(words in warning for warning in evaluate(document).warnings)


def refused(document):
    """(table, row, column) and the cause of the first problem."""
    with pytest.raises(InputError) as caught:
        evaluate(document)
    problem = caught.value.problems[0]
    return (problem.table, problem.row, problem.column), problem.cause


def converted(document, **cells):
    return get_procedure(document["procedure"]).calculator.convert(read(document), evaluate(document).results, cells)


def budget_of(lines, *names):
    """The named columns of a budget, by symbol."""
    return {line["symbol"]: pytest.approx(tuple(line[name] for name in names)) for line in lines}


def plotted(document):
    return get_procedure(document["procedure"]).plots(read(document), evaluate(document).results)
