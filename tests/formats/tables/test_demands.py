import gzip
from fractions import Fraction

import pytest
from formats.helpers import arcs_of, folder, put, quietly, refusal, said, trips_of, warned, workbook

ARCS = "tail,head\n1,2\n2,3\n3,1\n"
TRIPS = [(1, 2, 5), (1, 3, Fraction(3, 2)), (3, 1, 4)]
MATRICES = {
    "blank corner": ",1,2,3\n1,0,5,1.5\n2,0,0,0\n3,4,,-\n",
    "title and totals": "Trips\n\nFrom/To,1,2,3,Total\n1,,5,1.5,6.5\n3,4,,,4\nTotal,4,5,1.5,10.5\n",
    "semicolons": "origin;1;2;3\n1;0;5,0;1,5\n3;4,0;0,0;NA\n",
    "as R writes it": '"1" "2" "3"\n"1" 0 5 1.5\n"3" 4 0 0\n',
    "indented": ",,1,2,3\n,1,0,5,1.5\n,3,4,0,0\n",
    "float labels": "zone,1.0,2.0,3.0\n1,0,5,1.5\n3,4,0,0\n",
}


@pytest.mark.parametrize(
    "header",
    ["origin,node,demand", "From,To,Volume", "source,target,value", "o_node_id,d_node_id,trips"],
)
def test_origins(tmp_path, header):
    folder(tmp_path, ARCS, f"{header}\n1,2,5\n1,3,1.5\n3,1,4\n")
    assert trips_of(said(tmp_path)[0]) == TRIPS
    alone = said(tmp_path, source="3")[0]
    assert (alone.source, trips_of(alone)) == (3, TRIPS[2:])


@pytest.mark.parametrize("name", MATRICES)
def test_origin_destination_matrix(tmp_path, name):
    assert trips_of(said(folder(tmp_path, ARCS, MATRICES[name]))[0]) == TRIPS


def test_matrix_in_a_workbook_or_compressed(tmp_path):
    rows = [["Trips"], [None, 1, 2, 3], [1, None, 5, 1.5], [3, 4]]
    arcs = put(tmp_path / "roads.csv", ARCS)
    assert trips_of(quietly(arcs, demands=workbook(tmp_path / "a.xlsx", Sheet1=rows))) == TRIPS
    packed = put(tmp_path / "a.csv.gz", gzip.compress(MATRICES["blank corner"].encode()))
    assert trips_of(quietly(arcs, demands=packed)) == TRIPS
    assert "line 2, under '3', demand: 'y'" in refusal(folder(tmp_path, ARCS, ",2,3\n2,1,y\n3,1,1"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,2,5\n,3,1", "line 3, origin: the node is missing"),
        ("1,2,5\n9,3,1", "line 3, origin: unknown node 9"),
        ("1,2,5\n2,3,-1", "line 3: the demand -1 is negative"),
        ("", "has no demand above 0"),
    ],
)
def test_bad_origins(tmp_path, rows, message):
    assert message in refusal(folder(tmp_path, ARCS, "origin,node,demand\n" + rows))


def test_values_and_closed_nodes(tmp_path):
    folder(tmp_path, ARCS, "node,demand,value\n1,-9,\n2,5,0.5\n3,4,\n", "id,closed\n2,yes\n3,\n")
    net = warned("line 4, value: 1 of 3 values is blank, and read as the demand's size", tmp_path)
    assert (net.values.tolist(), net.closed_nodes.tolist()) == ([0.5, 4], [2])


def test_named_columns(tmp_path):
    folder(tmp_path, "Plan\nVon;Nach\n1;2\n2;3\n3;1\n", "Ab;An;Menge\n1;2;5\n1;3;1,5\n3;1;4\n")
    assert "see tail_column= and head_column=" in refusal(tmp_path)
    names = {"tail": "von", "head": "Nach", "origin": "Ab", "node": "An", "demand": "Menge"}
    options = {f"{field}_column": name for field, name in names.items()}
    assert trips_of(quietly(tmp_path, **options)) == TRIPS
    assert "has no column 'Start'" in refusal(tmp_path, **options | {"origin_column": "Start"})


