"""The apparent change of mass of weights that are warmer or colder than the air: table F2.1."""

from bisect import bisect_left

from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.shared.weighing.ranges import Balance
from uncertainty.text import _

_KELVINS = (1, 2, 3, 5, 7, 10, 15, 20)
# By nominal value in g, the change in mg at each of those differences.
_MILLIGRAMS = {
    10: (0.01, 0.01, 0.02, 0.03, 0.03, 0.05, 0.06, 0.08),
    20: (0.01, 0.02, 0.03, 0.05, 0.06, 0.08, 0.11, 0.14),
    50: (0.03, 0.05, 0.06, 0.09, 0.12, 0.17, 0.23, 0.29),
    100: (0.05, 0.08, 0.11, 0.17, 0.22, 0.29, 0.40, 0.51),
    200: (0.08, 0.14, 0.19, 0.29, 0.38, 0.51, 0.72, 0.91),
    500: (0.17, 0.29, 0.40, 0.61, 0.81, 1.09, 1.54, 1.96),
    1000: (0.29, 0.51, 0.72, 1.09, 1.45, 1.96, 2.76, 3.53),
    2000: (0.51, 0.91, 1.27, 1.96, 2.61, 3.53, 5.01, 6.42),
    5000: (1.09, 1.96, 2.76, 4.28, 5.72, 7.79, 11.10, 14.30),
    10000: (1.96, 3.53, 5.01, 7.79, 10.45, 14.30, 20.47, 26.43),
    20000: (3.53, 6.42, 9.14, 14.30, 19.25, 26.43, 38.00, 49.23),
    50000: (7.79, 14.30, 20.47, 32.27, 43.65, 60.23, 87.06, 113.23),
}
LARGEST_DIFFERENCE = _KELVINS[-1]


def apparent_change(piece: Row, parameters: Row, balance: Balance) -> float:
    """Δm_conv in the balance's unit, from the row and the column at or above the piece and the difference."""
    grams = balance.grams(piece.decimal("nominal"))
    row = next((row for nominal, row in _MILLIGRAMS.items() if grams <= nominal), None)
    if row is None:
        raise parameters.refusal(
            "convection_difference", _("The guide's table of convection ends at weights of 50 kg.")
        )
    milligrams = row[bisect_left(_KELVINS, abs(parameters.number("convection_difference")))]
    return milligrams / 1000 * float(piece.decimal("nominal") / grams)
