"""What a cell's number format says of its value (ECMA-376 part 1, 18.8.31)."""

import operator
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from instruments.importing.numbers import WorkbookNumber
from instruments.importing.units import is_unit, usual_spelling
from uncertainty.errors import InputError
from uncertainty.units import AmbiguousUnit, parse_unit

_MAX_LENGTH = 255
_TOKEN = re.compile(r'"[^"]*"?|\\.|\[[^\]]*\]|[_*].|(?i:general)|[eE][-+][0#]+|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]+(?:\.[0-9]+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_THOUSANDS = {"k": 1, "K": 1, "M": 2, "Tsd.": 1, "Mio.": 2}


@dataclass(frozen=True)
class Section:
    """A format has one for each range of values, such as the negative ones."""

    condition: tuple[str, float] | None = None
    date: bool = False
    elapsed: bool = False
    places: int = 0
    width: int = 0  # to which a whole number is filled with zeros
    shift: int = 0  # the power of ten by which the value is shown
    unit: str = ""
    words: str = ""  # shown beside the number, but no unit

    @property
    def misleads(self) -> bool:
        """It shows thousands and does not say so. A head's unit may then be that of either number."""
        return self.shift < 0 and not self.unit

    def text(self, value: float) -> str:
        # Excel holds 15 digits. Zeros that the format shows are kept; digits that it hides are never rounded off.
        text = f"{value:.15g}"
        if self.shift or (self.places and "e" in text):
            text = format(Decimal(text).scaleb(self.shift), "f")
        if self.places:
            whole, _point, decimals = text.partition(".")
            text = f"{whole}.{decimals.ljust(self.places, '0')}"
        elif self.width and text.isdigit():
            text = text.zfill(self.width)
        if self.misleads:
            return f"#{value:.15g} → {text}"
        return WorkbookNumber(f"{text} {self.unit}" if self.unit else text)


def _names_a_unit(text: str) -> bool:
    try:
        return bool(parse_unit(usual_spelling(text)).terms)
    except InputError as error:
        return isinstance(error, AmbiguousUnit)


def _unit(before: str, after: str) -> str:
    """What follows the number may be any unit. Before it, or among other words, a letter is more likely a label."""
    if _names_a_unit(after):
        return re.sub(r"^1?/(\w+)$", r"\1⁻¹", usual_spelling(after))  # 1/min would run on from the number
    words = [*after.split(), *([] if before.endswith(("-", "=", ":")) else [w for w in before.split() if len(w) > 1])]
    return next((usual_spelling(word) for word in words if word != "in" and is_unit(word)), "")


def _literal(token: str) -> str:
    if token.startswith("[$"):  # a currency's symbol, and perhaps its locale
        return token[2:-1].partition("-")[0]
    if token[0] in '"\\':
        return token[1:].removesuffix('"') if token[0] == '"' else token[1:]
    return "" if len(token) > 1 or token in ".,@" else token


def _section(tokens: list[str]) -> Section:
    condition = next(((found[1], float(found[2])) for found in map(_CONDITION.fullmatch, tokens) if found), None)
    digits = [
        place
        for place, token in enumerate(tokens)
        if token in ("0", "#", "?") or token.lower() == "general" or token[:2].lower() in ("e+", "e-")
    ]
    first, last = (digits[0], digits[-1]) if digits else (len(tokens), len(tokens))
    elapsed = any(map(_ELAPSED.fullmatch, tokens))
    if elapsed or any(token.lower() in ("d", "m", "y", "h", "s") for token in tokens[:first]):
        return Section(condition, date=True, elapsed=elapsed)
    pattern = "".join(token for token in tokens[max(0, first - 1) : last + 1] if token[0] in "0#?.,eE")
    before, after = ("".join(map(_literal, part)).strip(" \xa0+-−±") for part in (tokens[:first], tokens[last + 1 :]))
    before, after = (before[1:], after[:-1].strip()) if before[:1] + after[-1:] == "()" else (before, after)
    thousands = len(re.match(r"\.?(,*)", "".join(tokens[last + 1 :]))[1])  # type: ignore[index]
    if thousands and _THOUSANDS.get(after) == thousands:
        return Section(condition)  # 12k is the 12000 that the cell holds
    decimals = re.search(r"\.(0{1,20})", pattern)
    unit = "%" if "%" in tokens and not _unit(before, after) else _unit(before, after) if digits else ""
    words = "" if unit else f"{before} {after}".strip()
    return Section(
        condition,
        places=len(decimals[1]) if decimals and "e" not in pattern.lower() else 0,
        width=len(pattern) if re.fullmatch("0{2,20}", pattern) else 0,
        shift=2 * tokens.count("%") - 3 * thousands,
        unit=unit,
        words=words if digits and any(map(str.isalpha, words)) else "",
    )


@lru_cache(maxsize=1024)
def sections(number_format: str) -> tuple[Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format[:_MAX_LENGTH]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    found = [_section(tokens) for tokens in parts[:3] if "@" not in tokens] or [Section()]
    # A section that shows no digits, such as a dash for zero, is read like the first.
    return tuple(found[0] if section == Section() and not found[0].condition else section for section in found)


def section_for(value: float, found: tuple[Section, ...]) -> Section:
    if not found[0].condition:
        return found[1 if value < 0 and len(found) > 1 else 2 if value == 0 and len(found) > 2 else 0]
    fitting = (one for one in found if not one.condition or _TESTS[one.condition[0]](value, one.condition[1]))
    return next(fitting, Section())
