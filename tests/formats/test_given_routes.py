"""Routes that come in as lists of nodes, tables or DataFrames."""

import gzip
import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from cli.running import cli  # noqa: F401
from formats.helpers import put
from formats.plans import PATHS, protected, ruled, square

import unsplit
from unsplit import InputError, VerificationError


def parallel(**more):
    columns = {"terminals": ["t", "t"], "demands": [2, 3], "cost": [1, 2], "capacity": [3, 3]}
    return unsplit.Network(["s", "s"], ["t", "t"], source="s", **columns | more)


def nodes(routing):
    return [routing.nodes(i) for i in range(len(routing.served))]


@pytest.mark.parametrize(
    "paths",
    [
        PATHS,
        [tuple(path) for path in PATHS],
        pd.Series([" > ".join(path) for path in PATHS]),
        {"=S3": PATHS[2], "S1": PATHS[0], "002": PATHS[1]},
        pd.DataFrame({"nodes": PATHS}),
        pd.DataFrame({"id": ["=S3", "002", "S1"], "Path": PATHS[::-1]}).set_index("id"),
    ],
)
def test_evaluate_gives_the_figures(paths):
    routing = unsplit.evaluate(square(), paths)
    assert (nodes(routing), routing.load.tolist()) == (PATHS, [3, 5, 4, 4, 0])
    assert (routing.cost, routing.fits, routing.max_overload) == (24, False, 1)
    assert "arc bd (b -> d) carries 5 of 4" in routing.summary()
    assert "Bound" not in routing.summary()


def test_backups_and_hubs_count():
    routing = protected()
    assert routing.backup(2) == (2, [4, 3], ["b", "c", "d"]) and routing.backup(1) is None
    assert (routing.load.tolist(), routing.cost) == ([3, 5, 7, 9, 2], 42)
    assert (routing.transit_load, routing.total_overload) == ({"c": 9}, 2)
    assert "c passes on 9 of 8" in routing.summary()


def test_a_demand_may_be_left_out():
    routing = unsplit.evaluate(square(), [None, *PATHS[1:]])
    assert (routing.served.tolist(), routing.served_value, routing.fits) == ([0, 1, 1], 6, True)


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (PATHS[:2], r"paths: demand =S3 \(b -> d\) is missing"),
        (PATHS[1:], r"paths\[1\]: demand '002' .* starts at b; one may be missing before it"),
        ([*PATHS, PATHS[0]], r"paths\[3\]: the network has only 3 demands"),
        ([["a", "d"], *PATHS[1:]], r"paths\[0\]: demand S1 .*no arc leads from a to d"),
        ([["a", "x", "d"], *PATHS[1:]], "x is not a node"),
        ([["a", "b"], *PATHS[1:]], "its path ends at b"),
        ({"S9": PATHS[0]}, "no demand with the id S9"),
        (7, "expected a list of nodes for each demand"),
        ("routes.csv", "read_routing"),
        (pd.DataFrame({"way": PATHS}), "needs a column 'nodes'"),
    ],
)
def test_a_fault_is_named_with_its_place(paths, message):
    with pytest.raises(InputError, match=message):
        unsplit.evaluate(square(), paths)


def test_a_path_that_is_not_allowed_fails():
    with pytest.raises(VerificationError, match="closed"):
        unsplit.evaluate(square(closed=[True, *[False] * 4]), PATHS)
    with pytest.raises(VerificationError, match="backup"):
        unsplit.evaluate(ruled(), PATHS)


def test_sizes_that_are_not_the_network_s_are_named():
    with pytest.raises(InputError, match="row 1: .* its amount is 5, but its size is 4"):
        unsplit.evaluate(square(), pd.DataFrame({"nodes": PATHS, "amount": [3, 5, 2]}))
    with pytest.warns(unsplit.UnsplitWarning, match="row 1: .* has another size"):
        unsplit.evaluate(square(), pd.DataFrame({"nodes": PATHS, "demand": [3, 5, 2]}))


def test_parallel_arcs_must_be_told_apart():
    with pytest.raises(InputError, match=r"paths\[1\]: .*2 parallel arcs lead from s to t"):
        unsplit.evaluate(parallel(), ["s > [1] > t", ["s", "t"]])
    assert unsplit.evaluate(parallel(), ["s > [1] > t", "s > [0] > t"]).cost == 7
    assert unsplit.evaluate(parallel(closed=[True, False]), [["s", "t"]] * 2).cost == 10


