"""Rules between demands, from `solve` to the load plan, `check`, `failures` and `batch`."""

import csv
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

import unsplit
from unsplit._formats.writers.routing_json import _has_new_proof

SOLVE = "solve net.json --exact --threads 1 -o plan.json"


def lanes(**changes):
    """The quick lane from the hub holds only one of the two shipments."""
    net = unsplit.Network(
        ["a", "b", "=hub", "=hub", "far"],
        ["=hub", "=hub", "c", "far", "c"],
        origins=["a", "b"],
        terminals=["c", "c"],
        demands=[4, 3],
        capacity=[9, 9, 5, 9, 9],
        cost=1,
    )
    return net.replace(**changes)


@pytest.fixture(autouse=True)
def study(cli):
    unsplit.write(lanes(), "net.json")


def rows_in(file):
    return list(csv.DictReader(Path(file).read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("flag", ["--in-tree", "--symmetric"])
def test_a_rule_is_stated_and_named_where_it_is_missing(cli, flag):
    line = f"Rules:      {flag[2:]} ("
    assert line in cli(f"{SOLVE} {flag}").out
    assert line in cli(f"check net.json plan.json {flag}").out
    assert f"Rules: {flag[2:]} (" in cli(f"describe net.json {flag}").out
    assert json.loads(Path("plan.json").read_text())[flag[2:].replace("-", "_")] is True
    for command in ("check", "report", "failures"):
        ran = cli(f"{command} net.json plan.json")
        assert (ran.status, f"is for a network with {flag}," in ran.err) == (2, True)
        assert cli(f"{command} net.json plan.json {flag}")[::2] == (0, "")
    assert cli("solve net.json --start plan.json --threads 1").status == 0


def test_the_load_plan(cli):
    assert cli(f"{SOLVE} --in-tree --load-plan next.csv -o plan.xlsx").status == 0
    assert sorted(",".join(row.values()) for row in rows_in("next.csv")) == [
        "'=hub,c,far,3,7,2",
        "a,c,'=hub,0,4,1",
        "b,c,'=hub,1,3,1",
        "far,c,c,4,7,2",
    ]
    header, *rows = openpyxl.load_workbook("plan.xlsx")["load_plan"].values
    assert header == ("node", "destination", "next_node", "arc", "load", "demands")
    assert ("=hub", "c", "far", 3, 7, 2) in rows
    assert cli("check net.json plan.xlsx --in-tree").status == 0


def test_no_rounding_theorem_is_claimed():
    assert unsplit.solve(lanes(), threads=1).guarantee.upper
    assert not unsplit.solve(lanes(in_tree=True), threads=1).guarantee.upper


def test_round_refuses_the_rules(cli):
    ends = {"source": "s", "terminals": ["t", "t"], "demands": [2, 3]}
    unsplit.write(unsplit.Network(["s", "s"], ["t", "t"], flow=[2.5, 2.5], **ends), "net.json")
    ran = cli("round net.json --in-tree")
    assert (ran.status, "--in-tree: a rounding cannot keep" in ran.err) == (2, True)


def test_round_flow_refuses_the_rules():
    ends = {"source": "s", "terminals": ["t", "t"], "demands": [2, 3]}
    net = unsplit.Network(["s", "s"], ["t", "t"], in_tree=True, **ends)
    with pytest.raises(unsplit.InputError, match="in_tree: a rounding cannot keep"):
        unsplit.round_flow(net, [2.5, 2.5])


def test_a_load_plan_has_each_measure_and_the_direction_of_travel():
    net = unsplit.Network(
        ["b", "b"],
        ["a", "c"],
        two_way=True,
        arc_ids=["ab", "bc"],
        origins=["a", "b", "c", "c", "c"],
        terminals=["c", "c", "a", "b", "c"],
        demands={"kg": [0.5, 0, 2, 0, 1], "m3": [1, 2, 3, 0, 1]},
        in_tree=True,
    )
    plan = unsplit.solve(net, threads=1).to_frame("load_plan")
    titles = ["node", "destination", "next_node", "arc_id", "load:kg", "load:m3"]
    assert sorted(plan[titles].to_numpy().tolist()) == [
        ["a", "c", "b", "ab", 0.5, 1],
        ["b", "a", "a", "ab", 2, 3],
        ["b", "c", "c", "bc", 0.5, 3],
        ["c", "a", "b", "bc", 2, 3],
    ]


def test_a_load_plan_of_nothing_has_no_rows():
    routing = unsplit.solve(lanes(in_tree=True, capacity=1), "serve", threads=1)
    assert routing.to_frame("load_plan").empty


def test_a_load_plan_needs_trees(cli):
    ran = cli(f"{SOLVE} --load-plan next.csv")
    assert (ran.status, "add --in-tree" in ran.err, Path("plan.json").exists()) == (2, True, False)
    with pytest.raises(unsplit.InputError, match="in_tree=True"):
        unsplit.solve(lanes(), threads=1).to_frame("load_plan")


def test_routes_that_break_a_rule_fail_the_check(cli):
    cli(f"{SOLVE} -o routes.csv")
    ran = cli("check net.json routes.csv --in-tree")
    assert (ran.status, "by different arcs" in ran.err) == (1, True)
    ran = cli("check net.json plan.json --in-tree")
    assert (ran.status, "made with no reading options" in ran.err) == (1, True)
    with pytest.raises(unsplit.VerificationError, match="must be apart by 'x'"):
        unsplit.evaluate(lanes(apart="x"), ["a > =hub > c", "b > =hub > c"])


def test_room_that_a_rule_may_bar_is_not_called_free():
    routing = unsplit.solve(lanes(in_tree=True, capacity=[9, 9, 5, 3, 3]), "serve", threads=1)
    doubt = "though perhaps not within the rules between demands"
    assert doubt in routing.summary() and doubt in routing.to_frame()["blocked_by"][1]


def test_a_rule_that_cannot_be_kept_names_the_demands(cli):
    pins = ["a > =hub > c", "b > =hub > far > c"]
    unsplit.write(lanes(pinned=pins, demand_ids=["P1", "P2"]), "net.json")
    ran = cli(f"{SOLVE} --in-tree")
    assert ran.status == 3
    assert all(words in ran.err for words in ("P1", "P2", "keep --in-tree", "proved"))


def test_what_is_not_proved_impossible_was_not_found(cli, monkeypatch):
    monkeypatch.setattr("unsplit._exact.agreement.agreeing_paths", lambda *_: (None, False))
    unsplit.write(lanes(origins=["a", "a"], apart="x"), "net.json")
    ran = cli(SOLVE)
    assert (ran.status, "were found" in ran.err, "some may exist" in ran.err) == (2, True, True)


def test_failures_say_that_new_paths_keep_no_rule(cli):
    unsplit.write(lanes(capacity=[9, 9, 5, 9, 9], apart="x", origins=["a", "=hub"]), "net.json")
    cli(SOLVE)
    ran = cli("failures net.json plan.json -o table.json")
    assert "not kept after a failure" in ran.out and "apart (2 demands in 1 group)" in ran.out
    assert "apart" in json.loads(Path("table.json").read_text())["rules_not_kept"]


def test_demands_that_a_failure_hits_may_part():
    net = unsplit.Network(
        ["s"] * 3, ["t"] * 3, source="s", terminals=["t", "t"], demands=[2, 2], capacity=[4, 2, 2]
    ).replace(together="p", in_tree=True, symmetric=True)
    assert unsplit.failures(net, unsplit.solve(net, threads=1)).survives


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({}, "in_tree"),
        ({"origins": ["a", "c"], "terminals": ["c", "a"], "two_way": True}, "symmetric"),
        ({"origins": ["a", "c"], "terminals": ["c", "a"], "together": "p"}, "together"),
        ({"apart": "x"}, "apart"),
    ],
)
def test_a_batch_refuses_a_rule_between_origins(changes, rule):
    net, options = lanes(**changes), {rule: True} if rule in ("in_tree", "symmetric") else {}
    unsplit.write(net, "net.json")
    unsplit.write(net.replace(**options), "own.json")
    with ThreadPoolExecutor(1) as pool:
        results = unsplit.batch([net, "net.json"], "out", pool, **options)
        results += unsplit.batch("own.json", "out", pool)
    assert [own.status for own in results] == ["bad-input"] * 3
    assert all(own.error.startswith(f"{rule}: binds ") for own in results)


def test_a_batch_names_the_flag(cli):
    ran = cli("batch net.json --out out --in-tree --workers 1")
    assert (ran.status, "--in-tree: binds" in ran.err) == (2, True)


def test_a_batch_says_what_a_budget_serves(cli):
    unsplit.write(lanes(origins=["a", "a"], fixed_cost=[1, 1, 1, 9, 9]), "net.json")
    ran = cli("batch net.json --out out --objective design --budget 2 --exact --workers 1")
    assert "optimal, value served 4, cost 10" in ran.err


def test_a_batch_keeps_the_rules_within_an_origin():
    net = lanes(origins=["a", "a", "b"], terminals=["c", "c", "far"], demands=[4, 3, 1])
    unsplit.write(net, "net.json")
    with ThreadPoolExecutor(1) as pool:
        for options, cost in (({}, 17), ({"in_tree": True}, 21)):
            results = unsplit.batch([net, "net.json"], "out", pool, exact=True, **options)
            assert [own.cost for own in results] == [cost, 2] * 2


def test_a_mirrored_proof_is_new():
    assert _has_new_proof({"proofs": [{"mirrored": 1}]})
