"""A small network with ids, and routings of it that use all that a result can hold."""

import unsplit

PATHS = [["a", "b", "d"], ["a", "c", "d"], ["b", "d"]]


def square(**more):
    columns = {
        "arc_ids": ["ab", "bd", "007", "=cd", "bc"],
        "demand_ids": ["S1", "002", "=S3"],
        "origins": ["a", "a", "b"],
        "terminals": ["d"] * 3,
        "demands": [3, 4, 2],
        "capacity": [9, 4, 9, 9, 9],
        "cost": [1, 1, 2, 2, 1],
    }
    return unsplit.Network([*"abacb"], [*"bdcdc"], **columns | more)


def ruled():
    return square(
        delay=[1, 2, 3, 4, "0.5"],
        max_delay=[7, None, 5],
        max_hops=[None, 2, None],
        protect=["node", None, "link"],
        transit_capacity={"c": 8},
        pinned=[None, "a > c > d", None],
    )


def protected():
    return unsplit.evaluate(ruled(), PATHS, backups=[["a", "c", "d"], None, ["b", "c", "d"]])


def designed():
    """Two modules of 2 make room on `bd`, and `007` is opened."""
    modules = [{"arc": "bd", "capacity": 2, "cost": 5}]
    net = square(capacity=[9, 1, 9, 9, 9], fixed_cost=[0, 0, 7, 0, 0], modules=modules)
    return unsplit.evaluate(net, PATHS)
