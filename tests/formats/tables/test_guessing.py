"""Units, signs, zones and layouts: read rightly, or refused with what would settle them."""

import json
from fractions import Fraction

import pandas as pd
import pytest
from formats.helpers import arcs_of, folder, put, quietly, refusal, said, trips_of, warned, workbook

import unsplit

RING = "from,to,cap,cost\nA,B,99,1\nB,C,99,1\nC,A,99,1\n"
TRIPS = [("A", "B", 8), ("B", "C", 5), ("C", "A", 2)]


def lane(path, arcs, demands, **options):
    folder(path, "u,v,{}\ns,t,{}\n".format(*arcs), "o,d,{}\ns,t,{}\n".format(*demands))
    return said(path, **options)[0]


@pytest.mark.parametrize(
    ("capacity", "demand", "expected"),
    [
        (("Capacity [Gbit/s]", 2), "demand_mbps", 2000),
        (("Capacity （t）", 2), "Weight (kg)", 2000),
        (("capacity_t", 2), "Weight (kg)", 2000),
        (("cap (MB/s)", 2), "Traffic (Mbps)", 16),
        (("Capacity (t/week)", 14), "Demand (t/day)", 2),
        (("Capacity (1000 t)", 2), "Demand in tonnes", 2000),
        (("Capacity (FEU)", 2), "Demand (TEU)", 4),
        (("capacity", "2 Gbps"), "demand (Mbps)", 2000),
        (("Capacity (veh/h)", 2), "trips", 2),
        (("Capacity (min)", 2), "Demand (t)", 2),
        (("Capacity (AM)", 2), "Demand (2024)", 2),
    ],
)
def test_capacities_take_the_unit_of_the_demands(tmp_path, capacity, demand, expected):
    net = lane(tmp_path, capacity, (demand, 1))
    assert (net.capacity.tolist(), net.demands.tolist()) == ([expected], [1])
    assert any("is converted" in note for note in net.account.notes) == (
        expected != 2 or capacity[1] == 14
    )


def test_a_cost_per_tonne_is_charged_by_the_kilogram(tmp_path):
    assert lane(tmp_path, ("Cost (EUR/t)", 30), ("qty (kg)", 5)).cost[0] == Fraction(3, 100)


def test_units_of_two_kinds_stop(tmp_path):
    net = lane(tmp_path, ("cap (kg)", 9), ("Volume (m3)", 2), demand_column="Volume")
    assert net.capacity.tolist() == [9]
    assert "is in kg, but 'Volume (m3)' is in m3: name the column" in refusal(tmp_path)


def test_two_candidates_for_the_demand(tmp_path):
    both = ("Volume (m3),Weight (t)", "2,3")
    assert lane(tmp_path, ("cap (kg)", 9000), both).demands.tolist() == [3]
    assert lane(tmp_path, ("cap (l)", 9000), both).demands.tolist() == [2]
    assert lane(tmp_path, ("cap", 9), ("weight,demand,size", "1,2,3")).demands.tolist() == [2]
    assert lane(tmp_path, ("cap", 9), ("qty,size", "1,XL")).demands.tolist() == [1]
    assert lane(tmp_path, ("cap", 9), both, ignore="volume").demands.tolist() == [3]
    assert "may be the demand: choose with demand_column=" in refusal(tmp_path)


@pytest.mark.parametrize("units", [",,t,EUR/t", "-,-,[t],[€/t]", "name,name,t,EUR/t"])
def test_a_row_of_units(tmp_path, units):
    rows = ["u,v,capacity,cost", units, "s,t,2,30"]
    demands = [["o", "d", "demand"], [None, None, "kg"], ["s", "t", 5]]
    book = workbook(tmp_path / "a.xlsx", arcs=[row.split(",") for row in rows], demands=demands)
    folder(tmp_path, "\n".join(rows), "o,d,demand\n,,kg\ns,t,5\n")
    for path in (tmp_path, book):
        assert arcs_of(said(path)[0]) == [("s", "t", 2000, Fraction(3, 100))]


def test_a_blank_in_brackets_is_no_unit(tmp_path):
    assert len(said(folder(tmp_path, "u,v,cap\ns,t,(null)\ns,t,2\n"))[0].tail) == 2


@pytest.mark.parametrize(
    "cell", ["$1234.5", '"$1,234.50"', '"1.234,50 €"', "EUR 1234.5", "£ 1234.5"]
)
def test_currency_signs(tmp_path, cell):
    assert quietly(folder(tmp_path, f"u,v,cost\ns,t,{cell}\ns,t,0\n")).cost.tolist() == [1234.5, 0]


