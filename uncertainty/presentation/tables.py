"""Tables as HTML: results, conformity, before and after adjustment, and the budget that every method shares."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from uncertainty.gum.budget import DISTRIBUTIONS
from uncertainty.gum.rounding import round_uncertainty, significant, to_place
from uncertainty.presentation.columns import (
    Cell,
    Column,
    conformity_columns,
    declaration,
    footnotes,
    place_columns,
    result_columns,
    value_columns,
)
from uncertainty.presentation.stated import StatedPoint, StatedTable, shortest
from uncertainty.presentation.wording import NOTHING, markup, number_html, number_text, say, say_once, symbol_html
from uncertainty.procedures.base.statement import Quantity
from uncertainty.text import Text, _

# The stylesheets pad a cell by up to this many half digits.
MAX_WORD = 25  # a longer one may break anywhere, or it would push the table off the page
MAX_PADDING = 15
# A table of no more rows than this is kept on one page.
SHORT_TABLE = 14


def _tail(cell: Cell) -> int:
    """The width from the decimal sign on, in half digits."""
    places = -int(cell.as_tuple().exponent) if isinstance(cell, Decimal) else 0
    return 2 * places + 1 if places > 0 else 0


def _is_numeric(column: Column) -> bool:
    return not any(isinstance(cell, str) and cell for cell in column.cells)


def _cells(column: Column) -> list[str]:
    """Figures line up on the decimal sign; a footnote's sign stands before them so as not to shift it."""
    widest = max(map(_tail, column.cells), default=0)
    cells = []
    for cell, mark in zip(column.cells, column.marks or [""] * len(column.cells), strict=True):
        if isinstance(cell, str):
            unbroken = max(map(len, cell.split()), default=0) > MAX_WORD
            cells.append(f'<td class="unbroken">{say(cell)}</td>' if unbroken else f"<td>{say(cell)}</td>")
            continue
        padding = min(widest - _tail(cell), MAX_PADDING)
        classes = f"number pad-{padding}" if padding else "number"
        cells.append(f'<td class="{classes}">{f"{mark} " if mark else ""}{number_html(cell)}</td>')
    return cells


def table_html(
    columns: Sequence[Column],
    *,
    title: str = "",
    groups: Sequence[tuple[str, int]] = (),
    notes: Sequence[tuple[str, Text]] = (),
    declared: Text | None = None,
) -> SafeString:
    """`groups` are heads above the heads, each with the number of columns that it spans."""
    rows = [SafeString("".join(cells)) for cells in zip(*map(_cells, columns), strict=True)]
    context = {
        "title": title,
        "groups": groups,
        "heads": [(column.quantity, _is_numeric(column)) for column in columns],
        "rows": rows,
        "short": len(rows) <= SHORT_TABLE,
        "wide": len(columns) > 7,
        "notes": notes,
        "declared": declared,
    }
    return render_to_string("results/table.html", context)


def statement_html(table: StatedTable) -> SafeString:
    return table_html(result_columns(table), title=table.title, notes=footnotes(table), declared=declaration(table))


def conformity_html(table: StatedTable, titled: bool = True) -> SafeString:
    columns = [*place_columns(table, table.points), *conformity_columns(table)]
    return table_html(
        columns, title=table.title if titled else "", notes=footnotes(table)[:1] if table.outside_scope else ()
    )


def _keyed(table: StatedTable) -> dict[tuple[Any, ...], int]:
    """Row numbers by place. A load that occurs twice is told apart by its turn."""
    seen: Counter[tuple[Any, ...]] = Counter()
    rows = {}
    for index, point in enumerate(table.points):
        place = (point.at, str(point.label))
        seen[place] += 1
        rows[*place, seen[place]] = index
    return rows


