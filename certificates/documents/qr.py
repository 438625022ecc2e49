"""A QR code as inline SVG."""

from itertools import groupby

import segno
from django.utils.html import format_html
from django.utils.safestring import SafeString


def qr_svg(text: str) -> SafeString:
    """One filled path, with no quiet zone: the stylesheet leaves that as a margin."""
    matrix = segno.make(text, error="m", micro=False, mask=2).matrix
    bars = []
    for y, row in enumerate(matrix):
        x = 0
        for dark, run in groupby(row):
            length = len(list(run))
            if dark:
                bars.append(f"M{x} {y}H{x + length}V{y + 1}H{x}z")
            x += length
    return format_html(
        '<svg class="qr" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {0}"><path d="{1}"/></svg>',
        len(matrix),
        "".join(bars),
    )
