"""The same readings, laid out at random: they are stored as they are, or the file is asked about."""

import random
from decimal import Decimal
from itertools import zip_longest
from statistics import mean, stdev

from tests.support.importing import into, workbook

LOADS = ["Load", "Test load", "Prüflast", "Sollwert", "Carico applicato", "Nominal", "Aufgelegt"]
READINGS = ["Reading", "Anzeige", "Messwert", "Valore letto", "Indication I", "Istwert", "Notiert"]
CAPTIONS = {
    "linearity": ["Linearity", "Richtigkeit", "Prova di linearità"],
    "repeatability": ["Repeatability", "Wiederholbarkeit", "Ripetibilità"],
}
PER_GRAM = {"g": 0, "kg": -3, "mg": 3}


def measured(draw, table):
    """Pairs of load and reading, in grams."""
    if table == "linearity":
        loads = sorted(draw.sample([100, 200, 300, 500, 1000, 1500, 2000, 3000, 4000, 6000], draw.randint(3, 6)))
    else:
        loads = sorted(draw.sample([1000, 3000, 6000], draw.randint(1, 2)) * draw.randint(3, 6))
    return [(Decimal(load), load + Decimal(draw.randint(-4, 4)).scaleb(-2)) for load in loads]


def long_table(draw, pairs, heads):
    rows = [list(heads), *map(list, pairs)]
    if draw.random() < 0.3:
        rows = [[*row, row[1] - row[0] if place else "Error"] for place, row in enumerate(rows)]
    if draw.random() < 0.3:
        rows = [[*row[1::-1], *row[2:]] for row in rows]
    return rows


def wide_table(draw, pairs, heads):
    loads = list(dict.fromkeys(load for load, _reading in pairs))
    rows = [[load, *(reading for own, reading in pairs if own == load)] for load in loads]
    pattern = draw.choice([f"{heads[1]} %d", "X%d", "%d", "%d. Messung", "Run %d"])
    rows.insert(0, [heads[0], *(pattern % number for number in range(1, len(rows[0])))])
    if draw.random() < 0.5:
        head = draw.choice(["Mean", "Mittelwert", "Ortalama"])
        rows = [[*row, round(mean(row[1:]), 12) if place else head] for place, row in enumerate(rows)]
    return rows


def with_statistics(draw, rows, column):
    values = [row[column] for row in rows[1:]]
    labels = draw.choice(
        [("Mean", "Std. dev."), ("Media", "Scarto tipo"), ("x̄", "s"), ("Keskiarvo", "Hajonta"), ("", "")]
    )
    digits = -min(value.as_tuple().exponent for value in values) + draw.choice([0, 1, 3])
    numbered = [["No." if not place else str(place), *row] for place, row in enumerate(rows)]
    found = (round(mean(values), digits), round(stdev(values), digits))
    return numbered + [[label, *[""] * column, value] for label, value in zip(labels, found, strict=True)]


def with_units(draw, rows, unit):
    """The rows with their unit stated in one of the usual places, and the lines that go above them."""
    place = draw.choice(["head", "row", "above", "line", "column", "cells", *["none"] * 3 * (unit == "g")])
    numeric = [isinstance(cell, Decimal) for cell in rows[1]]
    units = [unit * is_number for is_number in numeric]
    if place == "head":
        pattern = draw.choice(["%s (%s)", "%s [%s]", "%s in %s", "%s / %s"])
        return [
            [pattern % (head, unit) if own else head for head, own in zip(rows[0], units, strict=True)],
            *rows[1:],
        ], []
    if place in ("row", "above"):
        return [rows[0], units, *rows[1:]] if place == "row" else [units, *rows], []
    if place == "column":
        return [[*row, *[""] * (len(rows[0]) - len(row)), unit if i else "Unit"] for i, row in enumerate(rows)], []
    if place == "cells":
        return [[(cell, unit) if isinstance(cell, Decimal) else cell for cell in row] for row in rows], []
    return rows, [draw.choice([["Unit", unit], [f"Alle Werte in {unit}"]])] * (place == "line")