def comparison_html(found: StatedTable, left: StatedTable) -> SafeString:
    """Before and after adjustment, side by side."""
    sides = [(table, _keyed(table)) for table in (found, left)]
    points = {key: table.points[index] for table, rows in reversed(sides) for key, index in rows.items()}
    columns = place_columns(left, list(points.values()))
    groups: list[tuple[str, int]] = [("", len(columns))] if columns else []
    for (table, rows), heading in zip(sides, (_("Before adjustment"), _("After adjustment")), strict=True):
        own = [*value_columns(table), *conformity_columns(table)[-1:]]
        groups.append((heading, len(own)))
        for column in own:
            marks = column.marks or [""] * len(column.cells)
            # The heads of two tables side by side have room for symbols only.
            quantity = Quantity("", column.quantity.symbol, column.quantity.unit)
            columns.append(
                Column(
                    quantity if quantity.symbol and column is not own[0] else column.quantity,
                    [column.cells[rows[key]] if key in rows else None for key in points],
                    [marks[rows[key]] if key in rows else "" for key in points],
                )
            )
    return table_html(columns, title=left.title, groups=groups, notes=footnotes(found, left))


def _with_unit(number: Decimal, unit: str) -> SafeString:
    return markup(f"{number_text(number)} {'' if unit == '1' else unit}".strip())


def _budget_row(line: Mapping[str, Any], relative: bool) -> dict[str, Any]:
    unit, u = line.get("unit", ""), line["u"]
    rounded_u = significant(u, 3)
    estimate = shortest(line.get("estimate", 0.0))
    if rounded_u and int(estimate.as_tuple().exponent) < int(rounded_u.as_tuple().exponent):
        estimate = to_place(estimate, int(rounded_u.as_tuple().exponent))
    in_percent = relative and unit in ("", "1")
    dof = line.get("dof")
    return {
        "quantity": say(Text(line["quantity"])),
        "symbol": symbol_html(line.get("symbol", "")) if line.get("symbol") != line["quantity"] else "",
        "estimate": _with_unit(estimate, unit),
        "distribution": say_once(DISTRIBUTIONS.get(line["distribution"], line["distribution"])),
        "u": _with_unit(significant(u * 100, 3), "%") if in_percent else _with_unit(rounded_u, unit),
        "sensitivity": number_html(shortest(line["sensitivity"], 4)),
        "contribution": number_html(significant(line["contribution"] * (100 if relative else 1), 3)),
        "dof": "∞" if dof is None else number_html(to_place(dof, -1).normalize()),
        "share": NOTHING if line.get("share") is None else number_html(to_place(line["share"] * 100, -1)),
        "bar": f"{min(max(line.get('share') or 0, 0), 1) * 100:.1f}",
    }


def budget_html(
    lines: Iterable[Mapping[str, Any]],
    unit: str = "",
    *,
    relative: bool = False,
    U: float | None = None,
    k: float | None = None,
    dof: float | None = None,
) -> SafeString:
    """The table of `Budget.lines()`. With `U` and `k` it ends in the combined and the expanded uncertainty.

    In a `relative` budget the contributions and `U` are fractions, and are shown in %.
    """
    scale = 100 if relative else 1
    context: dict[str, Any] = {
        "rows": [_budget_row(line, relative) for line in lines],
        "unit": "%" if relative else unit,
        "symbols": ("w", "W") if relative else ("u", "U"),
    }
    if U is not None and k:
        context |= {
            "combined": number_html(significant(U / k * scale, 3)),
            "expanded": number_html(round_uncertainty(U * scale)),
            "k": number_html(to_place(k, -2)),
            "dof": "" if dof is None else number_html(to_place(dof, -1).normalize()),
        }
    return render_to_string("results/budget.html", context)


def point_budget_html(table: StatedTable, stated: StatedPoint) -> SafeString:
    point = stated.computed
    relative = table.statement.relative and bool(point.value)
    U = point.U / abs(point.value) if relative else point.U
    return budget_html(point.budget, table.statement.value.unit, relative=relative, U=U, k=point.k, dof=point.dof)
