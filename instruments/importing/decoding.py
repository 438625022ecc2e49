"""Bytes to text. A byte-order mark is trusted. A guessed code page leads to a question if it changes any text."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass

from instruments.importing.choices import ENCODINGS, Question
from uncertainty.errors import refusal
from uncertainty.text import _, excerpt

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = tuple(name for name in ENCODINGS if not name.startswith("utf"))
# Letters that the Latin code pages share, and the accents that end Italian words.
_BEYOND_DOUBT = re.compile(r"(?<![^\x00-\x7f])(?:[äöüÄÖÜßéÉáíóúçÇ°µ±§–]{1,2}(?![^\x00-\x7f])|(?<=[a-z])[àòù]\b)")


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    guessed: bool = False


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 3 > 4 * start[1 - offset :: 2].count(0):
            return encoding
    return ""


def decode(content: bytes, chosen: str = "") -> Decoded:
    known = _marked_encoding(content) or chosen
    for encoding in [known] if known else ["utf-8", *_CODE_PAGES]:
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        text = text.lstrip("\ufeff").rstrip("\x00\x1a")
        if "\x00" in text or content.startswith((b"%PDF", b"\x89PNG")):
            break
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        return Decoded(text, encoding, guessed=not known and encoding != "utf-8")
    else:
        raise refusal(_("The file is not valid %(encoding)s text.", encoding=ENCODINGS.get(known, known)))
    raise refusal(_("This kind of file cannot be read. Save it as CSV or as an Excel workbook (.xlsx)."))


def encoding_question(guess: str, texts: Iterable[str]) -> Question | None:
    """Asks for the code page if it changes a text that is imported."""
    doubtful = next((text for text in texts if not text.isascii() and not _BEYOND_DOUBT.sub("", text).isascii()), None)
    if doubtful is None:
        return None
    readings: dict[str, str] = {}
    for encoding in _CODE_PAGES:
        try:
            readings[encoding] = doubtful.encode(guess, "replace").decode(encoding)
        except UnicodeError:
            continue
    return Question(
        "encoding",
        _("The file does not say which code page it uses, so “%(text)s” may be misspelt.", text=excerpt(doubtful)),
        {encoding: f"{excerpt(text)} ({ENCODINGS[encoding]})" for encoding, text in readings.items()},
    )
