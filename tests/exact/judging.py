"""A solve, held against every routing there is."""

from typing import NamedTuple

from support.brute import every_routing, rank_of, ranks

import unsplit

OBJECTIVES = ["fit", "cost", "congestion", "total-overload", "serve"]


class Verdict(NamedTuple):
    is_true: bool
    """No status or bound says more than is so."""
    is_best: bool
    is_proved: bool


def judge(net, objective, **options):
    """None if the network has no flow, or too many routings."""
    tried = every_routing(net, most=5000, leaving_out=objective == "serve")
    if not tried:
        return None
    try:
        routing = unsplit.solve(net, objective, **options)
    except unsplit.InfeasibleError:
        return None
    unsplit.verify(net, routing)
    best, found = min(ranks(tried, objective, routing.fractional_cost)), rank_of(net, routing)
    can_fit = any(not (t.overload or t.shortfall or None in t.paths) for t in tried)
    is_true = (
        routing.lower_bound <= best[routing.bound_on == "cost"]
        and (routing.status != "optimal" or found == best)
        and (routing.status != "cannot-fit" or not can_fit)
    )
    return Verdict(is_true, found == best, routing.gap == 0)
