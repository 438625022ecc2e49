"""Comparing stored results with those that their readings give again."""

import json
import math
from functools import lru_cache
from typing import Any

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate
from uncertainty.procedures.base.document import Document
from uncertainty.procedures.base.statement import Results

# Another processor or BLAS moves the last digits of a fit. No printed figure depends on those.
_RELATIVE, _ABSOLUTE = 1e-7, 1e-9


def first_difference(stored: Any, computed: Any, path: str = "results") -> str | None:
    """A later release may add fields, so only what was stored is compared."""
    if isinstance(stored, dict) and isinstance(computed, dict):
        parts = [(name, value, computed.get(name)) for name, value in stored.items()]
    elif isinstance(stored, list) and isinstance(computed, list) and len(stored) == len(computed):
        parts = [(index, value, computed[index]) for index, value in enumerate(stored)]
    else:
        numbers = isinstance(stored, int | float) and isinstance(computed, int | float)
        same = math.isclose(stored, computed, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE) if numbers else stored == computed
        return None if same else f"{path} was {stored!r:.60} and is now {computed!r:.60}"
    return next(filter(None, (first_difference(old, new, f"{path}.{name}") for name, old, new in parts)), None)


@lru_cache(maxsize=8)
def _evaluated(document: str) -> Results:
    """A simulation takes seconds, and the review page and the approval ask for the same one."""
    results: Results = evaluate(json.loads(document)).results
    return results


def follow_from(results: Results, document: Document) -> bool:
    try:
        return first_difference(results, _evaluated(json.dumps(document))) is None
    except InputError:
        return False