@pytest.mark.parametrize(
    "text",
    [
        "nodes\na > b > d\na>c>d\nb -> d\n",
        "demand,path\nS1,a > b > d\n=S3,b > d\n002,a > c > d",
        "Routes of May\n\nroute\na,b,d\na c d\nb-d\n",
        "km;Shipment ID;Path\n1,5;'=S3;b → d\n2;S1;a|b|d\n3;002;a > c > d\n",
        ",nodes\n0,\"['a', 'b', 'd']\"\n1,\"['a', 'c', 'd']\"\n2,\"['b', 'd']\"\n",
    ],
)
def test_tables_as_other_tools_write_them(tmp_path, text):
    assert nodes(unsplit.read_routing(put(tmp_path / "r.csv", text), square())) == PATHS
    (tmp_path / "r.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    assert nodes(unsplit.read_routing(tmp_path / "r.csv.gz", square())) == PATHS


def star(labels):
    return unsplit.Network([0] * len(labels), labels, source=0, terminals=labels, demands=[1] * 5)


SOLVED = {
    "ids": lambda: unsplit.solve(square()),
    "protected": protected,
    "parallel": lambda: unsplit.solve(parallel()),
    "parallel ids": lambda: unsplit.solve(parallel(arc_ids=["1", "0"])),
    "split": lambda: unsplit.solve(
        parallel(demands=["1/3", 5], capacity=[Fraction(17, 6), 3]), max_paths=2
    ),
    "left out": lambda: unsplit.solve(parallel(capacity=[2, 1]), "serve"),
    "no path": lambda: unsplit.solve(parallel(terminals=["t", "x"], demands=[1, 0], nodes=["x"])),
    "odd labels": lambda: unsplit.solve(star(["=1", "a;-b", "007", "x, y", (1, 2)])),
}


@pytest.mark.parametrize("name", SOLVED)
def test_our_own_tables_are_read_back(tmp_path, name):
    routing = SOLVED[name]()
    net, each = routing.network, range(len(routing.served))
    again = [unsplit.evaluate(net, routing.to_frame())]
    for file in ("r.csv", "r.tsv", "r.xlsx"):
        unsplit.write(routing, tmp_path / file)
        again.append(unsplit.read_routing(tmp_path / file, net))
    backups = [routing.backup(i) for i in each]
    again.append(unsplit.evaluate(net, [routing.paths(i) for i in each], backups=backups))
    for other in again:
        assert unsplit.verify(net, other).cost == routing.cost
        assert [other.paths(i) for i in each] == [routing.paths(i) for i in each]
        assert [other.backup(i) for i in each] == backups


def test_check_and_report_take_a_table(cli):  # noqa: F811
    unsplit.write(square(closed=[0, 0, 0, 0, 1]), "net.json")
    Path("today.csv").write_text("nodes\na > b > d\na > c > d\nb > d\n")
    ran = cli("check net.json today.csv")
    assert ran.status == 0 and "overloaded by 1" in ran.out and "Cost:       24" in ran.out
    assert cli("report net.json today.csv").status == 0
    Path("today.csv").write_text("nodes\na > b > d\na > c > d\nb > c > d\n")
    assert cli("check net.json today.csv").status == 1
    Path("today.csv").write_text("nodes,km\na > b > d,1\n,2\nb > d,3\n")
    ran = cli("check net.json today.csv")
    assert ran.status == 2 and "today.csv, line 3: has no path" in ran.err


def test_a_table_is_a_start_and_the_summary_compares(cli):  # noqa: F811
    unsplit.write(square(), "net.json")
    Path("today.csv").write_text("nodes\na > b > d\na > c > d\nb > d\n")
    ran = cli("solve net.json --start today.csv --max-changes 1 -o plan.json -o plan.csv")
    assert "cost 24 before, 28 after; worst load 125.00% before, 75.00% after" in ran.out
    assert json.loads(Path("plan.json").read_text())["changes"]["cost_before"] == 24
    assert pd.read_csv("plan.csv").nodes_before.fillna("").tolist() == ["", "", "b > d"]


def test_a_start_may_be_of_an_earlier_network():
    old = pd.DataFrame({"nodes": ["b > d", "a > x > d", "c > d"]})
    with pytest.warns(unsplit.UnsplitWarning, match="row 1: x is not a node; 1 route of the start"):
        changes = unsplit.solve(square(), start=old).changes
    assert (changes.mended, changes.new, changes.dropped) == ((1,), (0,), 1)
    with pytest.raises(InputError, match="parallel arcs"):
        unsplit.solve(parallel(), start=[["s", "t"]] * 2)


@pytest.mark.parametrize("file", [None, "start.json", "start.csv"])
def test_a_start_is_matched_by_ids_first(tmp_path, file):
    def net(demands, arcs):
        return parallel(demands=[3, 3], cost=[1, 1], demand_ids=demands, arc_ids=arcs)

    start = unsplit.evaluate(net(["A", "B"], ["x", "y"]), ["s > [x] > t", "s > [y] > t"])
    if file:
        unsplit.write(start, tmp_path / file)
    for demands, arcs, first in (("BA", "xy", 1), ("AB", "yx", 1), ("BA", "yx", 0)):
        later = net([*demands], [*arcs])
        routing = unsplit.solve(later, start=tmp_path / file if file else start, max_changes=0)
        assert routing.arcs(0) == [first]
