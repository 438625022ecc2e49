"""The guide's advice: where a calibration departs from it, the results stand and a warning says so."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from uncertainty.gum.rounding import round_uncertainty
from uncertainty.procedures.base.ambient import AmbientLimits, temperature_change
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.weighing import oiml
from uncertainty.procedures.weighing.conditions import acclimatisation_warnings, coverage_warnings
from uncertainty.procedures.weighing.ranges import Balance, written
from uncertainty.procedures.weighing.sit.linearity import Weighing
from uncertainty.procedures.weighing.sit.repeatability import Repeatability
from uncertainty.text import Text, _

RELIABLE_COUNT = 10  # repetitions and loads for k = 2, section 8.4
WEIGHTS_SHARE = Decimal("0.29")  # of the resolution, section 5
WARM_UP_HOURS = 12
HEAVY_GRAMS = 60_000


def recommended_class(*, capacity: Decimal, resolution: Decimal) -> str | None:
    """Table 0, from grams: the coarsest class whose U, a third of its permissible error, meets section 5."""
    nominal = min((mass for mass in oiml.MAXIMUM_PERMISSIBLE_ERRORS if mass >= max(capacity, Decimal(1))), default=None)
    if nominal is None or nominal > 50_000:
        return None
    errors = oiml.MAXIMUM_PERMISSIBLE_ERRORS[nominal]
    return next((name for name in reversed(errors) if errors[name] / 3 < WEIGHTS_SHARE * resolution), "E1")


def ambient_limits(calibration: Calibration) -> AmbientLimits:
    """Section 5: 2 K with weights of class E1 or E2, otherwise 5 K."""
    if calibration.parameters.flag("outdoors"):
        return AmbientLimits()
    used = {marking.strip() for row in calibration.tables["linearity"] for marking in row.text("weights").split("+")}
    classes = {row.text("accuracy_class") for row in calibration.tables["weights"] if row.text("id") in used}
    return AmbientLimits(largest_change=2.0 if classes & {"E1", "E2"} else 5.0)


def _coarse_weights(balance: Balance, weighings: Sequence[Weighing]) -> Iterator[Text]:
    def expanded(weighing: Weighing) -> Decimal:
        return sum((piece.decimal("U") for piece in weighing.load.pieces), Decimal(0))

    worst = max(weighings, key=lambda weighing: expanded(weighing) / weighing.resolution)
    if expanded(worst) < WEIGHTS_SHARE * worst.resolution:
        return
    yield _(
        "The weights are too coarse for this balance: at %(load)s %(unit)s their expanded uncertainty, "
        "%(U)s %(unit)s, is not below 0.29 of the resolution.",
        load=written(worst.load.nominal),
        U=format(round_uncertainty(expanded(worst)), "f"),
        unit=balance.unit,
    )
    part = balance.range_at(worst.load.nominal)
    advised = recommended_class(capacity=balance.grams(part.capacity), resolution=balance.grams(part.resolution))
    if advised:
        yield _("Table 0 of the guide advises weights of class %(name)s for this balance.", name=advised)


def _directions(parameters: Row, balance: Balance, weighings: Sequence[Weighing]) -> Iterator[Text]:
    rising, falling = (
        {one.load.nominal for one in weighings if one.direction == way and one.load.nominal} for way in ("up", "down")
    )
    if rising and falling:
        # A cumulative run turns at its largest load, which may be read once.
        turning = {max(rising | falling)} if parameters.text("loading") == "cumulative" else set()
        if single := sorted((rising ^ falling) - turning):
            loads = "; ".join(map(written, single))
            yield _("These loads were read in one direction only: %(loads)s %(unit)s.", loads=loads, unit=balance.unit)
    elif balance.grams(balance.capacity) <= HEAVY_GRAMS and not (rising and balance.range_type == "multi-range"):
        yield _(
            "Linearity was measured in one direction only. The guide allows that above 60 kg, "
            "and with rising loads for a multi-range balance."
        )


def _conditions(calibration: Calibration) -> Iterator[Text]:
    parameters = calibration.parameters
    change = max(parameters.number("temperature_change", 0.0), temperature_change(calibration) or 0.0)
    limit = ambient_limits(calibration).largest_change
    if limit is not None and change > limit:
        yield _(
            "The temperature changed by %(change)s K; with these weights the guide allows %(limit)s K.",
            change=f"{change:g}",
            limit=f"{limit:g}",
        )
    if parameters.number("warm_up_time", WARM_UP_HOURS) < WARM_UP_HOURS:
        yield _("The balance had been on for less than the twelve hours that the guide asks for.")
    interval, settling = parameters.optional("reading_interval"), parameters.optional("stabilisation_time")
    if interval and settling and interval < settling:
        yield _("The interval between readings is shorter than the stabilisation time.")


def departures(
    calibration: Calibration, balance: Balance, series: Sequence[Repeatability], weighings: Sequence[Weighing]
) -> Iterator[Text]:
    parameters = calibration.parameters
    if min(one.n for one in series) < RELIABLE_COUNT and not parameters.has("repetitions_reason"):
        yield _("Repeatability has fewer than ten repetitions, and no justification is given for the certificate.")
    yield from _coarse_weights(balance, weighings)
    yield from acclimatisation_warnings(parameters, balance, [piece for one in weighings for piece in one.load.pieces])
    yield from _conditions(calibration)
    yield from _directions(parameters, balance, weighings)
    yield from coverage_warnings(balance, max(weighing.load.nominal for weighing in weighings))
