"""Small flows whose best roundings are known from trying every routing."""

import unsplit


def flow_network(arcs, demands, positions=None):
    """Arcs as `tail head flow [cost]`, parted by commas; the source is `s`."""
    rows = [[*arc.split(), 0] for arc in arcs.split(",")]
    tail, head, flow, cost = ([row[i] for row in rows] for i in range(4))
    return unsplit.Network(
        tail,
        head,
        source="s",
        terminals=list(demands),
        demands=list(demands.values()),
        flow=flow,
        cost=cost,
        positions=positions,
    )


# Figure 2 of V. Traub, L. Vargas Koch and R. Zenklusen, arXiv:2308.02651.
FIGURE_2 = flow_network(
    "d t1 4.2, a t1 2.8, b t2 1.25, a t2 1.25, s t2 2.5, s t4 1.2, s a 5.45, s b 5.65, s e 2.2,"
    "b c 2.9, c d 1.4, a d 1.4, b e 1.5, c t3 1.5, e t4 0.8, e f 2.9, f t3 1.5, f d 1.4",
    {"t1": 7, "t2": 5, "t3": 3, "t4": 2},
    {
        "s": (7.16, -9.04), "t1": (6.6, -15), "t2": (10.66, -11.74), "t3": (13.06, -6.56),
        "t4": (3.5, -6.3), "a": (3.68, -11.7), "b": (10.58, -7.66), "c": (13.3, -9),
        "d": (14.4, -15), "e": (8, -4.44), "f": (14.92, -5.38),
    },
)  # fmt: skip

# The same paper's example that D is tight, and its appendix's flow with cycles.
TIGHT = flow_network(",".join(f"s v{i} 1, v{i} t 1" for i in range(8)), {"t": 8})
TWO_TRIANGLES = flow_network(
    "s a 1, a b 11, b c 10, c a 10, b t 1, s d 1, d e 11, e f 10, f d 10, e t 1", {"t": 2}
)

# These break the paper's Algorithm 2 as printed, and lane costs that omit the demand.
WRAP_AROUND = flow_network(
    "b a 4, c b 3, s c 1, s b 4, s d 11, d c 2, d b 3",
    {"a": 4, "d": 6, "b": 6},
    {"s": (93, 84), "a": (44, 23), "b": (87, 39), "c": (86, 81), "d": (75, 81)},
)
COST_WEIGHT = flow_network("s a 5 2, b a 2 0, s b 2 1, s c 1 2, a c 1 1", {"a": 6, "c": 2})

# D. Rybin's planar counterexample to Goemans' conjecture (2026).
RYBIN = flow_network(
    "s t1 10 2, s t2 6 3, s u 24, u t3 10 2, u v 14, v t1 5, v w 9, w t2 4, w t3 5",
    {"t1": 15, "t2": 10, "t3": 15},
)

# S. Nikolenko's planar instance, doi:10.5281/zenodo.21701162.
FOUR_INTERVAL = flow_network(
    "s v1 19317, v1 v2 13493, v2 v3 6733, v3 v4 4705, v4 v5 3665, s t0 5772 259, v3 t0 2028,"
    "s t1 3108 350, v5 t1 2664, v1 t2 5824 296, v5 t2 1001, v2 t3 6760 259, v4 t3 1040",
    {"t0": 7800, "t1": 5772, "t2": 6825, "t3": 7800},
)


def three_into_two(**changes):
    """Three demands of 2 behind two arcs of capacity 3."""
    columns = {"capacity": [3, 3] + [2] * 6, "cost": [1] * 8, **changes}
    return unsplit.Network(
        list("ssaaabbb"),
        list("abxyzxyz"),
        source="s",
        terminals=list("xyz"),
        demands=[2, 2, 2],
        **columns,
    )
