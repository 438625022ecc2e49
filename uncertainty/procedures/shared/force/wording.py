"""Lists within sentences, and the warnings about fits, which the certificate prints too."""

from collections.abc import Iterable, Sequence

from uncertainty.gum.rounding import shortest
from uncertainty.text import Text, _


def listed(items: Iterable[str]) -> Text:
    """Each is an argument of its own, so that a text is translated and a figure gets the reader's decimal sign."""
    named = {f"item_{index}": item for index, item in enumerate(items)}
    return Text("; ".join(f"%({name})s" for name in named), **named)


def listed_forces(forces: Iterable[float]) -> Text:
    return listed(f"{shortest(force, 6):f}" for force in forces)


def misfit_warnings(forces: Sequence[float], unit: str) -> list[Text]:
    warning = _(
        "At %(forces)s %(unit)s the fitted characteristic misses the mean deflection by more than the uncertainty "
        "of the readings. It does not stand for the readings there: use the values of the table.",
        forces=listed_forces(forces),
        unit=unit,
    )
    return [warning] if forces else []


def scatter_warnings(forces: Sequence[float], unit: str) -> list[Text]:
    warning = _(
        "At %(forces)s %(unit)s, samples of a ramp lie further from the fitted parabola than the calculated "
        "uncertainty. The results hold for the fitted values there, not for single samples.",
        forces=listed_forces(forces),
        unit=unit,
    )
    return [warning] if forces else []
