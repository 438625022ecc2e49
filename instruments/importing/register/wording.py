"""Intervals and methods as lists of instruments name them in English, Italian and German."""

import re
from decimal import Decimal

from instruments.importing.languages import translations
from uncertainty.errors import refusal
from uncertainty.procedures import all_procedures
from uncertainty.text import _, excerpt

LONGEST_INTERVAL = 240
_MONTHS_IN = {
    r"m|mo|mon|mte?|months?|monat(?:e|en)?|mes[ei]": Decimal(1),
    r"a|y|j|yrs?|years?|jahr(?:e|en)?|ann[oi]": Decimal(12),
    r"w|wks?|weeks?|wochen?|settiman[ae]": Decimal(84) / 365,
    r"d|gg|days?|tag(?:e|en)?|giorn[oi]": Decimal(12) / 365,
}
_PERIODS = {
    1: "monthly monatlich mensile",
    2: "bimestrale zweimonatlich",
    3: "quarterly vierteljährlich quartalsweise trimestrale",
    4: "quadrimestrale",
    6: "halfyearly semiannual semiannually halbjährlich semestrale",
    12: "annual annually yearly jährlich annuale annua annualmente",
    24: "biennial biennially zweijährlich zweijährig biennale",
    36: "triennial dreijährlich dreijährig triennale",
    48: "vierjährlich quadriennale",
    60: "fünfjährlich quinquennale",
}
_NO_INTERVAL = re.compile(r"[-–—]*|n/?a|none|keine?s?|nessun[ao]")
_INTERVAL = re.compile(r"(?:every|alle|jede[ns]?|ogni)? ?([0-9]{1,4}(?:[.,][0-9]{1,2})?)?[ -]?([^\W\d]*)\.?")
# Besides a method's title, slug and source.
_OTHER_NAMES = {
    "balance-cg-18": ("Calibration Guide No. 18", "EURAMET 18", "DKD-R 7-2"),
    "force-dkd-r-3-9": ("DKD 3-9",),
    "proof-strength": ("ISO 6892", "Rp0.2", "tensile test", "Zugversuch", "prova di trazione"),
    "budget": ("GUM",),
}
_EDITION = re.compile(r"(?: v[0-9.]+|:[0-9]{4}|/[0-9]+)$")


def _months_in(word: str) -> Decimal | None:
    return next((months for pattern, months in _MONTHS_IN.items() if re.fullmatch(pattern, word)), None)


def _period(word: str) -> int | None:
    return next((months for months, words in _PERIODS.items() if word in words.split()), None)


def read_interval(written: str, head: str = "") -> str:
    """In months, or blank. A bare number is in the unit that the column's head names, or else in months."""
    text = " ".join(written.casefold().split())
    if _NO_INTERVAL.fullmatch(text):
        return ""
    if period := _period(text.replace("-", "").replace(" ", "")):
        return str(period)
    match = _INTERVAL.fullmatch(text)
    # A single letter is a unit only in brackets or at the end, since "a" is a word too.
    words = re.findall(r"[^\W\d]{2,}|[^\W\d](?=[)\]]|$)", head.casefold())
    in_head = next(filter(None, map(_months_in, words)), Decimal(1))
    each = match and (_months_in(match[2]) or _period(match[2]) if match[2] else in_head)
    months = each * Decimal((match[1] or "1").replace(",", ".")) if match and each else Decimal(0)
    # 180 days and 26 weeks are meant as whole months.
    slack = months / 50 if each and each < 1 else 0
    if not 1 <= round(months) <= LONGEST_INTERVAL or abs(months - round(months)) > slack:
        cause = _(
            "“%(text)s” is not an interval of 1 to %(limit)s whole months.",
            text=excerpt(written),
            limit=LONGEST_INTERVAL,
        )
        raise refusal(cause)
    return str(round(months))


def _words(text: str) -> str:
    """`DKD-R 3-9`, `dkd r3.9` and `DKD-R 03-09` come out alike."""
    return "".join(f" {word.lstrip('0') or 0} " for word in re.findall(r"[^\W\d_]+|[0-9]+", text.casefold()))


def method_named(written: str) -> str:
    """The slug of the one method that the text names, or blank."""
    text, whole, named = _words(written), [], []
    for slug, method in all_procedures().items():
        designations = [_EDITION.sub("", source) for source in method.source.split(", ")]
        designations = [name for name in (*designations, slug.partition("-")[2]) if re.search("[0-9]{2}|-[0-9]", name)]
        if text in map(_words, (slug, method.source, *translations(method.title))):
            whole.append(slug)
        if any(_words(name) in text for name in (*designations, *_OTHER_NAMES.get(slug, ()))):
            named.append(slug)
    found = whole or named
    return found[0] if len(found) == 1 else ""
