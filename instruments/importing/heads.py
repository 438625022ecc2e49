"""Which column of a file is which column of a table."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from instruments.importing.grid import Head
from instruments.importing.languages import translations
from instruments.importing.units import is_unit
from uncertainty.procedures.base.declaration import Field, Table

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[/,_]\s*|\s+", re.IGNORECASE)
_COVERAGE_FACTOR = re.compile(r"[(\[,]?\s*\bk\s*=\s*([0-9]+(?:[.,][0-9]+)?)\s*[)\]]?", re.IGNORECASE)
MAX_HEAD_LENGTH = 200
# What testing machines and Italian or German spreadsheets call the columns that several methods have.
_SYNONYMS = {
    "force": ("load", "standard force", "Standardkraft", "Kraft", "forza", "carico"),
    "load": ("Last", "Prüflast", "carico"),
    "reading": ("indication", "lettura", "indicazione", "Ablesung", "Anzeige"),
    "time": ("Prüfzeit", "Zeit", "tempo"),
    "temperature": ("temp", "temperatura", "Temperatur"),
    "humidity": ("RH", "umidità", "Feuchte", "Luftfeuchte"),
    "pressure": ("pressione", "Luftdruck", "Druck"),
    "nominal": ("valore nominale", "nominale", "Nennwert"),
}


def _key(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if letter.isalnum() or letter in "%*")


def coverage_factor(text: str) -> str:
    """The k of a head such as `U (k = 2)`."""
    match = _COVERAGE_FACTOR.search(text[:MAX_HEAD_LENGTH])
    return match[1] if match else ""


@dataclass(frozen=True)
class Match:
    field: Field
    rank: int  # 0 for the column's name, then its label, its aliases and so on


class ColumnNames:
    """The names that a table's columns go by."""

    def __init__(self, table: Table, parameters: Mapping[str, str]) -> None:
        self.table = table
        self.units = {column.shown_unit(parameters) for column in table.columns} - {""}
        self._exact = {column.name: column for column in table.columns}
        self._matches: dict[str, list[Match]] = {}
        for column in table.columns:
            labels = translations(column.label)
            ranked: list[Iterable[str]] = [(column.name,), labels]
            ranked += [(alias,) for alias in (*column.aliases, column.symbol, *_SYNONYMS.get(column.name, ()))]
            ranked.append([f"{label} {column.symbol}" for label in labels])
            for rank, names in enumerate(ranked):
                for key in {_key(name) for name in names} - {""}:
                    self._matches.setdefault(key, []).append(Match(column, rank))

    def _named(self, text: str) -> Match | None:
        if text in self._exact:  # u and U differ only by case
            return Match(self._exact[text], 0)
        matches = sorted(self._matches.get(_key(text), ()), key=lambda match: match.rank)
        if len(matches) > 1 and matches[0].rank == matches[1].rank:
            return None
        return matches[0] if matches else None

    def is_unit(self, text: str) -> bool:
        return text in self.units or is_unit(text)

    def split(self, text: str) -> tuple[str, str]:
        """A head as its name and its unit: `Force (kN)`, `Force / kN`, `Force in kN`, `force_kN`."""
        text = _COVERAGE_FACTOR.sub("", text[:MAX_HEAD_LENGTH]).strip()
        bracketed = _BRACKETED.fullmatch(text)
        match = self._named(text)
        if match and not (bracketed and self.is_unit(bracketed[2])):
            return text, ""
        if bracketed:
            return bracketed[1], bracketed[2].strip()
        for gap in reversed(list(_BEFORE_UNIT.finditer(text))):
            name, unit = text[: gap.start()], text[gap.end() :]
            named = self._named(name)
            if named and named.field.numeric and unit and self.is_unit(unit):
                return name, unit
        return text, ""

    def match(self, head: Head) -> Match | None:
        for place, name in enumerate((self.split(head.text)[0], *head.meanings)):
            if found := self._named(name):
                return Match(found.field, found.rank + 100 * place)
        return None

    def score(self, cells: Sequence[str]) -> int:
        """How many of the table's columns a row names."""
        matches = (self.match(Head(0, cell)) for cell in cells if any(map(str.isalpha, cell[:MAX_HEAD_LENGTH])))
        return len({match.field.name for match in matches if match})

    def candidates(self, heads: Sequence[Head]) -> dict[str, list[Head]]:
        """By column name, the heads that fit it best. More than one is a doubt."""
        found: dict[str, list[tuple[int, Head]]] = {}
        for head in heads:
            if match := self.match(head):
                found.setdefault(match.field.name, []).append((match.rank, head))
        return {
            name: [head for rank, head in ranked if rank == min(rank for rank, _head in ranked)]
            for name, ranked in found.items()
        }
