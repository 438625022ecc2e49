"""The sheet of a continuous calibration: proposed values, empty rows and expected readings."""

from collections.abc import Iterator, Sequence

from uncertainty import units
from uncertainty.procedures.base.bench import Entries, Expectation, Reference, Setup
from uncertainty.procedures.base.calibration import Calibration, find_table
from uncertainty.procedures.base.declaration import Cells
from uncertainty.procedures.base.panels import (
    Bench,
    KeyParameter,
)
from uncertainty.procedures.force_dkd_r_3_9.inputs import STEPS, TABLES, sequence_series
from uncertainty.procedures.shared.force import panels
from uncertainty.procedures.shared.force import sheet as shared
from uncertainty.procedures.shared.force.inputs import ISO_376_CLASSES
from uncertainty.text import _

PLAN_OPTIONS = shared.PLAN_OPTIONS

from_item = shared.from_item
ambient_limits = shared.ambient_limits


def from_standards(parameters: Cells, references: Sequence[Reference]) -> Entries:
    """Besides the certified forces, proposes the worst ISO 376 class of the force standards for table 5."""
    entries = shared.from_standards(parameters, references)
    stated = (each.accuracy_class.replace(",", ".") for each in references if units.comparable(each.unit, "N"))
    worst = max((name for name in stated if name in ISO_376_CLASSES), key=ISO_376_CLASSES.index, default=None)
    return Entries(entries.parameters | ({"reference_class": worst} if worst else {}), entries.tables)


def lay_out(setup: Setup) -> Entries:
    return shared.lay_out(setup, sequence_series(setup.parameters))


def expectations(calibration: Calibration) -> Iterator[Expectation]:
    return shared.expectations(calibration, sequence_series(calibration.parameters))


BENCH = Bench(
    panels=lambda calibration: [panels.steps_panel(calibration, STEPS, find_table(TABLES, "zeros"))],
    order=lambda calibration: panels.loading_order(calibration, sequence_series(calibration.parameters)),
    replaced_by_samples=(STEPS.name, "zeros"),
    key_parameters=(
        panels.W_REFERENCE,
        KeyParameter("W_indicator", _("Without it the indicator is taken as exact, so U is too small.")),
        panels.TEMPERATURE_COEFFICIENT,
        KeyParameter("span_rule", _("The whole span is the published rule, and the more cautious one."), "half"),
    ),
)
