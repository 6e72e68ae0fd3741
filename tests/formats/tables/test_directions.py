import networkx as nx
import pytest
from formats.helpers import arcs_of, folder, put, refusal, said, sample

import unsplit

TO_B = "node,demand\na,-1\nb,1\n"


def arcs(tmp_path, text, **options):
    net, warnings = said(folder(tmp_path, text, TO_B), **options)
    return net.two_way, [f"{u}{v}" for u, v, *_ in arcs_of(net)], warnings


@pytest.mark.parametrize(
    ("column", "cells", "two_way", "expected"),
    [
        ("Type", "Undirected undirected", True, "ab bc"),
        ("Type", "Directed Directed", False, "ab bc"),
        ("Type", "Directed Mutual", False, "ab bc cb"),
        ("Art", "undirected undirected", True, "ab bc"),
        ("type", "road ferry", False, "ab bc"),
        ("directed", "FALSE 0", True, "ab bc"),
        ("directed", "false true", False, "ab bc ba"),
        ("Two-way", "yes yes", True, "ab bc"),
        ("bidirectional", "0 1", False, "ab bc cb"),
        ("direction", "both One-way", False, "ab bc ba"),
        ("oneway", "no -1", False, "ab cb ba"),
        ("ONEWAY", "B T", False, "ab cb ba"),
        ("one_way", "FT TF", False, "ab cb"),
    ],
)
def test_words(tmp_path, column, cells, two_way, expected):
    text = "u,v,{}\na,b,{}\nb,c,{}\n".format(column, *cells.split())
    assert arcs(tmp_path, text)[:2] == (two_way, expected.split())


def test_what_is_no_known_direction_is_not_guessed(tmp_path):
    assert "line 2, directed: 'maybe'" in refusal(folder(tmp_path, "u,v,directed\ns,t,maybe\n"))
    assert "T and F may mean" in refusal(folder(tmp_path, "u,v,oneway\ns,t,F\n"))
    assert "or ignore='direction'" in refusal(folder(tmp_path, "u,v,direction\na,b,0\n"))
    assert arcs(tmp_path, "u,v,direction\na,b,0\n", ignore="direction") == (False, ["ab"], "")


def test_streets_that_are_listed_both_ways_are_not_doubled(tmp_path):
    text = "u,v,oneway\na,b,False\nb,a,False\nb,c,True\n"
    assert arcs(tmp_path, text) == (False, ["ab", "ba", "bc"], "")


def test_reverse_columns(tmp_path):
    header = "source,target,cost,reverse_cost,capacity,reverse_capacity,km\n"
    folder(
        tmp_path, header + "a,b,1,2,3,4,7\nb,c,-1,5,-1,6,8\nc,d,-1,-1,9,9,9\nd,e,1,1,2,-1,6", TO_B
    )
    net, _ = said(tmp_path)
    assert arcs_of(net) == [("a", "b", 3, 1), ("c", "b", 6, 5), ("d", "e", 2, 1), ("b", "a", 4, 2)]
    assert net.closed.tolist() == [False, False, True, False, False]
    by_length = arcs_of(said(tmp_path, cost="km", capacity=1)[0])
    assert by_length == [("a", "b", 1, 7), ("c", "b", 1, 8), ("d", "e", 1, 6), ("b", "a", 1, 7)]


def test_a_chosen_cost_brings_its_own_reverse(tmp_path):
    folder(tmp_path, "u,v,cost,reverse_cost,cost_s,reverse_cost_s\na,b,1,1,5,6\n", TO_B)
    assert said(tmp_path, cost="cost_s")[0].cost.tolist() == [5, 6]


def test_two_way_overrules_aloud(tmp_path):
    two_way, _, warnings = arcs(tmp_path, "u,v,cost,reverse_cost\na,b,1,-1\n", two_way=True)
    assert two_way
    assert "'reverse_cost' is overruled" in warnings


def test_graphs_heed_the_same_attributes(tmp_path):
    text = sample("town.graphml").replace('target="2"', 'target="2" directed="false"')
    net, warnings = said(put(tmp_path / "a.graphml", text))
    assert arcs_of(net)[-1] == (2, 1, 1250, 1.5)
    assert "each direction alone" in warnings
    graph = nx.DiGraph([("b", "a", {"weight": -1, "reverse_cost": 2})])
    graph.add_node("b", demand=1)
    assert arcs_of(unsplit.from_networkx(graph, source="a")) == [("a", "b", None, 2)]


def test_gmns_capacity_is_for_each_lane(tmp_path):
    rows = "\na,b,900,2\na,b,900,\na,b,,3\n"
    net, warnings = said(folder(tmp_path, "from_node_id,to_node_id,capacity,lanes" + rows, TO_B))
    assert net.capacity.tolist() == [1800, 900, None]
    assert "line 3, lanes: 1 of 3 values is blank" in warnings
    assert said(tmp_path, capacity=5)[0].capacity.tolist() == [5, 5, 5]
    assert said(folder(tmp_path, "u,v,Capacity (per lane),lanes" + rows, TO_B))[0] == net
    net, warnings = said(folder(tmp_path, "u,v,capacity,lanes,colour" + rows, TO_B))
    assert net.capacity[0] == 900
    assert "the column 'lanes' is ignored, but may change the problem" in warnings
