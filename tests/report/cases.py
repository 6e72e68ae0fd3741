"""Small networks, one for each thing that a picture must cope with."""

from fractions import Fraction

import numpy as np
from formats import plans

import unsplit
from unsplit import Network

HOSTILE = [
    "</script><script>document.title='broken'</script>",
    "<!--<script>",
    "<img src=x onerror=\"document.title='broken'\">",
    r"$\frac{$ ${title} $script &amp; 'q' \u003c",
    "__proto__",
]
HUGE = 10**30 + 1


def diamond(**changes):
    """Two demands that the fractional flow splits, on a map whose middle is on arc 4."""
    return Network(
        **{
            "tail": ["s", "s", "up", "down", "up", "t"],
            "head": ["up", "down", "t", "t", "down", "far"],
            "source": "s",
            "terminals": ["t", "far", "down"],
            "demands": [4, 3, 1],
            "capacity": [6, 5, 5, 4, 2, 10],
            "cost": [1, 5, 1, 5, 1, 2],
            "positions": {
                "s": (-4, 0), "up": (0, 2), "down": (0, -2), "t": (2, 0), "far": (4, 0)
            },
        }
        | changes
    )  # fmt: skip


def three_into_two(unit=1):
    """A fractional flow fits, but every routing is overloaded by one unit."""
    demands, capacity = [2 * unit] * 3, [3 * unit] * 2
    return Network(
        ["s", "s"], ["t", "t"], source="s", terminals=["t"] * 3, demands=demands,
        capacity=capacity, cost=[1, 2],
    )  # fmt: skip


def hostile():
    count = len(HOSTILE) - 1
    return Network(
        [HOSTILE[0]] * count, HOSTILE[1:], source=HOSTILE[0], terminals=HOSTILE[1:],
        demands=range(1, count + 1), capacity=[4] * count,
    )  # fmt: skip


def two_way(**changes):
    """Both edges are listed against the direction of travel."""
    columns = {"source": "s", "terminals": ["b"], "demands": [5], "capacity": [8, 5]} | changes
    return Network(["a", "b"], ["s", "a"], two_way=True, **columns)


def depots():
    """Supplies that only split demands could keep to."""
    return Network(
        ["north", "south", "hub", "hub", "hub"], ["hub", "hub", "x", "y", "z"],
        source={"north": 3, "south": 3}, terminals=["x", "y", "z"], demands=[2, 2, 2],
    )  # fmt: skip


def lower_bounds():
    """One demand cannot be on both arcs."""
    return Network(["s", "s"], ["t", "t"], source="s", terminals=["t"], demands=[4], lower=[1, 1])


def oddities():
    """Parallel, opposite, closed, unlimited and zero arcs, loops, and demands with no path."""
    return Network(
        ["s", "s", "s", "a", "a", "a", "a", "b", "s", "s", "x"],
        ["a", "a", "a", "s", "a", "a", "b", "c", "b", "c", "y"],
        source="s",
        terminals=["a", "b", "c", "c", "s", "y"],
        demands=[2, 3, 1, Fraction(1, 3), 4, 0],
        capacity=[3, 4, 0, 5, 1, 1, None, 2, 9, 0, 1],
        cost=[1, 2, 0, 1, 1, 1, Fraction(1, 7), 0.25, 0, 0, 1],
        closed=[False] * 8 + [True, False, False],
        nodes=["alone", 1, "1", "line\nbreak", "\ud800"],
    )


def grid(side):
    """Streets that run both ways, with a demand at every seventh corner and no positions."""
    steps = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    steps += [(v, v + side) for v in range(side * side - side)]
    tail, head = zip(*steps, *(step[::-1] for step in steps), strict=True)
    terminals = range(1, side * side, 7)
    demands = [1 + node % 5 for node in terminals]
    return Network(tail, head, source=0, terminals=terminals, demands=demands, cost=[1] * len(tail))