def block(draw, table, pairs, *, captioned):
    unit = draw.choice(["g", "g", "kg", "mg"])
    pairs = [tuple(Decimal(f"{value.scaleb(PER_GRAM[unit]):f}") for value in pair) for pair in pairs]
    heads = draw.choice(LOADS), draw.choice(READINGS)
    is_wide = table == "repeatability" and draw.random() < 0.5
    rows = (wide_table if is_wide else long_table)(draw, pairs, heads)
    upright = draw.random() < 0.8
    if upright and not is_wide and len({load for load, _reading in pairs}) == 1:
        rows = with_statistics(draw, rows, rows[0].index(heads[1]))
    rows, above = with_units(draw, rows, unit)
    rows = rows if upright else [list(row) for row in zip_longest(*rows, fillvalue="")]
    # A line that states a unit holds for the tables below it, unless they state their own.
    above = above or [["Unit", unit]] * (unit == "g")
    return [[draw.choice(CAPTIONS[table])]] * captioned + above + rows


def saved(draw, sheets):
    kind = draw.choice(["comma", "semicolon", "tab", "workbook"]) if len(sheets) == 1 else "workbook"

    def written(cell):
        number, unit = cell if isinstance(cell, tuple) else (cell, "")
        if not isinstance(number, Decimal):
            return cell or (None if kind == "workbook" else "")
        if kind == "workbook":
            places = max(0, -number.as_tuple().exponent)
            return float(number), f"{0:.{places}f}" + f'" {unit}"' * bool(unit)
        return f"{number:f} {unit}".strip().replace(".", "." if kind == "comma" else ",")

    sheets = [[list(map(written, row)) for row in rows] for rows in sheets]
    if kind == "workbook":
        return workbook(**{f"Sheet{number}": rows for number, rows in enumerate(sheets, 1)})
    return "\n".join({"comma": ",", "semicolon": ";", "tab": "\t"}[kind].join(row) for row in sheets[0])


def random_file(seed):
    draw = random.Random(seed)
    table = draw.choice(list(CAPTIONS))
    present = draw.sample(list(CAPTIONS), 2) if draw.random() < 0.6 else [table]
    pairs = {name: measured(draw, name) for name in present}
    captioned = draw.random() < 0.7
    blocks = [block(draw, name, pairs[name], captioned=captioned) for name in present]
    placing = draw.choice(["below", "beside", "sheets"])
    if placing == "beside" and len(blocks) > 1:
        width = max(map(len, blocks[0])) + draw.randint(1, 2)
        sheets = [[[*left, *[""] * (width - len(left)), *right] for left, right in zip_longest(*blocks, fillvalue=[])]]
    else:
        sheets = blocks if placing == "sheets" else [[row for rows in blocks for row in (*rows, [])]]
    title = [["Calibration record"], ["Balance", "B-4", "Max", "6200 g"], []] * (draw.random() < 0.5)
    return table, pairs[table], saved(draw, [title + rows for rows in sheets])


def outcome(seed):
    """`right`, `asked`, or the wrong rows."""
    table, pairs, content = random_file(seed)
    sheet = [{"load": str(load)} for load, _reading in pairs] if seed % 2 else None
    preview = into("balance-cg-18" if table == "repeatability" else "balance-sit", table, content, sheet=sheet)
    if not preview.ready:
        return "asked"
    rows = zip(preview.rows.cells(), [*pairs, *[(None, None)] * len(preview.rows)], strict=False)
    # A sheet that is laid out gives its loads to bare readings in their order.
    found = [
        (Decimal(row["load"]) if "load" in row or not sheet else load, Decimal(row["reading"]))
        for row, (load, _r) in rows
    ]
    return "right" if found == pairs else found


def test_no_layout_changes_a_reading():
    outcomes = {seed: outcome(seed) for seed in range(300)}
    assert {seed: found for seed, found in outcomes.items() if found not in ("right", "asked")} == {}
    assert list(outcomes.values()).count("right") > 180  # a quarter of the files have a head that nobody knows
