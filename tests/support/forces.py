"""Documents, standards and sheets for the tests of the force methods."""

import copy

import pytest

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Reference, Setup
from uncertainty.procedures.base.calibration import Row, clean_rows
from uncertainty.procedures.base.declaration import with_defaults
from uncertainty.procedures.examples import all_examples

SERIES = ("x1", "x2", "x3", "x4", "x5", "x6")
RISING = ("x1", "x2", "x3", "x5")
ISO, DKD, MACHINE = "force-iso-376", "force-dkd-r-3-9", "force-machine-sit"
PARTICULARS = {
    "direction": "tension",
    "indicator": "DMX 40, no 118",
    "indicator_settings": "5 V, 225 Hz",
    "cable": "5 m, six wires",
    "fittings": "ball cups",
    "preloads": "three to 100 kN",
}


def example(name, **parameters):
    document = copy.deepcopy(all_examples()[name].document)
    document["parameters"] |= parameters
    return document


def perfect(forces=range(10, 101, 10), slug=ISO, **parameters):
    """A transducer that shows 10 for each kN in every series."""
    usual = {"resolution": "0.001", "W_reference": "0.0001"} if slug == ISO else {"W_reference": "0.001"}
    return {
        "procedure": slug,
        "parameters": usual | PARTICULARS | {"temperature_coefficient": "0"} | parameters,
        "tables": {
            "steps": [{"force": force} | dict.fromkeys(SERIES, 10 * force) for force in forces],
            "zeros": [{"series": name, "before": 0, "after": 0} for name in RISING],
        },
    }


def with_negative_forces(document):
    for rows in document["tables"].values():
        for row in rows:
            if "force" in row:
                row["force"] = f"-{row['force']}"
    return document


def each(document, name):
    return [point[name] for point in evaluate(document).results["points"]]


def place_of_refusal(document):
    with pytest.raises(InputError) as refused:
        evaluate(document)
    problem = refused.value.problems[0]
    return problem.table, problem.row, problem.column


def _evaluated(document):
    return read(document), evaluate(document).results


def statement(document):
    (only,) = get_procedure(document["procedure"]).statements(*_evaluated(document))
    return only


def plots(document):
    return {plot.name: plot for plot in get_procedure(document["procedure"]).plots(*_evaluated(document))}


def printed_column(document, table, symbol):
    """The cells of a supporting table's column, digit for digit."""
    tables = {each.name: each for each in get_procedure(document["procedure"]).supporting_tables(*_evaluated(document))}
    (column,) = (column for column in tables[table].columns if column.quantity.symbol == symbol)
    return [None if cell is None else format(cell, "f") for cell in column.cells]


def convert(document, indication, **cells):
    calculator = get_procedure(document["procedure"]).calculator
    return calculator.convert(*_evaluated(document), {"indication": str(indication), **cells})


def standard(rows, unit="kN", name="Machine", accuracy_class=""):
    return Reference(name=name, unit=unit, accuracy_class=accuracy_class, values=clean_rows(CERTIFIED_VALUES, rows))


def laid_out(slug, parameters, references=(), **options):
    procedure = get_procedure(slug)
    setup = Setup(
        parameters=Row("parameters", None, with_defaults(procedure.parameters, parameters)),
        options=Row("options", None, with_defaults(procedure.plan_options, options)),
        references=references,
    )
    return dict(procedure.lay_out(setup).tables)
