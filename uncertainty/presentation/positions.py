"""Where the load stands in a balance's eccentricity test, seen from above with the front at the bottom."""

import math

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

PITCH = 22  # between neighbouring positions
MARGIN = 13  # from the outermost positions to the edge of the load receptor

Place = tuple[float, float]  # to the right of the centre, and in front of it


def _ring(count: int) -> list[Place]:
    """Clockwise from the front left."""
    radius = max(PITCH, PITCH / 2 / math.sin(math.pi / count))
    angles = (math.pi * (2 * turn + 1) / count for turn in range(count))
    return [(-radius * math.sin(angle), radius * math.cos(angle)) for angle in angles]


def _two_rows(count: int) -> list[Place]:
    """Clockwise from the front left. An odd one goes into the back row."""

    def row(length: int, depth: float) -> list[Place]:
        half = PITCH * max(1, (math.ceil(count / 2) - 1) / 2)
        return [(-half + 2 * half * turn / max(1, length - 1), depth) for turn in range(length)]

    first, *front = row(count // 2, PITCH * 0.8)
    return [first, *row(count - count // 2, -PITCH * 0.8), *reversed(front)]


def _places(scheme: str, supports: str) -> list[Place]:
    if scheme == "rail":
        return [(0, 0), (-1.5 * PITCH, 0), (1.5 * PITCH, 0)]
    if scheme in ("hook", "vessel"):
        return _ring(4 if scheme == "hook" else int(supports))
    if scheme == "three-zones":
        return [(0, 0), *_ring(3)]
    return [(0, 0), *_two_rows(4 if scheme == "four-zones" else int(supports))]


def positions_svg(scheme: str, supports: str = "") -> SafeString:
    """For one of the schemes of `shared.weighing.eccentricity`, with the number of supports where it has one."""
    places = [(round(x), round(y)) for x, y in _places(scheme, supports)]
    is_round = scheme in ("three-zones", "hook", "vessel")
    half_width, half_depth = (MARGIN + max(abs(place[axis]) for place in places) for axis in (0, 1))
    if is_round:
        half_width = half_depth = MARGIN + round(math.hypot(*places[-1]))
    left, top = -half_width - 1, -half_depth - 1
    context = {
        "scheme": scheme,
        "is_round": is_round,
        "places": places,
        "half_width": half_width,
        "half_depth": half_depth,
        "box": (left, top, -2 * left, -2 * top),
    }
    return render_to_string("procedures/weighing/positions.html", context)
