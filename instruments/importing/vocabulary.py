"""What the words of a column head or a caption mean, in English, Italian, German and French.

A word is known by its stem, and a German compound by the stems that it is made of, so `Prüfkraft` needs no entry.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

# Words that say what a column holds.
_QUANTITIES = {
    "load": "load force kraft last lasten carico carichi forza forze charge kuvvet belastung torque drehmoment coppia",
    "nominal": "nominal nom nenn soll setpoint target",
    "reference": "reference ref referenz riferimento rif campione",
    "reading": "reading read indication indicated display measured measurement meas observ signal output deflection "
    "actual lettur letto indicazion indicat misurat misura misure rilevat segnale uscita anzeige angezeigt ablesung "
    "abgelesen messwert messung gemessen ist istwert ausgang wagung weighing pesat lecture",
    "mass": "mass masse massa weight gewicht peso pesi wagewert",
    "conventional": "conventional conv convenzional konventionell konv certified true",
    "uncertainty": "uncertaint unc incertezza unsicherheit expanded estesa erweitert",
    "position": "position pos posizion corner ecke zone zona stellung einbaustellung einbaulage angle angolo "
    "winkel rotation rotazion mounting orientation",
    "series": "series serie reihe run cycle ciclo zyklus durchgang lauf repetition repeat rep ripetizion wiederholung "
    "trial prova",
    "direction": "direction richtung verso direzione",
    "temperature": "temperatur temp celsius fahrenheit",
    "humidity": "humidity hum humid rh rf ur umidit feucht feuchtigkeit",
    "pressure": "pressure press pression druck baro barometric",
    "diameter": "diameter diam dia diametr durchmesser",
    "width": "width larghezza breite largeur",
    "thickness": "thickness spessore dicke epaisseur",
    "specimen": "specimen sample provett provin probe eprouvette",
    "travel": "strain extension elongation travel deformation dehnung verformung weg verlangerung langenanderung "
    "allungament deformazion allongement course",
    "extensometer": "ext extensomet estens "
    "estensimetr estensometr feindehnung aufnehmer clip gauge gage video makro macro lvdt",
    "crosshead": "crosshead displacement stroke travers grip piston actuator kolben spostament corsa deplacement",
    "unit": "unit unita einheit udm um masseinheit",
}
# Words that show a column to hold something else, whatever stands beside them.
_OTHERS = {
    "error": "error errore err fehler deviation dev abweichung abw scostament scarto correction corr correzion "
    "korr korrektur korrektion difference diff differenz delta δ residu",
    "statistic": "mean average avg media medio mittel mw median sd sdev stdev stddev stabw σ variance varianz "
    "variation variazion cv rsd range spannweite streuung sum summe somma total gesamt count anzahl",
    "extreme": "max maxim massim hochst min minim peak spitze capacity portata",
    "time": "time timestamp date datum uhr zeit tempo temps data ora elapsed",
    "index": "no nr num number nummer numero lfd index id # point punkt punto step stufe gradino",
    "aside": "remark note nota comment bemerkung kommentar operator prufer tolerance tolleranza toleranz limit grenz "
    "mpe result esito ergebnis status stato ok tare tara gross brutto lordo dew taupunkt rugiada batter alarm serial "
    "stress spannung sforzo contrainte speed rate geschwindigkeit velocita density dichte densita volum material "
    "shape form corrected korrigiert corrett previous vorjahr precedent expected zero null break fracture bruch "
    "rottura transverse quer hysteres isteres umkehr modul",
}
# Words that tell like columns or tables apart.
_TRAITS = {
    "up": "up upward rising increasing ascending loading steigend aufsteigend aufwarts zunehmend auf crescent "
    "salita andata ↑",
    "down": "down downward falling decreasing descending unloading fallend absteigend abwarts abnehmend ab "
    "entlastung ruckweg rucklauf decrescent discesa ritorno scarico ↓",
    "before": "before found vor vorher prima pre eingang",
    "after": "after left nach nachher dopo post",
    "start": "start begin beginning initial anfang inizio inizial",
    "end": "end final ende fine",
}
_FILLERS = (
    "test pruf mess value val wert valor applied applicat aufgebracht calibration kalibrier taratura standard std "
    "air luft aria room raum ambient umgebung atmospher atmosferic relativ rel absolut abs tensile zug axial "
    "balance bilancia waage scale instrument strumento gerat adjust justier justage regolazion abgleich channel "
    "all alle tutti tutte are sind sono given angaben angegeben espress "
    "the of at in as to with di del della al la il con der die des bei mit und and"
)
OTHERS = frozenset(_OTHERS)
_MEANING = {
    stem: meaning
    for meaning, stems in (*_QUANTITIES.items(), *_OTHERS.items(), *_TRAITS.items(), ("", _FILLERS))
    for stem in stems.split()
}
# A shorter stem would be found inside too many other words.
_STEM = re.compile("|".join(sorted((s for s in _MEANING if len(s) > 3 or s == "weg"), key=len, reverse=True)))
_LONGEST_ENDING = 2
_WORD = re.compile(r"[^\W\d_]+|[↑↓#]")
_ANGLE = re.compile(r"(?<![\d.,])(0|\d[05]|[123]\d[05])\s*(?:[°º](?![cf]\b)|deg\b|grad\w*)", re.IGNORECASE)
_ORDINAL = re.compile(r"(?<![\d.,])\d{1,2}(?![\d]|[.,]\d)")
_PRIME = re.compile(r"\d\s*['′’]|\w['′’]\s*\d")
_CENTRE = re.compile(r"cent(?:re|er|ro)|mitte|middle|zentr")
_FRONT, _BACK = (
    re.compile(r"front|vorn|anterior|davanti|\bant\b"),
    re.compile(r"back|rear|hinten|posterior|dietro|\bpost\b"),
)
_LEFT, _RIGHT = re.compile(r"left|links|sinistr|\bsx\b"), re.compile(r"right|rechts|destr|\bdx\b")
MAX_HEAD_LENGTH = 200


def folded(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text[:MAX_HEAD_LENGTH].replace("º", "°"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


@dataclass(frozen=True)
class Wording:
    """What a head or a caption says, apart from its unit."""

    meanings: frozenset[str] = frozenset()  # keys of _QUANTITIES and _OTHERS
    traits: frozenset[str] = frozenset()
    unknown: tuple[str, ...] = ()  # words with no known meaning
    symbols: str = ""  # letters that stand alone, as in `X1` or `Force F`
    significant: frozenset[str] = frozenset()  # all words but the fillers
    ordinal: int | None = None
    angle: int | None = None
    place: int | None = None  # on a pan: the centre, then clockwise from the front left

    def _one_of(self, *traits: str) -> str:
        found = self.traits.intersection(traits)
        return next(iter(found)) if len(found) == 1 else ""

    @property
    def direction(self) -> str:
        return self._one_of("up", "down")

    @property
    def stage(self) -> str:
        """Before or after adjustment."""
        return self._one_of("before", "after")

    @property
    def moment(self) -> str:
        return self._one_of("start", "end") or {"before": "start", "after": "end"}.get(self.stage, "")

    @property
    def is_other(self) -> bool:
        return bool(self.meanings & OTHERS)

    @property
    def is_known(self) -> bool:
        said = self.meanings or self.traits or (self.ordinal, self.angle, self.place) != (None, None, None)
        return bool(said) and not self.unknown


def _meanings(word: str) -> tuple[list[str], bool]:
    """Those of a word's stems, and whether they account for all of it."""
    if word in _MEANING:
        return [_MEANING[word]], True
    between = _STEM.split(word)
    whole = len(between) > 1 and not between[0] and all(len(rest) <= _LONGEST_ENDING for rest in between)
    is_prefix = 0 < len(between[0]) <= _LONGEST_ENDING  # as in `ermittelt`, which is no mean
    return [_MEANING[stem] for stem in _STEM.findall(word) if not is_prefix], whole


