"""What cannot be right in `calibration-curve`."""

from collections.abc import Iterator

import numpy as np

from uncertainty.errors import PARAMETERS
from uncertainty.procedures.base import plausibility as rules
from uncertainty.procedures.base.plausibility import GROSS, Implausible, Subject
from uncertainty.text import _

_OFF_THE_CURVE = _("%(value)s does not fit the reference of its row, for which the other points give %(expected)s.")


def _stray_point(subject: Subject) -> Iterator[Implausible]:
    """The point whose removal helps the fit most, if the others then put it somewhere quite different."""
    x = np.fmax(subject.numbers("points", "reference"), subject.numbers("points", "mass"))
    y, terms = subject.numbers("points", "indication"), int(subject.parameter("degree")) + 1
    if len(x) < terms + 2 or len(set(x)) <= terms or not np.isfinite([x, y]).all():
        return
    basis = np.linalg.qr(np.vander((x - x.mean()) / np.ptp(x), terms))[0]
    residuals, freedom = y - basis @ (basis.T @ y), np.maximum(1 - (basis**2).sum(axis=1), 1e-12)
    others = np.arange(len(x)) != np.argmax(residuals**2 / freedom)
    if len(set(x[others])) < terms:
        return
    expected = np.polynomial.Polynomial.fit(x[others], y[others], terms - 1, full=True)[0](x)
    miss = np.abs(y - expected)
    limit = np.maximum(GROSS * (np.minimum(abs(expected), abs(y)) + GROSS * np.ptp(y[others])), 10 * miss[others].max())
    yield from subject.flag("points", "indication", ~others & (miss > limit), _OFF_THE_CURVE, expected=expected)


RULES = (_stray_point, rules.between(PARAMETERS, "reference_relative_half_width", high=GROSS))
