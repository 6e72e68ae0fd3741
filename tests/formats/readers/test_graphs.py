"""NetworkX graphs, GraphML and pandas columns."""

import json
import warnings
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest
from formats.helpers import POSITIONS, SAMPLES, put, quietly, refusal, said, sample, town, warned

import unsplit
from unsplit._model.network import arrays_of

pytestmark = pytest.mark.filterwarnings("ignore:.*blank")


def diamond(kind):
    graph = kind()
    graph.add_nodes_from([("s", {"demand": -7}), "a", ("b", {"demand": 3}), ("t", {"demand": 4})])
    graph.add_edge("s", "a", capacity=5, weight=1)
    graph.add_edge("s", "b", weight=4)
    graph.add_edge("a", "b", capacity=2)
    graph.add_edge("a", "t", capacity=3, weight=1)
    graph.add_edge("b", "t", weight=2)
    if graph.is_multigraph():
        graph.add_edge("a", "t", key="ferry", capacity=1)
    return graph


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_min_cost_flow_goes_in_and_a_flow_dict_comes_out(kind):
    graph = diamond(kind)
    cost, flow = nx.network_simplex(graph)
    routing = unsplit.round_flow(unsplit.from_networkx(graph), flow, keep_cost=True)
    assert routing.fractional_cost == cost
    assert routing.cost <= cost
    loads = routing.flow_dict()
    assert {u: set(row) for u, row in loads.items()} == {u: set(row) for u, row in flow.items()}
    if kind is nx.DiGraph:
        assert nx.cost_of_flow(graph, loads) == routing.cost
    else:
        assert set(loads["a"]["t"]) == {0, "ferry"}
    for node, (route,) in routing.paths_by_node().items():
        assert nx.is_path(graph, route.nodes)
        assert (route.nodes[-1], route.amount) == (node, graph.nodes[node]["demand"])


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph])
def test_graphml_by_networkx_equals_the_graph(tmp_path, kind):
    graph = diamond(kind)
    nx.write_graphml(graph, tmp_path / "a.graphml")
    net, loaded = unsplit.from_networkx(graph), warned("2 of", tmp_path / "a.graphml")
    assert loaded == net
    assert arrays_of(loaded).keys == arrays_of(net).keys
    assert net.two_way == (not graph.is_directed())


def test_attribute_names_are_settable():
    graph = nx.DiGraph([((0, 0), (0, 1), {"room": 2.5, "km": Fraction(1, 3)})])
    graph.add_node((0, 1), need=2, pos=(3, 4))
    net = unsplit.from_networkx(graph, "need", "room", "km", source=(0, 0))
    assert (net.capacity[0], net.cost[0], net.demands[0]) == (2.5, Fraction(1, 3), 2)
    assert net.positions == {(0, 1): (3, 4)}


@pytest.mark.parametrize(
    ("name", "meant"), [("capasity", "capacity"), ("cost", "weight"), ("cap", "capacity")]
)
def test_unknown_attribute_gets_a_warning(name, meant):
    graph = diamond(nx.DiGraph)
    graph.edges["s", "b"][name] = 1
    with pytest.warns(unsplit.UnsplitWarning, match=f"'{name}' is ignored; did you mean '{meant}'"):
        assert unsplit.from_networkx(graph) == unsplit.from_networkx(diamond(nx.DiGraph))


def test_bad_graphs():
    graph = diamond(nx.DiGraph)
    graph.edges["a", "t"]["weight"] = -1
    with pytest.raises(unsplit.InputError, match=r"edge \('a', 't'\), weight: -1 is negative"):
        unsplit.from_networkx(graph)
    with pytest.raises(unsplit.InputError, match="no node with the attribute 'demand'"):
        unsplit.from_networkx(nx.path_graph(3))
    with pytest.raises(unsplit.InputError, match="expected a NetworkX graph"):
        unsplit.from_networkx({})


