"""Which of a balance's lines `push` takes. The lines carry their times, so nothing here waits."""

import json
from queue import SimpleQueue

import pytest

from calibration_lab.client.empty_pan import why_unwanted
from calibration_lab.client.picking import Picker
from calibration_lab.client.sources import Event
from instruments.importing import balance
from tests.support.lab import ROOT

LINES = json.loads((ROOT / "tests/fixtures/balance-lines.json").read_text())
FAULTS = {
    balance.UNSTABLE: "unstable",
    balance.OUT_OF_RANGE: "range",
    balance.NOT_READY: "error",
    balance.TARE: "tare",
}


@pytest.mark.parametrize("case", LINES, ids=lambda case: ascii(case[0]))
def test_the_lines_of_balances(case):
    line = balance.port_line(case[0])
    assert ([line.value, line.unit, FAULTS.get(line.fault, "gross" * line.gross)] if line else [None]) == case[1:]


def taken(lines, times=None, mode="auto", from_port=True, say=lambda text: None):
    events = SimpleQueue()
    for text, at in zip(lines, times or range(0, 2 * len(lines), 2), strict=True):
        events.put(Event("line", text, at))
    events.put(Event("end"))
    picker = Picker(mode, from_port=from_port, change=None, say=say)
    return [event.text.strip() for event in picker.readings(events)]


@pytest.mark.parametrize("interval", [0.5, 1, 1.5, 2, 5, 10])
def test_a_balance_that_prints_by_its_timer_gives_one_reading_for_each_load(interval):
    lines = ["N 100.00 g", "N 100.01 g", *["N 100.00 g"] * 3, "D 31.70 g", *["N 0.00 g"] * 3, *["N 100.01 g"] * 3]
    times = [index * interval + index % 2 * 0.02 for index in range(len(lines))]
    assert taken(lines, times) == ["N 100.00 g", "N 0.00 g", "N 100.01 g"]


def test_a_timed_print_of_gross_tare_and_net_is_one_reading():
    times = [2 * number + line / 50 for number in range(5) for line in range(3)]
    assert taken(["G 30.50 g", "T 10.00 g", "N 20.50 g"] * 5, times) == ["N 20.50 g"]


@pytest.mark.parametrize(
    "times",
    [(0, 2, 5, 7, 11), (0, 8, 16, 25, 33), (0, 20, 40, 60, 80), (0, 6, 12.2, 18.1, 24.2), (0, 2, 4.1, 6.1, 8.2)],
)
def test_each_press_of_the_print_key_is_a_reading_even_of_the_same_load(times):
    lines = [f"N 100.0{digit} g" for digit in (0, 0, 1, 0, 2)]
    assert taken(lines, times) == lines


def test_evenly_spaced_lines_are_all_taken_if_asked_for_or_from_a_script():
    assert len(taken(["N 100.00 g"] * 5, mode="print")) == len(taken(["100.00"] * 5, from_port=False)) == 5


@pytest.mark.parametrize("from_port", [True, False])
@pytest.mark.parametrize("mode", ["auto", "print", "settled"])
@pytest.mark.parametrize("unstable", ["     0.002    ", "+1234.5678    ", "+  123.456    ", "3.456    "])
def test_a_first_sbi_line_without_its_unit_is_unstable(unstable, mode, from_port):
    lines = [unstable] * 3 + ["+  123.457 g  "] * 3
    assert set(taken(lines, mode=mode, from_port=from_port)) == {"+  123.457 g"}


def test_a_gauge_that_sends_bare_numbers_is_still_read():
    assert taken(["  12.50", "+13.75"]) == ["12.50", "+13.75"]


def test_every_print_that_is_put_down_to_the_timer_is_listed():
    said, lines = [], [f"N 100.0{digit} g" for digit in (0, 0, 0, 2, 0, 0, 1)]
    assert taken(lines, say=said.append) == lines[:1]
    assert "type it on the sheet" in said[0]
    listed = [one.split(" (")[0] for one in said[1:]]
    assert listed == [f"Left out {count} × “N 100.0{digit} g”" for count, digit in ((2, 0), (1, 2), (2, 0), (1, 1))]


@pytest.mark.parametrize(
    ("line", "rows", "load", "why"),
    [
        ("S S 0.0000 g", [{"load": "0", "reading": "0"}, {"load": "100"}], None, "the next empty cell is at 100 g"),
        ("S S 0.0001 g", [{"position": "1"}], "50", "the next empty cell is at 50 g"),
        ("S S 0.0000 g", [{"load": "100", "reading": "100"}], None, "the table has no empty cell"),
        ("S S 0.0001 g", [{"load": "0"}, {"load": "100"}], None, ""),
        ("S S 1.0 mg", [{"load": "0.001"}], None, ""),
        ("S S 0.0000 g", [{"reference": "1"}], None, ""),
        ("S S 0.0000 g", [], None, ""),
    ],
)
def test_a_zero_is_sent_only_where_the_sheet_may_wait_for_one(line, rows, load, why):
    assert why_unwanted(line, rows, load, "g") == why
