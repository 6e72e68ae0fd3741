import warnings

import pytest
from formats.helpers import SAMPLES, put, quietly, refusal, sample, town, trips_of, warned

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
    assert "demands=, or source= alone" in refusal(path)
    assert len(warned("nothing to route", path, source="1").terminals) == 0
    assert quietly(path, demands=SAMPLES / "town/demands.csv") == town(positions=None)


def test_bad_tntp(tmp_path):
    assert "line 2: the demand -4 is negative" in refusal(tntp(tmp_path, ZONES, "Origin 1\n3: -4"))
    assert "line 2: expected 'destination" in refusal(tntp(tmp_path, ZONES, "Origin 1\n3 4;"))
    assert "line 2, node: unknown node 8" in refusal(tntp(tmp_path, ZONES, "Origin 1\n8 : 4;"))
    warned("declares 9 links, but has 4", tntp(tmp_path, "<NUMBER OF LINKS> 9\n" + ZONES))


@pytest.mark.slow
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
