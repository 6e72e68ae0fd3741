import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import unsplit
from unsplit._model.network import arrays_of
from unsplit._model.numbers import dot, exact_text, total


def parallel(**columns):
    count = len(next(iter(columns.values())))
    given = {"source": 0, "terminals": [1], "demands": [1], **columns}
    return unsplit.Network([0] * count, [1] * count, **given)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ([0.1, 1e-11, 123456.789012345], ["0.1", "1e-11", "123456.789012345"]),
        ([1 / 3, 2 / 7, 0.25], ["1/3", "2/7", "1/4"]),
        (["1/3", Fraction(1, 7), Decimal("2.50"), 0.5, 3], ["1/3", "1/7", "2.5", "0.5", "3"]),
        ([2**63, 2**53 + 1, 10**40], [2**63, 2**53 + 1, 10**40]),
        ([1e30, 2.0**53, 1e-30], ["1e30", 2**53, "1e-30"]),
        (np.array([2**64 - 1, 1], np.uint64), [2**64 - 1, 1]),
        (np.array([0.1, 0.7], np.float32), ["0.1", "0.7"]),
        (pd.Series([2**62 + 1, None], dtype="Int64").dropna(), [2**62 + 1]),
    ],
)
def test_numbers_are_read_as_meant(given, meant):
    net = parallel(cost=given)
    assert net.cost.tolist() == [Fraction(number) for number in meant]
    assert net.notes == ()


def test_other_floats_are_snapped_and_the_change_is_stated():
    given = np.random.default_rng(0).random(1000)
    net = parallel(cost=given)
    assert max(abs(net.cost - given)) < 1e-12
    assert "largest change" in net.notes[0]
    assert arrays_of(net).cost.ints.dtype == np.int64


def test_snapped_demands_still_balance_their_sum():
    for seed in range(10):
        demands = np.random.default_rng(seed).random(20)
        net = unsplit.Network(
            [0], [1], source={0: demands.sum()}, terminals=[1] * 20, demands=demands
        )
        assert unsplit.solve(net).fits


def test_one_huge_capacity_does_not_coarsen_the_others():
    net = parallel(capacity=[1e18, math.pi, math.inf, None])
    assert net.capacity[[0, 2, 3]].tolist() == [10**18, None, None]
    assert net.capacity[1] == pytest.approx(math.pi, rel=1e-8)


@pytest.mark.parametrize("bits", [10, 31, 45, 61])
def test_sums_and_products_do_not_wrap(bits):
    left, right = np.random.default_rng(bits).integers(-(2**bits), 2**bits, (2, 500))
    assert total(left) == sum(left.tolist())
    assert dot(left, right) == sum(map(int.__mul__, left.tolist(), right.tolist()))


def test_exact_text():
    numbers = [Fraction(-1, 40), Fraction(1, 3), 10**30, Fraction(21, 5)]
    assert list(map(exact_text, numbers)) == ["-0.025", "1/3", "1" + "0" * 30, "4.2"]


@pytest.mark.parametrize(
    "labels",
    [[1, "1", (1, 2)], [10**12, -5, 7], [2**70, 0, 1], np.array(["a", "b", "c"]), [3, 4, 6]],
)
def test_any_labels_come_back(labels):
    net = unsplit.Network(
        labels[:2], labels[1:], source=labels[0], terminals=labels[2:], demands=[1]
    )
    assert len(net.nodes) == 3
    assert unsplit.solve(net).nodes(0) == list(labels)


def test_the_network_keeps_its_own_copy():
    cost = np.array([1, 2])
    net = parallel(cost=cost)
    cost[0] = 9
    assert net.cost.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"terminals": ["x"]}, r"terminals\[0\]: unknown node x"),
        ({"terminals": ["1"]}, r"terminals\[0\]: unknown node '1'"),
        ({"source": 5}, "source: unknown node 5"),
        ({"source": {}}, "no depot"),
        ({"source": [0]}, "not hashable"),
        ({"demands": [-1]}, r"demands\[0\]: -1 is negative"),
        ({"demands": [None]}, r"demands\[0\]: the value is missing"),
        ({"demands": [1, 2]}, "demands: has 2 values, but terminals has 1"),
        ({"cost": [1, -0.5]}, r"cost\[1\]: -0.5 is negative"),
        ({"lower": [1, math.inf]}, r"lower\[1\]: the value is infinite"),
        ({"cost": [1, "1e999999999"]}, r"cost\[1\].*exponent"),
        ({"cost": [1, True]}, r"cost\[1\]: True is not a number"),
        ({"cost": "km"}, "cost: expected a list"),
        ({"capacity": [math.nan, 1]}, r"capacity\[0\]: NaN"),
        ({"capacity": [1]}, "capacity: has 1 values, but tail has 2"),
        ({"capacity": [1, 2], "lower": [0, 3]}, r"lower\[1\]: 3 is above"),
        ({"head": [1, None]}, r"head\[1\]: the node is missing"),
        ({"positions": [[0, 0, 0]]}, "positions"),
    ],
)
def test_bad_input_names_the_cause_and_the_place(changes, message):
    given = {"tail": [0, 0], "head": [1, 1], "source": 0, "terminals": [1], "demands": [1]}
    with pytest.raises(unsplit.InputError, match=message) as raised:
        unsplit.Network(**{**given, **changes})
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_a_routing_pickles_and_shows_labels_as_text():
    net = unsplit.Network(["<b>"], ["t"], source="<b>", terminals=["t"], demands=[1], capacity=[2])
    routing = unsplit.solve(net)
    assert pickle.loads(pickle.dumps(routing)) == routing
    assert "&lt;b&gt;" in routing._repr_html_()
    assert "<b>" not in routing._repr_html_()


def test_every_public_name_resolves():
    assert all(getattr(unsplit, name) is not None for name in unsplit.__all__)
