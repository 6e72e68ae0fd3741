"""Columns as pandas and NumPy hand them over."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import unsplit

TENTHS = np.full(2, 0.1, np.float32)


def network(**columns):
    return unsplit.Network([0, 0], [1, 1], source=0, terminals=[1], demands=[1], **columns)


@pytest.mark.parametrize(
    "column",
    [
        pd.Series(TENTHS).convert_dtypes(),
        pd.array(TENTHS, "Float32"),
        pd.Series(TENTHS).astype("category"),
        pd.Series(TENTHS).astype(pd.SparseDtype(np.float32)),
        np.ma.array(TENTHS),
        list(TENTHS),
        TENTHS.tolist(),
        TENTHS.astype(np.float16),
    ],
)
def test_single_precision_is_not_widened(column):
    assert network(capacity=column).capacity.tolist() == [Fraction(1, 10)] * 2


def test_single_precision_through_networkx():
    frame = pd.DataFrame({"source": [0, 1], "target": [1, 2]})
    frame["capacity"] = np.array([0.1, 0.7], np.float32)
    graph = nx.from_pandas_edgelist(frame, edge_attr=True)
    graph.add_node(2, demand=np.float32(0.1))
    net = unsplit.from_networkx(graph, source=0)
    assert [*net.capacity, *net.demands] == [Fraction(n, 10) for n in (1, 7, 1)]


def test_binary_fractions_stay_exact():
    assert network(cost=[2**-10, 0.375]).cost.tolist() == [Fraction(1, 1024), Fraction(3, 8)]


@pytest.mark.parametrize(
    "column",
    [pd.Series([2, None]), pd.Series([2, None], dtype="Int64"), [2, pd.NA], ["2", "NULL"]],
)
def test_gaps_are_blank_with_a_warning(column):
    with pytest.warns(unsplit.UnsplitWarning, match=r"capacity\[1\]: 1 of 2 values is blank"):
        assert network(capacity=column).capacity.tolist() == [2, None]
    with pytest.warns(unsplit.UnsplitWarning, match=r"cost\[1\]: .* read as 0"):
        assert network(cost=column).cost.tolist() == [2, 0]


def test_an_infinite_cost_closes_the_arc():
    assert network(cost=[math.inf, 3]).closed.tolist() == [True, False]


def test_two_spellings_of_a_number_get_a_warning():
    with pytest.warns(unsplit.UnsplitWarning, match="'3' and '3.0' look alike"):
        unsplit.Network(["1", "3"], ["3.0", "4"], source="1", terminals=[], demands=[])