def test_units_in_cells(tmp_path):
    net, _ = said(folder(tmp_path, "u,v,cap\ns,t,10 Gbps\ns,t,100 Mbps\n"))
    assert net.capacity.tolist() == [10, Fraction(1, 10)]
    assert "line 3, cost: this is in €" in refusal(folder(tmp_path, "u,v,cost\ns,t,$1\ns,t,€1\n"))
    assert "'5M' is not a number" in refusal(folder(tmp_path, "u,v,cap\ns,t,5M\n"))
    assert "others have none" in refusal(folder(tmp_path, "u,v,cap (kg)\ns,t,5 t\ns,t,7\n"))


@pytest.mark.parametrize(
    "nodes",
    [
        "id,supply\ns,5\nt,-4\n",
        "id,supply_demand\ns,5\nt,-4\n",
        "id,supply_demand\ns,-5\nt,4\n",
        "id,supply,demand\ns,5,\nt,0,4\n",
        "Unnamed: 0,demand\ns,-5\nt,4\n",
    ],
)
def test_supplies_among_the_nodes(tmp_path, nodes):
    net, _ = said(folder(tmp_path, "u,v\ns,t\n", None, nodes))
    assert (net.source, trips_of(net)) == ({"s": 5}, [("s", "t", 4)])


@pytest.mark.parametrize(
    "arcs",
    [
        "# made by hand, in May\n# src dst cap\ns t 3\n# old\n",
        "#\tsrc\tdst\tcap\ns\tt\t3\n",
        "% src dst cap\ns t 3\n",
        "```csv\nsrc,dst,cap\ns,t,3\n```\n",
        "#,src,dst,cap\n1,s,t,3\n",
        "#src,dst,cap\n# no t,s\ns,t,3\n",
    ],
)
def test_comment_signs(tmp_path, arcs):
    assert arcs_of(quietly(folder(tmp_path, arcs))) == [("s", "t", 3, 0)]


def test_a_row_that_is_commented_out_is_listed(tmp_path):
    net = warned("line 3: is ignored as a comment", folder(tmp_path, "u,v,cap\ns,t,3\n# t,s,1\n"))
    assert (len(net.tail), net.account.line()) == (1, "line 3 (arcs.csv)")


@pytest.mark.parametrize("header", ["Node ID", "Town"])
def test_nodes_in_one_column(tmp_path, header):
    folder(tmp_path, "u,v\ns,t\n", nodes=f"{header}\ns\nt\nSt Ives\n")
    assert quietly(tmp_path).nodes.tolist() == ["s", "t", "St Ives"]


@pytest.mark.parametrize("turned", [False, True])
def test_pivot_tables_as_pandas_saves_them(tmp_path, turned):
    frame = pd.DataFrame(TRIPS, columns=["origin", "destination", "trips"])
    index, columns = ("destination", "origin") if turned else ("origin", "destination")
    for values in ("trips", ["trips"]):
        pivot = frame.pivot_table(values, index, columns, "sum", margins=True)
        net, _ = said(folder(tmp_path, RING, pivot.to_csv()))
        assert sorted(trips_of(net)) == TRIPS


def test_a_pivot_table_of_a_spreadsheet(tmp_path):
    text = (
        "Sum of trips,Column Labels,,,\nRow Labels,A,B,C,Grand Total\nA,,8,,8\nB,,,5,5\nC,2,,,2\n"
    )
    assert trips_of(said(folder(tmp_path, RING, text + "Grand Total,2,8,5,15\n"))[0]) == TRIPS


def test_a_matrix_of_costs_apart_from_its_demands(tmp_path):
    demands = "node,demand\nN,-9\nA,4\nB,5\n"
    for text in (",A,B\nN,1,2\n", "customer,N\nA,1\nB,2\n"):
        net, _ = said(folder(tmp_path, text, demands))
        assert arcs_of(net) == [("N", "A", None, 1), ("N", "B", None, 2)]
    net, _ = said(folder(tmp_path, ",N,A,B\nN,0,1,-\nA,1,0,3\nB,,3,0\n", demands))
    assert [u + v for u, v, *_ in arcs_of(net)] == ["NA", "AN", "AB", "BA"]
    assert "a free arc or none" in refusal(folder(tmp_path, ",N,A\nN,0,1\nA,0,0\n", demands))
    for text in ("1,2,5\n2,3,4\n3,4,1\n", "Von,Nach,Preis\n1,2,5\n2,3,4\n", "N,2,5\n2,3,4\n"):
        assert "expected a header" in refusal(folder(tmp_path, text, "node,demand\n1,-1\n2,1\n"))


