"""What each reading should look like, so that a slip of the finger is caught at the bench."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from statistics import median

from uncertainty.errors import InputError
from uncertainty.procedures.base.bench import Expectation
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.shared.weighing.ranges import Balance, mass_text, read_balance
from uncertainty.procedures.shared.weighing.weights import read_load, read_weights
from uncertainty.text import Text, _

# A reading is flagged if it is off by more than this many steps of the display and this share of the load.
STEPS = 10
SHARE = Decimal("2e-5")
# Wider limits, for a load that need not be a calibrated weight, and for the warning that goes with the results.
WIDE_STEPS = 20
WIDE_SHARE = Decimal("0.01")


def _tolerance(balance: Balance, load: Decimal, *, wide: bool = False) -> Decimal:
    steps, share = (WIDE_STEPS, WIDE_SHARE) if wide else (STEPS, SHARE)
    return max(steps * balance.resolution_at(load), share * load)


def _expect(row: Row, balance: Balance, load: Decimal, value: Decimal, *, wide: bool = False) -> Expectation:
    # At a range's limit the display may show either step, and the finer one admits both.
    return Expectation(
        table=row.table,
        position=row.position or 0,
        column="reading",
        value=float(value),
        tolerance=float(_tolerance(balance, load, wide=wide)),
        resolution=balance.resolution_at(load),
    )


def _repeated(rows: Sequence[Row], balance: Balance, load: Decimal) -> Iterator[Expectation]:
    """Readings of one load are compared with their median once there are three, and until then with the load."""
    readings = [row.decimal("reading") for row in rows if row.has("reading")]
    settled = bool(load) and len(readings) >= 3
    value = median(readings) if settled else load
    return (_expect(row, balance, load, value, wide=bool(load) and not settled) for row in rows)


def _mass(row: Row, calibration: Calibration, weights: dict[str, Row], balance: Balance) -> Decimal:
    """The certified mass of a row's load if the sheet has it yet, and otherwise the nominal one."""
    with suppress(InputError):
        if calibration.parameters.text("weight_values") != "nominal":
            pieces = read_load(row, weights, balance).pieces
            return sum((piece.decimal("conventional_mass") for piece in pieces), Decimal(0))
    return row.decimal("load")


def expected_readings(calibration: Calibration, loads_table: str) -> Iterator[Expectation]:
    try:
        balance = read_balance(calibration.parameters)
    except InputError:
        return
    if calibration.parameters.has("eccentricity_load"):
        load = calibration.parameters.decimal("eccentricity_load")
        yield from _repeated(list(calibration.tables["eccentricity"]), balance, load)
    series: dict[tuple[str, Decimal], list[Row]] = {}
    for row in calibration.tables["repeatability"]:
        if row.has("load"):
            series.setdefault((row.text("series"), row.decimal("load")), []).append(row)
    for (_number, load), rows in series.items():
        yield from _repeated(rows, balance, load)
    weights: dict[str, Row] = {}
    with suppress(InputError):
        weights = read_weights(calibration.tables["weights"])
    for row in calibration.tables[loads_table]:
        if row.has("load"):
            yield _expect(row, balance, row.decimal("load"), _mass(row, calibration, weights, balance))


def slip_warnings(calibration: Calibration, balance: Balance, loads_table: str) -> Iterator[Text]:
    """Warns of the first reading in each table that is far from its load."""
    for table in ("eccentricity", "repeatability", loads_table):
        for row in calibration.tables[table]:
            source, name = (calibration.parameters, "eccentricity_load") if table == "eccentricity" else (row, "load")
            if not row.has("reading"):
                continue
            load = source.decimal(name)
            if abs(row.decimal("reading") - load) > _tolerance(balance, load, wide=True):
                yield _(
                    "Table %(table)s, row %(row)s: the reading %(reading)s is far from the load of %(load)s %(unit)s.",
                    table=table,
                    row=row.position,
                    reading=row.text("reading"),
                    load=mass_text(load),
                    unit=balance.unit,
                )
                break
