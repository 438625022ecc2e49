"""Worked examples: the validation cases of `calibration-lab validate`, and the entries of the demo.

Each JSON file here holds a `title`, a `source`, a calibration `document` and its `figures`; one for each method also
has a `demo` block that describes an instrument and standards to go with it, and `terms`: a scope and a tolerance.
Others may have `terms` too. `printed/NAME.sit.txt` is what its certificate says, and `printed/NAME.dkd.txt`
what it says under those terms.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from uncertainty.procedures.base.document import Document


@dataclass(frozen=True, kw_only=True)
class Figure:
    path: str  # into the results: `points.3.U`
    label: str  # with `u_{B}` for a subscript
    expected: Any  # calculated independently of this package
    tolerance: float = 0.0
    printed: str | None = None  # as the source has it
    differs_because: str = ""


@dataclass(frozen=True, kw_only=True)
class Example:
    name: str
    title: str
    source: str
    published: bool  # False for made-up readings
    document: Document
    figures: tuple[Figure, ...]
    demo: dict[str, Any] | None = None
    terms: dict[str, Any] | None = None  # as `Terms.to_json` writes them
    before_adjustment: dict[str, Any] | None = None  # the tables that were different then
    with_budgets: bool = False  # its text also has the budget of each result
    without_results: Sequence[str] = ()  # keys that an earlier version of the method did not store
    printed: dict[str, str] = field(default_factory=dict)  # the kept text, by format of certificate

    @property
    def formats(self) -> tuple[str, ...]:
        return ("sit", "dkd") if self.terms else ("sit",)


def _printed(name: str) -> dict[str, str]:
    paths = {each: files(__name__) / "printed" / f"{name}.{each}.txt" for each in ("sit", "dkd")}
    return {each: path.read_text(encoding="utf-8") for each, path in paths.items() if path.is_file()}


@cache
def all_examples() -> dict[str, Example]:
    examples = {}
    for path in sorted(files(__name__).iterdir(), key=lambda path: path.name):
        if path.name.endswith(".json"):
            name = path.name.removesuffix(".json")
            stored = json.loads(path.read_text(encoding="utf-8"))
            stored["figures"] = tuple(Figure(**figure) for figure in stored["figures"])
            examples[name] = Example(name=name, printed=_printed(name), **stored)
    return examples