def test_costs_and_capacities_in_tables_of_their_own(tmp_path):
    folder(tmp_path, "u,v\ns,t\nt,s\n")
    put(tmp_path / "capacity.csv", ",s,t\ns,,7\nt,8,\n")
    costs = put(tmp_path / "costs.csv", "from,to,rate\nt,s,2\ns,t,1.5\n")
    assert arcs_of(quietly(tmp_path)) == [("s", "t", 7, 1.5), ("t", "s", 8, 2)]
    put(costs, "from,to,rate\ns,t,1.5\n")
    net = warned("line 3: there is no cost for t to s", tmp_path)
    assert net.account.hollow == ("all routes cost 0, while 'costs.csv' is not used",)


def test_directions_by_side(tmp_path):
    folder(tmp_path, "u,v,Dir,AB_Cap,BA_Cap,AB_Time,BA_Time\ns,t,0,1,2,3,4\ns,t,-1,,5,,6\n")
    net, _ = said(tmp_path, cost="AB_Time")
    assert arcs_of(net) == [("s", "t", 1, 3), ("t", "s", 5, 6), ("t", "s", 2, 4)]
    assert "line 2, cap_ba: 'x'" in refusal(folder(tmp_path, "u,v,cap_ab,cap_ba\ns,t,1,x\n"))
    net, _ = said(folder(tmp_path, "u,v,direction\ns,t,0\nt,s,1\n"))
    assert [u + v for u, v, *_ in arcs_of(net)] == ["st", "ts"]
    mixed = "u,v,direction\ns,t,forward\nt,s,backward\nt,a,backward\n"
    assert "ignore='direction'" in refusal(folder(tmp_path, mixed))


LINKS = "from_node_id,to_node_id,cost\n1,9,5\n2,9,1\n9,3,1\n2,3,9\n1,2,1\n"


def test_several_centroids_of_a_zone_are_ends_but_never_passed(tmp_path):
    nodes = "node_id,zone_id,is_centroid,x,y\n1,7,1,0,0\n2,7,1,1,1\n3,8,1,2,2\n9,7,0,3,3\n"
    net, _ = said(folder(tmp_path, LINKS, "o_zone_id,d_zone_id,volume\n7,8,1\n", nodes))
    assert (len(net.tail), set(net.closed_nodes)) == (5, {"zone 7", 3})
    assert unsplit.solve(net).nodes(0) == ["zone 7", 9, 3]


def test_a_zone_of_open_nodes_is_no_shortcut(tmp_path):
    nodes = "node_id,zone_id\n1,5\n2,7\n3,8\n9,7\n"
    trips = "o_zone_id,d_zone_id,volume\n5,8,1\n7,8,1\n"
    assert unsplit.solve(said(folder(tmp_path, LINKS, trips, nodes))[0]).cost == 3 + 1
    assert "max_hops cannot go with zone 7" in refusal(tmp_path, max_hops=2)


def test_zones_against_nodes(tmp_path):
    folder(tmp_path, LINKS, "from,to,trips\n1,2,4\n", "node_id,zone_id\n2,1\n3,2\n1,\n")
    assert "1 may be a node, or the zone of other nodes" in refusal(tmp_path)
    assert trips_of(quietly(tmp_path, ignore="zone_id")) == [(1, 2, 4)]
    folder(tmp_path, LINKS, ",20\n10,4\n", "node_id,zone_id\n2,10\n3,20\n")
    assert trips_of(warned("taken as zones", tmp_path)) == [(2, 3, 4)]


def test_d3_names_its_nodes(tmp_path):
    graph = {"nodes": [{"name": "s"}, {"name": "t"}], "links": [{"source": "s", "target": "t"}]}
    graph["demands"] = [{"from": "s", "to": "t", "size": 2}]
    assert trips_of(said(put(tmp_path / "a.json", json.dumps(graph)))[0]) == [("s", "t", 2)]


def test_repetita_finds_its_demands(tmp_path):
    text = (
        "NODES 2\nlabel x y\n0_New York 0 0\n1_Ash 1 1\n\nEDGES 1\nlabel src dest weight bw delay\n"
    )
    path = put(tmp_path / "a.graph", text + "e0 0 1 2 90 7\n")
    demands = "DEMANDS 1\nlabel src dest bw\nd0 0 1 5\n"
    put(tmp_path / "a.0000.demands", demands)
    net = quietly(path, strict=True)
    assert (arcs_of(net), trips_of(net)) == ([(0, 1, 90, 2)], [(0, 1, 5)])
    assert (net.delay.tolist(), net.arc_ids, net.demand_ids) == ([7], ["e0"], ["d0"])
    put(tmp_path / "a.0001.demands", demands)
    assert "'a.0001.demands' beside it: give demands=" in refusal(path)
    assert "line 6: declares 1 rows, but has 0" in refusal(put(path, text))