def test_street_map_as_osmnx_saves_it(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node in (9000000001, 9000000002):
        graph.add_node(node, x=f"13.{node % 10}", y="52.5", street_count="3")
    for length in ("120.5", "99.125"):
        graph.add_edge(9000000001, 9000000002, length=length, osmid="[4, 5]", to="1", name="A & B")
    path = tmp_path / "map.graphml"
    nx.write_graphml(graph, path)
    assert "demands=" in refusal(path)
    demands = put(tmp_path / "orders.csv", "node,demand\n9000000002,2\n")
    net = warned("'osmid'", path, demands=demands, source="9000000001", cost="length", capacity="3")
    assert net.cost.tolist() == [120.5, 99.125]
    assert net.positions == {9000000001: (13.1, 52.5), 9000000002: (13.2, 52.5)}
    assert unsplit.solve(net).flow_dict()[9000000001][9000000002] == {0: 0, 1: 2}


def test_graphml_defaults_and_declared_encoding(tmp_path):
    text = sample("town.graphml").replace('<data key="w">1</data>', "").replace("utf-8", "cp1250")
    text = text.replace('"weight" attr.type="double"/>', '"weight"><default>1</default></key>')
    text = text.replace("</graph>", '<node id="Łódź"/></graph>')
    net = quietly(put(tmp_path / "a.graphml", text.encode("cp1250")))
    assert net == town()
    assert "Łódź" in net.nodes.tolist()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</graph>", "", "line 20: not valid XML"),
        ("</graph>", "<hyperedge/></graph>", "has a <hyperedge>"),
        ("</graph>", '</graph><graph edgedefault="directed"/>', "a second graph"),
        ('target="2"', 'target="9"', "line 13: no node has the id '9'"),
        ('key="c">400', 'key="z">400', "line 15: no <key> declares 'z'"),
        (">400<", ">['4', '5']<", "line 15, capacity: \"['4', '5']\" is not a number"),
        (' edgedefault="directed"', "", "edgedefault must be"),
    ],
)
def test_bad_graphml(tmp_path, old, new, message):
    assert message in refusal(put(tmp_path / "a.graphml", sample("town.graphml").replace(old, new)))


@pytest.mark.parametrize("backend", [{}, {"dtype_backend": "numpy_nullable"}])
def test_pandas_columns_work_as_they_are(backend):
    arcs = pd.read_csv(SAMPLES / "town/arcs.csv", **backend).set_axis(range(60, 0, -10))
    demands = pd.read_csv(SAMPLES / "town/demands.csv", **backend).query("demand > 0")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        net = unsplit.Network(
            arcs["tail"],
            arcs["head"].astype("category"),
            source=1,
            terminals=demands["node"],
            demands=demands["demand"],
            capacity=arcs["capacity"],
            cost=arcs["cost"],
            positions=POSITIONS,
        )
    assert net == town()


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph])
def test_gml_and_node_link_by_networkx_equal_the_graph(tmp_path, kind):
    graph = nx.relabel_nodes(diamond(kind), {"a": 'Café "A" & B'})
    graph.add_node("b", value=9, closed=True)
    nx.write_gml(graph, tmp_path / "a.gml")
    put(tmp_path / "a.json", json.dumps(nx.node_link_data(graph, edges="links")))
    net = unsplit.from_networkx(graph)
    assert net.closed_nodes.tolist() == ["b"]
    assert net.values.tolist() == [9, 4]
    assert said(tmp_path / "a.gml")[0] == said(tmp_path / "a.json")[0] == net


def test_gml_labels_beat_the_ids_that_networkx_makes_up(tmp_path):
    nx.write_gml(nx.DiGraph([(1, 2), (2, 0)]), tmp_path / "a.gml")
    demands = put(tmp_path / "d.csv", "node,demand\n0,1\n")
    net = warned("taken as the name", tmp_path / "a.gml", source=1, demands=demands)
    assert unsplit.solve(net).nodes(0) == [1, 2, 0]
