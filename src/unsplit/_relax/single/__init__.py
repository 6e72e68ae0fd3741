"""The fractional flow: cheapest flow, least congestion, cuts, noise repair, cycle cancelling."""

from unsplit._relax.single.cheapest import CheapestFlow, Cut, cheapest_flow
from unsplit._relax.single.clean import CleanFlow, clean_flow
from unsplit._relax.single.cycles import cancel_cycles
from unsplit._relax.single.relaxation import least_congestion, relax, relax_with_slack

__all__ = [
    "CheapestFlow",
    "CleanFlow",
    "Cut",
    "cancel_cycles",
    "cheapest_flow",
    "clean_flow",
    "least_congestion",
    "relax",
    "relax_with_slack",
]