def test_a_row_number_is_not_taken_for_the_node(tmp_path):
    def read(text, arcs=ARCS, **options):
        net, warnings = said(folder(tmp_path, arcs, text), source=1, **options)
        return net.terminals.tolist(), warnings

    assert read("id,customer,demand\n1,3,5\n2,3,4\n")[0] == [3, 3]
    assert read("id,stop,demand\n71,3,5\n72,3,4\n")[0] == [3, 3]
    assert read("id,stop,demand\n1,x,5\n2,x,4\n", ARCS + "3,x\n")[0] == ["x", "x"]
    assert "'id' is taken as the node" in read("id,stop,demand\n1,q,5\n2,r,4\n")[1]
    both = "id,stop,demand\n1,3,5\n2,3,4\n"
    assert "choose with node_column=" in refusal(folder(tmp_path, ARCS, both), source=1)
    assert read(both, node_column="stop")[0] == [3, 3]
    folder(tmp_path, "u,v\ns,t\n", nodes="id,town,x,y\n1,s,0,0\n2,t,1,1\n")
    assert said(tmp_path)[0].positions == {"s": (0, 0), "t": (1, 1)}


def test_a_column_of_nodes_is_not_lost_among_harmless_ones(tmp_path):
    folder(tmp_path, ARCS, "shipper,note,node,demand\n2,,3,1\n")
    warned("'shipper' is ignored, but holds nodes", tmp_path, source=1)


@pytest.mark.parametrize("text", ["3,1\n2,1\n", "1,2,3\n2,3,1\n3,1,2\n", ",demand\n2,1\n"])
def test_a_list_with_no_header_is_no_matrix(tmp_path, text):
    assert "expected a header" in refusal(folder(tmp_path, ARCS, text))


def test_only_a_header(tmp_path):
    folder(tmp_path, ARCS, "node,demand\n")
    assert not len(warned("has no rows, so there is nothing to route", tmp_path, source=1).demands)


@pytest.mark.parametrize("total", ["Total", "TOTAL:", "Grand Total", "Sum", "North total"])
def test_totals_are_no_nodes(tmp_path, total):
    arcs = f"tail,head,cost\ns,t,2\n{total},,2\n"
    folder(tmp_path, arcs, f"node,demand\nt,5\n{total},5\n", f"id,x,y\ns,0,0\n{total},,\n")
    net = warned("line 3: is a row of totals", tmp_path, source="s")
    assert (net.nodes.tolist(), net.demands.tolist()) == (["s", "t"], [5])


def test_a_node_may_be_called_total(tmp_path):
    folder(tmp_path, "tail,head\ns,t\ns,Total\n", "node,demand\nt,5\nTotal,5\n")
    assert quietly(tmp_path, source="s").terminals.tolist() == ["t", "Total"]


def test_a_total_may_be_a_formula(tmp_path):
    demands = [["node", "demand"], ["t", 5], ["Total", "=SUM(B2:B2)"]]
    path = workbook(tmp_path / "a.xlsx", arcs=[["u", "v"], ["s", "t"]], demands=demands)
    assert warned("row of totals", path, source="s").demands.tolist() == [5]


@pytest.mark.parametrize("marker", ["", "NA", "n/a", "NaN", "NULL", "None", "<NA>", r"\N"])
def test_markers_of_no_value(tmp_path, marker):
    folder(tmp_path, f"u,v,capacity,cost\ns,t,3,{marker}\ns,t,{marker},2\ns,t,1,Inf\n")
    net, warnings = said(tmp_path)
    assert arcs_of(net) == [("s", "t", 3, 0), ("s", "t", None, 2)]
    assert "line 3, capacity: 1 of 3" in warnings
    assert "line 2, cost: 1 of 3" in warnings
    assert "line 3, v: the node is missing" in refusal(folder(tmp_path, f"u,v\n1,2\n2,{marker}\n"))


