"""Tells the empty pan between two weighings from a zero that the sheet asks for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from calibration_lab.client.api import SessionClient
from calibration_lab.client.picking import is_zero
from instruments.importing.balance import port_line
from uncertainty.errors import InputError
from uncertainty.units import convert


def why_unwanted(text: str, rows: Sequence[Mapping[str, str]], load: str | None, unit: str) -> str:
    """Blank unless the table is planned with loads, and waits for no zero. `load` is that of rows without their own."""
    line, loads = port_line(text), [row.get("load", load) for row in rows]
    if not (line and rows and all(loads)):
        return ""
    awaited = next((one for row, one in zip(rows, loads, strict=True) if "reading" not in row), None)
    if awaited is None:
        return "the table has no empty cell"
    with suppress(InputError):  # the server says what is wrong with the unit
        # The smallest loads are themselves within a few digits of zero.
        if abs(convert(Decimal(line.value), line.unit or unit, unit)) < Decimal(awaited) / 2:
            return f"the next empty cell is at {awaited} {unit}"
    return ""


def unwanted_zero(client: SessionClient, table: str, text: str) -> str:
    """Why a balance's line is not to be sent, if it is not. The sheet is asked, since others may be typing on it."""
    line = port_line(text)
    if not (line and (line.unit or line.marked) and is_zero(text)):
        return ""
    parameters = client.session().get("parameters", {})
    return why_unwanted(text, client.rows(table), parameters.get(f"{table}_load"), parameters.get("unit", ""))
