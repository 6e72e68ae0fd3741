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
    "ab-ba-direction": (
        "links.csv demands=od.csv capacity=capacity_ab cost=distance",
        *(4, 7, 600, "are turned"),
    ),
    "centroid-shortcut": ("net cost=length", 5, 7, 720, ""),
    "cost-matrix-apart": ("costs.csv demands=d.csv", 5, 5, 34, "give no arc"),
    "cost-table": ("plan", 3, 3, 40, ""),
    "currency-cells": ("rates.csv", 4, 4, 9500, ""),
    "direction-label": ("arcs.csv demands=d.csv", 3, 6, 65, "none is turned"),
    "empty-cost": ("net", 3, 3, 0, "all routes cost 0; cost= can take one of 'length'"),
    "graph-demands": ("t.json cost=dist capacity=100", 3, 2, 53, ""),
    "hash-header": ("links.txt demands=d.csv", 3, 3, 1, ""),
    "index-as-node": ("net_edges.csv", 3, 3, 29, ""),
    "links-by-index": ("g.json demands=d.csv", 3, 2, 20, "read as positions"),
    "mixed-units": ("links.csv demands=flows.csv", 3, 3, 3600, "from kbps to Mbps"),
    "nested-data": ("g.json demands=d.csv", 3, 3, 16, ""),
    "one-column-nodes": ("plan", 2, 1, 21, ""),
    "oneway-arcgis": (".", 3, 3, 10, ""),
    "oneway-implied": (".", 4, 4, 10, ""),
    "osmnx-removed-edge": ("map.graphml demands=d.csv cost=length", 3, 5, 10, "is one-way"),
    "pivot-transposed": ("arcs.csv demands=od.csv", 3, 3, 15, ""),
    "repetita-bw": ("tiny.graph demands=tiny.demands demand_column=bw", 3, 3, 4500, ""),
    "supply-sign": ("plan demand_column=supply_demand", 5, 4, 72, "a positive number sends"),
    "tntp-cut-short": ("x_net.tntp", 2, 2, 1, "add up to 1, but <TOTAL OD FLOW> is 500"),
    "tntp-toll": ("x_net.tntp", 3, 3, 4, ""),
    "unread-rules": (".", 3, 3, 6, "'deadline', 'via' are ignored"),
    "wrong-sheet": ("book.xlsx", 2, 1, 24, "'Rates' is taken as the arcs"),
    "xlsx-leftover-sheet": ("in.xlsx", 3, 3, 60, ""),
    "xlsx-no-strings": ("in.xlsx", 3, 3, 60, ""),
    "xlsx-part-case": ("in.xlsx", 3, 3, 60, ""),
    "zone-many-nodes": ("net cost=length", 5, 7, 90, "'zone 2'"),
    "zone-matrix": ("net demands=trips.csv cost=length", 4, 6, 280, ""),
}
REFUSED = {
    "matsim-xml/network.xml": "is a MATSim network",
    "pyntm-sections/model.csv": "is a pyNTM model, with several tables",
    "visum-matrix/am.fma": "is a VISUM file",
    "xlsx-formula-no-value/in.xlsx": "no saved result (C2): open the workbook, recalculate it",
    "xlsx-placeholder/plan.xlsx": "row 2, cost: is a formula with no saved result (D2)",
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


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_read_says_why(name):
    assert REFUSED[name] in refusal(INPUTS / name)


def test_the_demand_is_the_column_in_the_unit_of_the_capacities():
    net, _ = said(INPUTS / "weight-or-volume/ltl3.xlsx")
    assert net.demands[:3].tolist() == [1100, 5100, 5800]
    assert (net.arc_ids[0], net.demand_ids[0]) == ("L001", "SH-1000")
    net.account.check_objective("design")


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
