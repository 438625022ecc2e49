"""How a certificate's printed figures differ from those that its readings give under today's rules."""

from collections.abc import Callable, Sequence

from uncertainty.reporting.tables import ReportedPoint, ReportedTable

# The gravest first, since only the first difference is named.
_FIGURES: dict[str, Callable[[ReportedPoint], object]] = {
    "decision": lambda point: point.decision.outcome if point.decision else None,
    "result": lambda point: point.value,
    "uncertainty": lambda point: (
        f"{point.interval.low} to {point.interval.high}" if point.interval else point.W or point.U
    ),
    "judged value": lambda point: point.decision.tested if point.decision else None,
    "lower limit": lambda point: point.decision.lower if point.decision else None,
    "upper limit": lambda point: point.decision.upper if point.decision else None,
    "mark “outside the scope”": lambda point: "set" if point.outside_scope else None,
}


def printed_difference(printed: Sequence[ReportedTable], today: Sequence[ReportedTable]) -> str | None:
    for name, figure in _FIGURES.items():
        for old_table, new_table in zip(printed, today, strict=True):
            for old, new in zip(old_table.points, new_table.points, strict=True):
                if figure(old) != figure(new):
                    at = old_table.statement.at
                    place = f" at {old.at:f} {at.unit}".rstrip() if at and old.at is not None else ""
                    was, now = ("none" if one is None else one for one in (figure(old), figure(new)))
                    return f"the {name}{place} was {was} and is now {now}"
    return None
