"""Reads the tables of the repeatability test (section 7) and of the linearity test (sections 8 and 8.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from uncertainty.procedures.balance_sit import formulas
from uncertainty.procedures.base.calibration import Calibration, Row, Rows
from uncertainty.procedures.shared.weighing.ranges import Balance, WeighingRange
from uncertainty.procedures.shared.weighing.repeatability import read_series
from uncertainty.procedures.shared.weighing.weights import Load, read_load, read_weights
from uncertainty.text import _

FEWEST_REPETITIONS = 3
FEWEST_LOADS = {"table": 5, "polynomial": 10}  # counting zero
MOST_READINGS = 1000  # the matrix formulas take time and memory with the square of this
DIRECTIONS = ("up", "down")
NO_LOAD = Load(Decimal(0))


@dataclass(frozen=True, kw_only=True)
class MeasuredSeries:
    """A repeatability series. Its load is kept exact, so that it can be compared with the limit of a range."""

    number: int
    load: Decimal
    n: int
    mean: float
    s: float
    resolution: Decimal

    @property
    def u_B(self) -> float:
        return formulas.repeatability_uncertainty(s=self.s, resolution=float(self.resolution))

    @property
    def dof(self) -> int:
        return self.n - 1


@dataclass(frozen=True, kw_only=True)
class Weighing:
    """One load of the linearity test, read once."""

    load: Load
    direction: str
    reading: Decimal  # L_c, or L under cumulative loading
    resolution: Decimal
    zero_difference: Decimal | None = None  # ΔZ

    @property
    def mass(self) -> Decimal:
        return sum((piece.decimal("conventional_mass") for piece in self.load.pieces), Decimal(0))

    @property
    def u_mass(self) -> float:
        return formulas.load_uncertainty(u_pieces=(piece.number("U") / piece.number("k") for piece in self.load.pieces))

    @property
    def correction(self) -> Decimal:
        return formulas.correction(mass=self.mass, reading=self.reading)


def calibrated_ranges(balance: Balance) -> Sequence[WeighingRange]:
    """Section 4.1: each range of a multi-interval balance is calibrated as an instrument of its own."""
    if balance.range_type == "multi-interval":
        return balance.ranges
    return [WeighingRange(1, Decimal(0), balance.capacity, balance.ranges[-1].resolution)]


def _check_length(rows: Rows) -> None:
    if len(rows) > MOST_READINGS:
        raise rows.refusal(_("The table has more than %(limit)s rows.", limit=MOST_READINGS))


def _zeros_around(rows: Sequence[Row], index: int) -> tuple[Decimal, Decimal]:
    if index == 0 or rows[index - 1].decimal("load"):
        raise rows[index].refusal("load", _("The zero reading before this load is missing."))
    if index + 1 == len(rows) or rows[index + 1].decimal("load"):
        raise rows[index].refusal("load", _("The zero reading after this load is missing."))
    return rows[index - 1].decimal("reading"), rows[index + 1].decimal("reading")


def _drift_corrected(rows: Sequence[Row], index: int) -> Decimal:
    before, after = _zeros_around(rows, index)
    reading = rows[index].decimal("reading")
    return formulas.drift_corrected_reading(reading=reading, zero_before=before, zero_after=after)


def read_repeatability(rows: Rows, balance: Balance, *, correlated: bool) -> list[MeasuredSeries]:
    _check_length(rows)
    estimate = formulas.correlated_mean_and_deviation if correlated else formulas.mean_and_deviation
    found = []
    for series in read_series(rows, balance, fewest=FEWEST_REPETITIONS):
        loaded = [index for index, row in enumerate(series.rows) if row.decimal("load")]
        mean, s = estimate(readings=[_drift_corrected(series.rows, index) for index in loaded])
        resolution = balance.resolution_at(series.load)
        found.append(
            MeasuredSeries(number=series.number, load=series.load, n=len(loaded), mean=mean, s=s, resolution=resolution)
        )
    return found


def _certified_load(row: Row, weights: dict[str, Row], balance: Balance) -> Load:
    load = read_load(row, weights, balance)
    for piece in load.pieces:
        for column in ("conventional_mass", "U"):
            if not piece.has(column):
                raise piece.refusal(column, _("This method needs the certified mass and uncertainty of each weight."))
    if load.nominal and not row.has("direction"):
        raise row.refusal("direction", _("Say whether this load belongs to the rising or the falling series."))
    return load


def _separate_weighings(rows: Sequence[Row], loads: Sequence[Load], balance: Balance) -> list[Weighing]:
    weighings = []
    for index, (row, load) in enumerate(zip(rows, loads, strict=True)):
        if load.nominal:
            before, after = _zeros_around(rows, index)
            weighings.append(
                Weighing(
                    load=load,
                    direction=row.text("direction"),
                    reading=_drift_corrected(rows, index),
                    resolution=balance.resolution_at(load.nominal),
                    zero_difference=before - after,
                )
            )
    return weighings


def _check_monotonic(row: Row, previous: Row) -> None:
    step = row.decimal("load") - previous.decimal("load")
    rising = row.text("direction") == "up"
    if previous.decimal("load") and (step <= 0 if rising else step > 0):
        cause = _("Under cumulative loading each rising load must be above the last, and each falling one below it.")
        raise row.refusal("load", cause)


def _cumulative_weighings(rows: Sequence[Row], loads: Sequence[Load], balance: Balance) -> list[Weighing]:
    if loads[0].nominal:
        raise rows[0].refusal("load", _("The zero reading before this load is missing."))
    if loads[-1].nominal and rows[-1].text("direction") == "down":
        raise rows[-1].refusal("load", _("The zero reading after this load is missing."))
    weighings = []
    highest = Decimal(0)
    for index, (row, load) in enumerate(zip(rows, loads, strict=True)):
        if load.nominal:
            _check_monotonic(row, rows[index - 1])
        highest = max(highest, load.nominal) if load.nominal else Decimal(0)
        unloaded = "down" if index and loads[index - 1].nominal else "up"
        weighings.append(
            Weighing(
                load=load,
                direction=row.text("direction") if load.nominal else unloaded,
                reading=row.decimal("reading"),
                # Section 4.1: a multi-range balance keeps its coarser step until it is back at zero.
                resolution=balance.resolution_at(highest if balance.range_type == "multi-range" else load.nominal),
            )
        )
    return weighings


def read_linearity(calibration: Calibration, balance: Balance) -> list[Weighing]:
    """Every weighing, with a zero for each direction that was measured."""
    _check_length(calibration.tables["linearity"])
    weights = read_weights(calibration.tables["weights"])
    rows = list(calibration.tables["linearity"])
    loads = [_certified_load(row, weights, balance) for row in rows]
    if calibration.parameters.text("loading") == "cumulative":
        return _cumulative_weighings(rows, loads, balance)
    # A zero that is corrected for its own drift reads zero.
    return _separate_weighings(rows, loads, balance) + [
        Weighing(load=NO_LOAD, direction=direction, reading=Decimal(0), resolution=balance.ranges[0].resolution)
        for direction in DIRECTIONS
    ]


def weighings_in(part: WeighingRange, weighings: Sequence[Weighing]) -> list[Weighing]:
    """A range's weighings in the order of section 10: zero and the rising loads, then zero and the falling ones.

    Both halves ascend, as in the guide's example.
    """
    loaded = [weighing for weighing in weighings if part.holds(weighing.load.nominal)]
    measured = {weighing.direction for weighing in loaded}
    zeros = [weighing for weighing in weighings if not weighing.load.nominal and weighing.direction in measured]
    return sorted(zeros + loaded, key=lambda weighing: (DIRECTIONS.index(weighing.direction), weighing.load.nominal))
