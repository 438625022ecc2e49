"""Plots that agree with the reported tables."""

from collections.abc import Sequence
from dataclasses import replace

from uncertainty.procedures.base.plot import Plot
from uncertainty.reporting.figures import ReportedTable


def raise_error_bars(plot: Plot, tables: Sequence[ReportedTable]) -> Plot:
    """Error bars that show a point's U follow it up to the CMC."""
    raised = {(point.computed.at, point.computed.U): float(point.U) for table in tables for point in table.raised}
    series = [
        each
        if each.U is None
        else replace(each, U=[raised.get((x, U), U) for x, U in zip(each.x, each.U, strict=True)])
        for each in plot.series
    ]
    return replace(plot, series=series)
