"""Small files as other tools write them, and published ones, each with its right result."""

import shlex
from pathlib import Path

import pytest
from formats.helpers import arcs_of, refusal, said

import unsplit

INPUTS = Path(__file__).parent / "inputs"
WITH_DEMANDS = "demands=d.csv source=1"
CASES = {
    # name: input and options, nodes, arcs, least cost, a part of the warnings
    "cost-matrix": ("plan.xlsx", 5, 6, 27, ""),
    "float-ids": (f"arcs.csv {WITH_DEMANDS}", 3, 3, 8, "2 and '2.0'"),
    "geojson": (f"roads.geojson {WITH_DEMANDS} cost=length", 3, 2, 22, ""),
    "gml": ("net.gml demands=d.csv source=0 capacity=LinkSpeedRaw cost=1", 2, 1, 40, ""),
    "gmns-folder": ("net source=1 cost=length", 3, 2, 500, ""),
    "gmns-lanes": (f"link.csv {WITH_DEMANDS} cost=length", 2, 1, 11600, ""),
    "graphml-names": ("net.graphml demands=d.csv source=mill", 3, 3, 31, ""),
    "gzip": ("net.min.gz", 3, 2, 12, ""),
    "id-scientific": ("arcs.csv demands=d.csv source=100000", 3, 3, 4, "'1e+05'"),
    "infinite-cost": (f"edges.csv {WITH_DEMANDS}", 3, 3, 8, ""),
    "missing-marker": (f"arcs.csv {WITH_DEMANDS}", 3, 2, 8, "line 2, capacity: 1 of 2"),
    "node-link-json": ("g.json", 2, 1, 6, ""),
    "od-origin-ignored": ("arcs.csv demands=od.csv source=1", 3, 3, 13, ""),
    "osmnx-tables": ("map source=11 cost=length", 2, 1, 51, ""),
    "partial-attribute": (
        "zoo.graphml demands=d.csv source=0 capacity=LinkSpeedRaw cost=1",
        *(3, 3, 5 * 10**9, "line 11, LinkSpeedRaw: 1 of 3 values is blank, and read as unlimited"),
    ),
    "pgrouting-reverse": (f"edges.csv {WITH_DEMANDS}", 3, 5, 8, "'reverse_cost'"),
    "row-id-as-node": ("arcs.csv demands=orders.csv source=1", 3, 2, 18, ""),
    "sndlib-directed": ("net.txt source=Ash", 3, 6, 36, "read as directed"),
    "sndlib-xml": ("net.xml source=Ash", 2, 1, 60, ""),
    "undirected-column": (f"edges.csv {WITH_DEMANDS}", 3, 3, 8, ""),
}


@pytest.mark.parametrize("name", CASES)
def test_the_right_cost(name, monkeypatch):
    command, *expected, warning = CASES[name]
    path, *options = shlex.split(command)
    monkeypatch.chdir(INPUTS / name)
    net, text = said(path, **dict(option.split("=") for option in options))
    routing = unsplit.solve(net)
    assert [len(net.nodes), len(net.tail), routing.cost] == expected
    assert routing.fits
    assert warning in text


def test_a_routing_unit_multiplies_the_demand():
    net, _ = said(INPUTS / "sndlib-unit/net.txt")
    assert net.demands.tolist() == [1550]


def test_a_formula_that_was_never_calculated_is_refused():
    cause = "row 2, cost: is a formula with no saved result (D2)"
    assert cause in refusal(INPUTS / "xlsx-placeholder/plan.xlsx")


def test_brackets_tell_columns_apart(monkeypatch):
    monkeypatch.chdir(INPUTS / "bracket-column")
    options = {"demands": "d.csv", "source": "yard"}
    assert "'Capacity (AM)'" in refusal("arcs.csv", capacity="Capacity (PM)", **options)
    for name in ("capacity", "capacity(am)", "Capacity [AM]"):
        assert said("arcs.csv", capacity=name, **options)[0].capacity.tolist() == [5, 50]


@pytest.mark.parametrize(
    ("name", "options", "shape"),
    [
        ("sndlib/brain.txt", {"capacity": 9}, "161 nodes, 332 arcs, 127 origins, 14,311 demands"),
        ("sndlib/germany50.txt", {"capacity": 9}, "50 nodes, 88 edges, 47 origins, 662 demands"),
        ("sndlib/janos-us.txt", {"capacity": 9}, "26 nodes, 84 arcs, 26 origins, 650 demands"),
        ("sndlib/nobel-eu.txt", {"capacity": 9}, "28 nodes, 41 edges, 27 origins, 378 demands"),
        ("gmns/sioux-falls", {}, "24 nodes, 76 arcs, 24 origins, 528 demands"),
        ("gmns/cambridge", {"source": 3}, "39 nodes, 96 arcs, 0 terminals"),
        ("zoo/Arn.graphml", {"source": 0}, "30 nodes, 29 edges, 0 terminals"),
    ],
)
def test_published_files(research_data, name, options, shape):
    assert repr(said(research_data / "real" / name, **options)[0]) == f"<Network: {shape}>"


@pytest.mark.parametrize(
    ("one", "other", "options"),
    [
        ("real/sndlib/polska.txt", "real/sndlib/polska.xml", {"capacity": "module_capacity"}),
        ("real/zoo/Abilene.gml", "real/zoo/Abilene.graphml", {"source": "Chicago"}),
        ("real/anaheim.geojson", "tntp/Anaheim_net.tntp", {}),
        (
            "real/osmnx/west-oakland-undirected.csv",
            "real/osmnx/west-oakland.graphml",
            {"source": 1556168716, "cost": "length"},
        ),
    ],
)
def test_two_published_forms_have_the_same_arcs(research_data, one, other, options):
    if "tntp" in other:
        options = {"demands": research_data / "tntp/Anaheim_trips.tntp", "cost": "length"}
    nets = [said(research_data / name, **options)[0] for name in (one, other)]

    def rounded(net):
        for tail, head, capacity, cost in arcs_of(net):
            yield sorted([tail, head]) if net.two_way else [tail, head], capacity, round(cost, 6)

    first, second = (sorted(rounded(net)) for net in nets)
    assert first == second
    assert nets[0].demands.tolist() == nets[1].demands.tolist()
