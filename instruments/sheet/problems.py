"""A procedure's problems in the words of the sheet, each leading to its cell."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext

from instruments.models import CalibrationSession
from instruments.readings.rows import current_rows
from instruments.sheet.cells import cell_id
from instruments.sheet.grid import ROWS_PER_PAGE
from uncertainty.errors import PARAMETERS, InputError, Problem
from uncertainty.text import plain


@dataclass(frozen=True)
class SheetProblem:
    place: str
    cause: str
    url: str = ""


def describe_problems(session: CalibrationSession, problems: Iterable[Problem]) -> list[SheetProblem]:
    numbers: dict[str, list[int]] = {PARAMETERS: [1]}

    def describe(problem: Problem) -> SheetProblem:
        table = session.method.table(problem.table)
        column = table.column(problem.column) if problem.column else None
        row = problem.row and gettext("row %(number)s") % {"number": problem.row}
        place = ", ".join(filter(None, (plain(table.label), row or "", plain(column.label) if column else "")))
        address, position = session.get_absolute_url(), problem.row or int(table.name == PARAMETERS)
        if table.name not in numbers:
            numbers[table.name] = [] if table.recorded else [one.row for one in current_rows(session, table.name)]
        if not column or not 0 < position <= len(numbers[table.name]):
            return SheetProblem(place, problem.cause, f"{address}#table-{table.name}")
        address += f"?from.{table.name}={position}" if position > ROWS_PER_PAGE else ""
        target = cell_id(table.name, numbers[table.name][position - 1], column.name)
        return SheetProblem(place, problem.cause, f"{address}#{target}")

    found = []
    for problem in problems:
        try:
            found.append(describe(problem))
        except InputError:  # it names no place on this sheet
            found.append(SheetProblem(problem.place, problem.cause))
    return found
