"""Flows on which a plausible slip breaks a bound or strands a terminal.

Some slips show on one random flow in ten thousand. Each flow here fails with its slip put in; as
that depends on how ties are broken, check again after changing the walk.
"""

import numpy as np
import pytest
from rounding.flows import Flow, check, dag_and_cost, random_flow, rounded

from unsplit._rounding.general.core import Contraction
from unsplit._rounding.general.dearest import without_dearest
from unsplit._runtime.clock import Clock


def flow(arcs, terminals):
    """From words like `0>2:7`, an arc with its flow, `0>2:7$3` with a cost, and `2:5`, a demand."""

    def numbers(word):
        return tuple(map(int, word.replace(">", ":").replace("$", ":").split(":")))

    return Flow(
        [(*numbers(word), 0)[:4] for word in arcs.split()], list(map(numbers, terminals.split()))
    )


PITFALLS = {
    "crossing a singular arc that has flow to spare": (
        "upper",
        flow("0>2:7 3>5:3 1>4:4 4>5:1 0>3:7 0>5:2 3>4:4 1>2:4 0>1:8", "5:2 4:7 5:4 2:6 2:5"),
    ),
    "marking funnels while terminals move": (
        "upper",
        flow("2>3:5 0>1:20 0>2:5 1>2:4 1>2:9 1>3:4 1>2:3", "3:9 2:7 2:9"),
    ),
    "marking funnels before the first moves": (
        "upper",
        flow("1>2:4 0>1:7 0>1:13", "2:4 1:6 1:1 1:9"),
    ),
    "filling an arc past a waiting demand": (
        "upper",
        flow("0>1:22 0>3:1 0>1:7 3>4:2 1>4:2 0>3:1", "1:8 1:6 1:4 4:4 1:9"),
    ),
    "letting a demand below the arc's flow limit the shift": (
        "upper",
        flow(
            "5>6:52 0>1:119 5>8:10 0>4:64 0>1:202 4>8:106 1>5:75 2>6:10 2>3:68 2>3:33 2>4:135 "
            "3>5:30 1>2:246",
            "4:93 6:62 3:71 8:90 8:26 5:43",
        ),
    ),
    "taking any node with one arc out for a funnel": (
        "upper",
        flow(
            "14>15:121 13>17:26 3>7:280 7>9:384 2>3:134 0>2:100 10>12:72 5>7:314 9>13:314 "
            "12>16:53 7>11:69 8>11:9 4>8:38 14>16:73 0>1:271 14>18:7 13>15:60 1>3:146 10>13:69 "
            "1>5:314 8>12:75 0>1:352 13>14:201 13>17:95 7>10:141 2>4:129 17>18:4 4>8:46 1>2:163",
            "17:95 9:70 17:22 11:78 16:38 16:88 4:45 18:11 12:94 15:88 13:1 15:79 15:14",
        ),
    ),
    "crossing only on equality": ("lower", flow("0>2:1 1>2:2 0>1:9 0>1:8", "2:3 1:4 1:2 1:9")),
    "taking large demands first": ("divisible", flow("0>1:2$1 0>1:10$1 2>4:9 1>2:9$1", "4:9 1:3")),
    "shedding flow along paths that are not the dearest": (
        "scaling",
        flow("0>1:1$11 0>1:14 1>2:15 0>2:17$10", "2:31 2:1"),
    ),
    "shedding more than x from 2x": ("two_sided", flow("0>1:142 0>1:142", "1:4" + " 1:7" * 40)),
}


@pytest.mark.parametrize("slip", PITFALLS)
def test_pitfall(slip, jit):
    method, instance = PITFALLS[slip]
    check(method, instance, rounded(method, instance))


@pytest.mark.slow
def test_shed_flow_costs_as_much_as_the_dearest_paths_left(jit):
    """What the cost bound of `scaling` rests on. Following the dearest arc in is not enough."""
    for seed in range(150):
        dag, cost = dag_and_cost(random_flow(seed, size=12))
        contraction = Contraction(dag, Clock())
        core, cost = contraction.core, contraction.cost(cost)
        amounts = core.demands // 2
        rest = without_dearest(core, cost, amounts, Clock())

        dearest, net = [0] * core.node_count, np.zeros(core.node_count, np.int64)
        for arc in np.argsort(core.head):
            tail, head = core.tail[arc], core.head[arc]
            net[head] += rest[arc]
            net[tail] -= rest[arc]
            if rest[arc]:
                dearest[head] = max(dearest[head], dearest[tail] + cost[arc])
        np.subtract.at(net, core.terminals, core.demands - amounts)
        assert not net[1:].any()
        assert ((rest >= 0) & (rest <= core.flow)).all()
        assert cost @ (core.flow - rest) >= amounts @ np.array(dearest)[core.terminals]
