"""DIMACS, TNTP and SNDlib."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from formats.helpers import SAMPLES, put, quietly, refusal, said, sample, town, trips_of, warned

import unsplit
from unsplit._formats import origins

ZONES = """<NUMBER OF ZONES> 3
<FIRST THRU NODE> 4
<END OF METADATA> ~ text
1 2 9 1 1
2 3 9 1 1;
1 2146237932 9 1 5 ;
2146237932 3 9 1 5 ; ~ the long way
"""


def tntp(path, net, trips="Origin 1\n1 : 2; 2 : 0.0; 3 : 4;", nodes=None):
    for name, text in (("trips", trips), ("node", nodes)):
        if text is not None:
            put(path / f"a_{name}.tntp", text)
    return put(path / "a_net.tntp", net)


def test_dimacs_capacity_below_lower_bound_is_unlimited(tmp_path):
    path = put(tmp_path / "a.min", "p min 9 2\nn 1 4\nn 02 -4\nn 3 0\na 1 2 0 -1 3\na 01 2 1 5 2\n")
    net = warned("line 5: cap is below low", path)
    assert (net.capacity.tolist(), net.lower.tolist()) == ([None, 5], [0, 1])
    assert (net.source, net.terminals.tolist(), net.tail.tolist()) == ({1: 4}, [2], [1, 1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("p min 4 6", "p max 4 6", "line 2: expected 'p min NODES ARCS'"),
        ("p min 4 6", "p min 4 7", "declares 7 arcs, but has 6"),
        ("p min 4 6", "c", "line 3: comes before the problem line"),
        ("a 1 2 0 1250", "a 1 5 0 1250", "line 6: '5' is not a node from 1 to 4"),
        ("a 1 2 0 1250", "a 1 2 1250", "line 6: expected 'a tail head low cap cost'"),
        ("1250 1.5", "1250 -1.5", "line 6, cost: -1.5 is negative"),
        ("1250", "1,250", "line 6, cap: '1,250' is not a number"),
        ("n 3", "n 4", "line 5: node 4 is described twice"),
        ("n 3", "x 3", "line 4: a line starts with c, p, n or a"),
    ],
)
def test_bad_dimacs(tmp_path, old, new, message):
    assert message in refusal(put(tmp_path / "a.min", sample("town.min").replace(old, new)))


def test_no_route_passes_through_a_zone(tmp_path):
    net = quietly(tntp(tmp_path, ZONES, nodes="1 0 0\n3 1 1 ;\n"))
    assert net.closed.tolist() == [False, True, False, False]
    assert net.positions == {1: (0, 0), 3: (1, 1)}
    routing = unsplit.solve(net)
    assert [routing.nodes(0), routing.nodes(1)] == [[1], [1, 2146237932, 3]]
    assert "could pass through a zone" in refusal(tmp_path / "a_net.tntp", two_way=True)


def test_any_node_may_be_passed_without_the_tag(tmp_path):
    net = quietly(tntp(tmp_path, ZONES.replace("<FIRST THRU NODE> 4\n", "")))
    assert unsplit.solve(net).nodes(1) == [1, 2, 3]


def test_no_route_passes_through_another_depot_zone(tmp_path):
    demands = put(tmp_path / "demands.csv", "node,demand\n1,-9\n2,-1\n3,4\n")
    net = quietly(tntp(tmp_path, ZONES), demands=demands)
    assert net.closed.tolist() == [True, False, False, False]


def test_links_with_no_finite_time_are_closed(tmp_path):
    text = sample("town_net.tntp").replace("\t12\t1\t", "\t12\t\t").replace("0.25", "inf")
    net = warned("infinite or blank are closed (2 in all)", tntp(tmp_path, text))
    assert net.closed.tolist() == [False, False, True, False, False, True]
    assert not quietly(tntp(tmp_path, text), cost="length").closed.any()
    assert "line 13: has 9 fields" in refusal(tntp(tmp_path, text.replace("\t", " ")))


def test_tntp_without_trips(tmp_path):
    path = tntp(tmp_path, sample("town_net.tntp"), trips=None)
    assert "--demands FILE, or --source NODE alone" in refusal(path)
    assert len(warned("nothing to route", path, source="1").terminals) == 0
    assert quietly(path, demands=SAMPLES / "town/demands.csv") == town(positions=None)


def test_bad_tntp(tmp_path):
    assert "line 2: the demand -4 is negative" in refusal(tntp(tmp_path, ZONES, "Origin 1\n3: -4"))
    assert "line 2: expected 'destination" in refusal(tntp(tmp_path, ZONES, "Origin 1\n3 4;"))
    assert "line 2, node: unknown node 8" in refusal(tntp(tmp_path, ZONES, "Origin 1\n8 : 4;"))
    warned("declares 9 links, but has 4", tntp(tmp_path, "<NUMBER OF LINKS> 9\n" + ZONES))


@pytest.mark.parametrize("name", ["town_net.tntp", "town.sndlib.txt"])
def test_many_origins_list_the_busiest(name):
    assert origins(SAMPLES / name) == [1, 2]
    assert sorted(trips_of(quietly(SAMPLES / name)))[::2] == [(1, 3, 300.5), (2, 4, 10)]
    assert "--source 3 is not one of its origins; the busiest are 1 (sends 1,500.5)" in refusal(
        SAMPLES / name, source="3"
    )
    assert quietly(SAMPLES / name, source="2").demands.tolist() == [10]


def test_other_formats_have_no_origins():
    assert origins(SAMPLES / "town") == []


def test_sndlib_with_modules_to_buy_asks_for_capacity(tmp_path):
    text = sample("town.sndlib.txt")
    for capacity in ("1250", "800.5", "400", "900", "1000"):
        path = put(tmp_path / "a.txt", text)
        text = text.replace(f") {capacity} ", ") 0.00 ")
    warned("5 of 6 links have no pre-installed capacity", path, source=1)
    assert "give --capacity" in refusal(put(path, text), source=1)
    assert set(quietly(path, source=1, capacity="module_capacity").capacity) == {160, 0}
    assert set(quietly(path, source=1, capacity="75").capacity) == {75}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("300.5 UNLIMITED", "300.5 3", "limits on a path's length are ignored"),
        ("1.5 0.00", "1.5 70", "the setup costs of 1 links are left out"),
        ("PATHS (\n", "PATHS (\n D0 ( P0 ( L1 ) )\n", "ADMISSIBLE_PATHS is ignored"),
    ],
)
def test_sndlib_says_what_it_ignores(tmp_path, old, new, message):
    path = put(tmp_path / "a.txt", sample("town.sndlib.txt").replace(old, new))
    assert warned(message, path, source=1) == town(two_way=True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("type: network", "type: solution", "is an SNDlib solution"),
        ("L0 ( 1 2 )", "L0 ( 1 9 )", "line 16: the node '9' is not in NODES"),
        ("1250 0.00", "1250", "line 16: expected 'id ( source target )"),
        ("PATHS (\n)", "PATHS (", "but the file ends"),
    ],
)
def test_bad_sndlib(tmp_path, old, new, message):
    path = put(tmp_path / "a.txt", sample("town.sndlib.txt").replace(old, new))
    assert message in refusal(path, source=1)


def test_published_tntp_files_are_read_whole(research_data):
    paths = sorted((research_data / "tntp").glob("*_net*.tntp"))
    assert paths
    for path in paths:
        has_trips = path.with_name(path.name.replace("_net", "_trips")).exists()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            net = unsplit.read(path, source=origins(path)[0] if has_trips else 1)
        declared = path.read_text().partition("<NUMBER OF LINKS>")[2].split()[0]
        assert len(net.tail) == int(declared)
        assert bool(len(net.terminals)) == has_trips


def test_whole_tntp_has_closed_zones(tmp_path):
    net = quietly(tntp(tmp_path, ZONES, "Origin 1\n3 : 4;\nOrigin 2\n3 : 1; 1 : 0;\nOrigin 3\n"))
    assert (net.closed_nodes.tolist(), net.closed.any()) == ([1, 2, 3], False)
    assert trips_of(net) == [(1, 3, 4), (2, 3, 1)]


@pytest.mark.parametrize(
    ("name", "model", "shape"),
    [
        ("a-model.txt", "LINK_MODEL = DIRECTED", (False, 6)),
        ("a--D-B-M-N-C-A-N-N.txt", "LINK_MODEL = BIDIRECTED", (False, 12)),
        ("model.xml", "<model><linkModel>UNDIRECTED</linkModel></model>", (True, 6)),
        ("b-model.txt", "LINK_MODEL = DIRECTED", (True, 6)),
    ],
)
def test_sndlib_model_says_which_way_links_run(tmp_path, name, model, shape):
    put(tmp_path / name, model)
    net, _ = said(put(tmp_path / "a.txt", sample("town.sndlib.txt")))
    assert (net.two_way, len(net.tail)) == shape


def test_batch_solves_each_origin_of_any_input_alone(tmp_path):
    path = SAMPLES / "town-origins.json"
    with ThreadPoolExecutor(1) as executor:
        results = unsplit.batch([path, quietly(path)], tmp_path, executor)
    assert [(result.origin, result.cost) for result in results] == [("1", 20), ("2", 2.5)] * 2
