"""From the notation of the D-SI back to a unit as a laboratory writes it."""

import re

from uncertainty.units.vocabulary import AMBIGUOUS, PREFIX_SYMBOLS, look_up

_TERM = re.compile(rf"(\\per)?(?:\\({'|'.join(PREFIX_SYMBOLS)})(?=\\))?\\(\w+)(?:\\tothe\{{([-+]?[0-9.]+)\}})?")
_OTHER_NAMES = {"one": "1", "mmhg": "mmHg", "nauticalmile": "nmi", "astronomicalunit": "au", "degreecelsius": "°C"}


def _symbol(prefix: str, name: str) -> str:
    if name in _OTHER_NAMES or not (found := look_up(prefix + name)):
        return PREFIX_SYMBOLS.get(prefix, "") + _OTHER_NAMES.get(name, name)
    symbol = PREFIX_SYMBOLS.get(found[0], "") + found[1].symbol
    return symbol if look_up(symbol) == found and symbol not in AMBIGUOUS else prefix + name


def from_dsi(written: str) -> str:
    r"""`\milli\volt\volt\tothe{-1}` gives mV/V. What is not in that notation comes back as it is."""
    if not written or _TERM.sub("", written.lower()):
        return written.lstrip("|")
    above, below, after_per = list[str](), list[str](), False
    for per, prefix, name, power in _TERM.findall(written.lower()):
        after_per = after_per or bool(per)  # all that follows it is the denominator
        size = power.lstrip("+-")
        term = _symbol(prefix, name) + (f"^{size}" if size not in ("", "1") else "")
        (below if after_per != power.startswith("-") else above).append(term)
    return "/".join(["·".join(above) or "1", *below])