def _place(text: str) -> tuple[int | None, str]:
    """The position on a pan that a text names, and the text without those words."""
    corners = {2: (_FRONT, _LEFT), 3: (_BACK, _LEFT), 4: (_BACK, _RIGHT), 5: (_FRONT, _RIGHT), 1: (_CENTRE,)}
    for place, patterns in corners.items():
        if all(pattern.search(text) for pattern in patterns) and "mittel" not in text:
            return place, " ".join(word for word in text.split() if not any(p.search(word) for p in patterns))
    return None, text


@lru_cache(maxsize=4096)
def wording(text: str) -> Wording:
    text = folded(re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", text[:MAX_HEAD_LENGTH]))
    significant = {word for word in re.findall(r"[^\W_]+|[%*]", text) if _MEANING.get(word) != ""}
    angle, primed = _ANGLE.search(text), _PRIME.search(text)
    place, text = _place(_ANGLE.sub(" ", text))
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|a)\b", "", text)
    found, unknown, symbols = {"down"} if primed else set(), [], ""
    for word in _WORD.findall(text):
        if len(word) == 1 and word not in _MEANING:
            symbols += word
            continue
        meanings, whole = _meanings(word)
        found.update(meanings)
        unknown += [] if whole else [word]
    numbers = re.findall(r"\d+(?:[.,]\d+)?", text)
    ordinal = int(numbers[0]) if len(numbers) == 1 and _ORDINAL.fullmatch(numbers[0]) else None
    return Wording(
        meanings=frozenset(found - {"", *_TRAITS}),
        traits=frozenset(found.intersection(_TRAITS)),
        unknown=(*unknown, *(numbers if ordinal is None else ())),
        symbols=symbols,
        significant=frozenset(significant),
        ordinal=ordinal,
        angle=int(angle[1]) if angle else None,
        place=place,
    )
