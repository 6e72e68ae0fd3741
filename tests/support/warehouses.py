"""Two small site studies: one whose sites are depots, and one whose sites are passed."""

import unsplit


def depots(**changes):
    """Its best design opens north and south, and leaves `far` to a carrier: it costs 111."""
    rates = {"north": [1, 2, 9, 30], "south": [9, 8, 1, 30], "west": [3, 3, 3, 30]}
    customers = ["a", "b", "c", "far"]
    arguments = {
        "source": {"north": 10, "south": 10, "west": 20},
        "terminals": customers,
        "demands": [4, 5, 6, 2],
        "cost": [rate for row in rates.values() for rate in row],
        "site_cost": {"north": 20, "south": 30, "west": 90},
        "handling_cost": {"north": 1, "south": 2},
        "penalty": [None, None, None, 20],
    }
    tails = [site for site in rates for _ in customers]
    return unsplit.Network(tails, customers * len(rates), **arguments | changes)


def hubs(**changes):
    """From a plant through `near`, which is the cheapest, `mid` or `dear`, to two shops."""
    sites = ["near", "mid", "dear"]
    arguments = {
        "source": "plant",
        "terminals": ["a", "b"],
        "demands": [3, 4],
        "cost": [1] * 9,
        "site_cost": {"near": 10, "mid": 20, "dear": 50},
        "handling_cost": {"near": 1, "mid": 2},
        "transit_capacity": {"near": 8, "mid": 5},
    }
    tails, heads = ["plant"] * 3 + sites * 2, sites + ["a"] * 3 + ["b"] * 3
    return unsplit.Network(tails, heads, **arguments | changes)


def design(net):
    return unsplit.solve(net, "design", exact=True, threads=1)


def lines(routing):
    return {line[:12].rstrip(": "): line[12:] for line in routing.summary().splitlines()}
