"""Whether a curve that is fitted to a balance's errors stands for the readings."""

import math
from collections.abc import Iterable

from uncertainty.gum.rounding import shortest
from uncertainty.text import Text, _


def is_too_large(*, residual: float, U_fitted: float, U_measured: float) -> bool:
    """Whether a fitted and a measured value differ by more than their expanded uncertainties together."""
    return abs(residual) > math.hypot(U_fitted, U_measured)


def misfit_note(loads: Iterable[float], unit: str) -> Text | None:
    """For the loads whose residual is too large; None if there are none."""
    figures = {f"load_{index}": f"{shortest(load):f}" for index, load in enumerate(sorted(set(loads)))}
    if not figures:
        return None
    return _(
        "The fitted curve does not stand for the readings at %(loads)s %(unit)s: it misses them by more than the "
        "uncertainties allow. Near these loads use the measured values.",
        loads=Text("; ".join(f"%({name})s" for name in figures), **figures),  # each with the reader's decimal sign
        unit=unit,
    )
