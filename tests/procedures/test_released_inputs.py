"""Calibration files of release 0.1.0 keep their meaning: each input keeps its unit, default, limits and choices."""

from pathlib import Path

from tests.support.declarations import declaration_lines

RELEASED = (Path(__file__).parents[1] / "fixtures" / "release-0.1.0.inputs").read_text("utf-8").splitlines()


def test_every_released_input_is_declared_as_it_was():
    assert sorted(set(RELEASED) - set(declaration_lines())) == []