def test_one_number_in_two_spellings_is_one_node(tmp_path):
    folder(tmp_path, "u,v\n1.0,2.0\n2.0,3e+05\n", "node,demand\n300000,1\n", "id,x,y\n2,0,0\n")
    net = warned("read as one node", tmp_path, source="1")
    assert (net.nodes.tolist(), net.terminals.tolist()) == ([1, 2, 300000], [300000])
    path = put(tmp_path / "a.json", '{"arcs": [{"tail": 1, "head": 2}]}')
    demands = put(tmp_path / "b.csv", "node,demand\n2.0,1\n")
    assert quietly(path, source="1", demands=demands).terminals.tolist() == [2]


def test_ids_that_a_spreadsheet_has_cut_short(tmp_path):
    warned("cut short", folder(tmp_path, "u,v\ns,1.23457E+11\n1.23457E+11,t\n"))


def test_nodes_by_name(tmp_path):
    folder(tmp_path, ARCS, "node,demand\nshop,1\n", "id,name\n1,mill\n2,ford\n3,shop\n")
    for source in ("mill", "1"):
        assert trips_of(quietly(tmp_path, source=source)) == [("mill", "shop", 1)]
    put(tmp_path / "nodes.csv", "id,name\n1,mill\n2,shop\n3,shop\n")
    assert "the nodes 2 and 3 are both named 'shop'" in refusal(tmp_path, source=1)


def test_gmns_zones(tmp_path):
    put(tmp_path / "link.csv", "from_node_id,to_node_id\n1,2\n2,3\n3,1\n")
    put(tmp_path / "demand.csv", "o_zone_id,d_zone_id,volume\n7,1,5\n1,7,4\n7,9,0\n")
    nodes = put(tmp_path / "node.csv", "node_id,zone_id\n1,\n2,7.0\n3,1.0\n")
    assert trips_of(quietly(tmp_path)) == [(2, 3, 5), (3, 2, 4)]
    for source in (7, 2):
        assert trips_of(quietly(tmp_path, source=source)) == [(2, 3, 5)]
    put(nodes, "node_id,zone_id,node_type\n1,7,\n2,7,\n3,1,\n")
    assert warned("a node of its own", tmp_path).origins.tolist() == ["zone 7", 3]
    put(nodes, "node_id,zone_id,node_type\n1,7,centroid\n2,7,\n3,1,\n")
    assert quietly(tmp_path).origins.tolist() == [1, 3]


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,Supply\nN,1,2.5,9\nS,-,4,8\nDemand,5,6,\n",
        "Freight\n\nFrom \\ To;A;B;Capacity (t)\nN;1;2,5;9\nS;x;4;8,000\nTotal demand;5;6;11\n",
        ",A,B,Plant capacity\nN,1,2.5,9\nS,M,4,8\nWeekly demand,5,6\n",
        ",N,S,Demand\nA,1,,5\nB,2.5,4,6\nSupply,9,8\n",
        ",Supply,A,B\nDemand,,5,6\nN,9,1,2.5\nS,8,inf,4\n",
    ],
)
def test_cost_matrix(tmp_path, text):
    net, _ = said(put(tmp_path / "plan.csv", text))
    assert sorted(arcs_of(net)) == [("N", "A", None, 1), ("N", "B", None, 2.5), ("S", "B", None, 4)]
    assert (net.source, net.demands.tolist()) == ({"N": 9, "S": 8}, [5, 6])


def test_a_matrix_with_no_margins_is_refused(tmp_path):
    text = ",Demand 1,Demand 2\nSupply 1,3,4\nSupply 2,5,6\n"
    assert "expected a header" in refusal(put(tmp_path / "a.csv", text))


def test_a_depot_and_a_customer_with_one_label_are_two_nodes(tmp_path):
    net = warned("share labels", put(tmp_path / "a.csv", ",1,2,supply\n1,3,4,9\ndemand,5,1\n"))
    assert arcs_of(net) == [("from 1", "to 1", None, 3), ("from 1", "to 2", None, 4)]