def triangle(**changes):
    """Three origins. The edge a — b has room for only one of the two demands that want it."""
    return Network(
        **{
            "tail": ["a", "b", "a", "c"],
            "head": ["b", "c", "c", "d"],
            "origins": ["a", "b", "a", "c"],
            "terminals": ["b", "a", "d", "b"],
            "demands": [4, 3, 2, 1],
            "capacity": [4, 9, 9, 9],
            "cost": [1, 2, 2, 1],
            "two_way": True,
        }
        | changes
    )


def towns(count=50):
    """A ring of origins with long names, scattered so that many lie close together."""
    names = [f"Market town {i}" for i in range(count)]
    places = np.random.default_rng(3).integers(1000, size=(count, 2)).tolist()
    onward = names[1:] + names[:1]
    return Network(
        names, onward, origins=names, terminals=onward, demands=[1] * count, capacity=[2] * count,
        positions=dict(zip(names, places, strict=True)), two_way=True,
    )  # fmt: skip


def overbooked():
    """`far` is behind the full arc s → t, and no path leads to `island`."""
    return Network(
        ["s", "t", "t", "s", "island"], ["t", "far", "side", "dead end", "s"], source="s",
        terminals=["t", "far", "island"], demands=[5, 4, 1], values=[50, 7, Fraction(1, 2)],
        capacity=[6, 9, 1, 1, 9], cost=[1] * 5,
    )  # fmt: skip


def replanned():
    """The edge a — b has lost its room, so the demand from a to b goes round by c."""
    start = unsplit.solve(triangle(demands=[4, 5, 2, 1], capacity=[9] * 4))
    net = triangle(demands=[4, 5, 2, 1], capacity=[5, 9, 9, 9])
    return unsplit.solve(net, start=start, max_changes=2)


def solved(network, **options):
    return unsplit.solve(network, improve=False, **options)


def rounded(method, keep_cost=False):
    network = diamond(capacity=None)
    return unsplit.round_flow(network, [6, 2, 5, 2, 1, 3], keep_cost, method, improve=False)


ROUTINGS = {
    "diamond": lambda: unsplit.solve(diamond()),
    "overloaded": lambda: solved(three_into_two()),
    "congestion": lambda: solved(diamond(capacity=[2, 2, 2, 2, 2, 2]), objective="congestion"),
    "two paths": lambda: solved(three_into_two(), max_paths=2),
    "huge": lambda: solved(three_into_two(HUGE)),
    "beyond floats": lambda: solved(three_into_two(10**350)),
    "below floats": lambda: solved(three_into_two(Fraction(1, 10**350))),
    "vast capacity": lambda: solved(diamond(capacity=[6, 5, 5, 4, 2, 10**350])),
    "thirds": lambda: solved(three_into_two(Fraction(1, 3))),
    "hostile": lambda: solved(hostile()),
    "two-way": lambda: solved(two_way()),
    "depots": lambda: solved(depots()),
    "lower bounds": lambda: solved(lower_bounds()),
    "oddities": lambda: solved(oddities()),
    "no demands": lambda: solved(diamond(terminals=[], demands=[])),
    "no arcs": lambda: solved(Network([], [], source="s", terminals=["s"], demands=[1])),
    "some positions": lambda: solved(diamond(positions={"s": (0, 0), "far": (10, 0)})),
    "origins": lambda: unsplit.solve(triangle()),
    "origins, total overload": lambda: solved(
        triangle(capacity=[1] * 4), objective="total-overload"
    ),
    "origins, left out": lambda: solved(triangle(capacity=[4, 1, 1, 9]), objective="serve"),
    "left out": lambda: solved(overbooked(), objective="serve"),
    "depots, left out": lambda: solved(depots(), objective="serve"),
    "replanned": replanned,
    "protected": plans.protected,
    "two-sided": lambda: rounded("two-sided"),
}


def segments_cross(a, b, c, d):
    """Whether ab and cd cross, for complex points or arrays of them."""

    def turn(p, q, r):
        return ((r - p) * (q - p).conjugate()).imag

    return (turn(a, b, c) * turn(a, b, d) < 0) & (turn(c, d, a) * turn(c, d, b) < 0)
