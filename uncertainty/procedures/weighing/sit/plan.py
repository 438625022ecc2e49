"""Lays out the sheet as sections 6 to 8 prescribe."""

from collections.abc import Sequence

from uncertainty.procedures.base.ambient import AMBIENT, ambient_rows
from uncertainty.procedures.base.bench import Entries, Setup
from uncertainty.procedures.base.declaration import Cells, Field
from uncertainty.procedures.weighing.eccentricity import plan_eccentricity
from uncertainty.procedures.weighing.loads import (
    EMPTY,
    FURTHER_LOADS,
    Stack,
    available_pieces,
    cumulative_loads,
    further_loads,
    load_near,
    merged,
    spaced_loads,
)
from uncertainty.procedures.weighing.ranges import read_balance, written
from uncertainty.procedures.weighing.sit.linearity import FEWEST_LOADS, calibrated_ranges
from uncertainty.text import _

PLAN_OPTIONS = (
    Field(
        "loads",
        _("Number of loads"),
        "integer",
        help=_("Zero counts as one. With fewer than ten, k comes from the degrees of freedom."),
        at_least=5,
        at_most=41,
        default="11",
    ),
    Field(
        "repetitions",
        _("Repetitions of each load"),
        "integer",
        help=_("Fewer than ten need a reason, and k then comes from the degrees of freedom."),
        at_least=3,
        at_most=50,
        default="10",
    ),
    Field(
        "directions",
        _("Order of the loads"),
        "choice",
        choices={"both": _("rising, then falling"), "up": _("rising only"), "down": _("falling only")},
        help=_("One direction is enough for a multi-range balance, or above 60 kg."),
        default="both",
    ),
    FURTHER_LOADS,
)


def _run(stacks: Sequence[Stack], directions: str, *, cumulative: bool) -> list[Cells]:
    """Table 3 without its first zero; section 8.1 drops the zeros in between."""
    rising = [stack.cells() | {"direction": "up"} for stack in stacks if directions != "down"]
    falling = [stack.cells() | {"direction": "down"} for stack in reversed(stacks) if directions != "up"]
    if cumulative:
        return [*rising, *falling, *([EMPTY.cells()] if falling else [])]
    return [row for loaded in rising + falling for row in (loaded, EMPTY.cells())]


def lay_out(setup: Setup) -> Entries:
    balance, pieces = read_balance(setup.parameters), available_pieces(setup)
    cumulative = setup.parameters.text("loading") == "cumulative"
    further = further_loads(setup, balance, pieces)
    repeatability: list[Cells] = []
    linearity: list[Cells] = []
    for part in calibrated_ranges(balance):
        propose = cumulative_loads if cumulative else spaced_loads
        stacks = propose(pieces, lower=part.lower, upper=part.capacity, steps=setup.options.integer("loads") - 1)
        stacks = merged([*(stack for stack in further if part.holds(stack.nominal)), *stacks])
        if len(stacks) + 1 < (fewest := FEWEST_LOADS[setup.parameters.text("method")]):
            cause = _(
                "This plan and these weights give %(count)s loads, counting zero, but the method needs %(fewest)s.",
                count=len(stacks) + 1,
                fewest=fewest,
            )
            raise setup.options.refusal("loads", cause)
        if not linearity or linearity[-1] != EMPTY.cells():
            linearity.append(EMPTY.cells())
        linearity += _run(stacks, setup.options.text("directions"), cumulative=cumulative)
        for series, target in enumerate(((part.lower + part.capacity) / 2, part.capacity), 2 * part.number - 1):
            load = written(load_near(pieces, target, lower=part.lower, limit=part.capacity))
            loads = ["0", *[load, "0"] * setup.options.integer("repetitions")]
            repeatability += [{"series": str(series), "load": each} for each in loads]
    eccentricity = plan_eccentricity(setup.parameters, balance, pieces, return_to_first=True)
    tables = {AMBIENT.name: ambient_rows(), "repeatability": repeatability, "linearity": linearity}
    return Entries(eccentricity.parameters, {**tables, **eccentricity.tables})
