"""The colours of the page and the plots.

Fuller arcs are darker, so the scale reads in grey and with any colour blindness. A fault is
orange, and always has a mark as well.
"""

from typing import NamedTuple


class Shade(NamedTuple):
    label: str
    colour: str


INK = "#1b2430"
FAULT = "#d55e00"
BAND = "#e3f1ee"
BAND_EDGE = "#1d7f6e"
PICK = "#ffd84d"
ACCENT = "#8a2f9e"
"""For backups and purchases."""
DOT = "#2468ae"

STEPS = (50, 75, 90)
"""The percentages of capacity at which an arc takes the next shade."""

SHADES = (
    Shade("unused", "#cdd3da"),
    Shade("no capacity limit", "#8d87a8"),
    Shade("under 50%", "#5fbfae"),
    Shade("50–75%", "#2596c0"),
    Shade("75–90%", "#235aa8"),
    Shade("90–100%", "#131c55"),
    Shade("overloaded", FAULT),
)
UNUSED, UNLIMITED, EMPTIEST, OVERLOADED = 0, 1, 2, len(SHADES) - 1
