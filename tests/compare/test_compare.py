import csv
import dataclasses
from pathlib import Path

import pytest
from cli.running import cli  # noqa: F401

import unsplit

DIRECT, ROUND = ["s", "t"], ["s", "m", "t"]


def triangle(**columns):
    usual = {"terminals": ["t", "t"], "demands": [2, 3], "demand_ids": ["x", "y"], "cost": [1] * 3}
    tail, head = columns.pop("ends", ("ssm", "tmt"))
    return unsplit.Network(list(tail), list(head), source="s", **usual | columns)


@pytest.fixture(params=["in memory", "as a file"])
def kept(request, tmp_path):
    def keep(routing):
        if request.param == "in memory":
            return routing
        unsplit.write(routing, tmp_path / "a.json")
        return tmp_path / "a.json"

    return keep


def rows(both, table, *titles):
    return both.to_frame(table)[list(titles)].values.tolist()


def test_two_plans_of_one_input(kept):
    net = triangle(capacity=[4, 4, 4])
    a, b = unsplit.evaluate(net, [DIRECT, DIRECT]), unsplit.evaluate(net, [ROUND, DIRECT])
    both = unsplit.compare(net, kept(a), b)
    assert (both.figures["Cost"], both.figures["Largest overload"]) == ((5, 7), (1, 0))
    assert both.checked == (True, True)
    assert rows(both, "routes", "id", "nodes_a", "nodes_b") == [["x", "s > t", "s > m > t"]]
    assert rows(both, "loads", "arc", "a", "b") == [[0, 5, 3], [1, 0, 2], [2, 0, 2]]


@pytest.mark.parametrize(
    ("edit", "change", "finding"),
    [
        ({"closed": [False, True, False]}, "A: path is gone", "no path any more for 1 demand"),
        ({"max_hops": [1, 1]}, "A: breaks a rule", "a rule is broken by 1 demand"),
    ],
)
def test_a_route_that_no_longer_holds_is_named_and_keeps_its_old_path(kept, edit, change, finding):
    later = triangle(**edit)
    a, b = unsplit.evaluate(triangle(), [ROUND, DIRECT]), unsplit.evaluate(later, [DIRECT, DIRECT])
    both = unsplit.compare(later, kept(a), b)
    assert rows(both, "routes", "what", "nodes_a") == [[change, "s > m > t"]]
    assert finding in both.summary()
    assert "not like for like" in both.summary()
    assert (both.figures["Cost"], both.checked) == ((3, 5), (True, True))


def test_demands_that_came_and_went(kept):
    later = triangle(demand_ids=["z", "x"], terminals=["m", "t"])
    a = unsplit.evaluate(triangle(), [ROUND, DIRECT])
    both = unsplit.compare(later, kept(a), unsplit.evaluate(later, [["s", "m"], ROUND]))
    assert rows(both, "routes", "id", "what") == [["z", "A: not in the plan"]]
    assert "it has 1 demand that this input lacks" in both.findings[0]


def test_like_demands_in_another_order_do_not_differ(kept):
    net, later = triangle(demands=[2, 2]), triangle(demands=[2, 2], demand_ids=["y", "x"])
    a, b = unsplit.evaluate(net, [ROUND, DIRECT]), unsplit.evaluate(later, [DIRECT, ROUND])
    assert unsplit.compare(later, kept(a), b).differing == ()


def test_a_false_claim_is_not_repeated():
    net = triangle()
    true = unsplit.evaluate(net, [ROUND, DIRECT])
    both = unsplit.compare(net, dataclasses.replace(true, cost=1), true)
    assert both.figures["Cost"] == (7, 7)
    assert "as written, it does not hold" in both.findings[0][0]


def test_purchases_follow_their_arcs_and_modules_into_another_order(kept):
    net = triangle(modules=[(3, 10), (5, 12)])
    later = triangle(ends=("mss", "tmt"), modules=[(5, 12), (3, 10)])
    a = unsplit.evaluate(net, [DIRECT, DIRECT])
    assert not rows(
        unsplit.compare(later, kept(a), unsplit.evaluate(later, [DIRECT] * 2)), "purchases", "arc"
    )
    both = unsplit.compare(later, kept(a), unsplit.evaluate(later, [ROUND, DIRECT]))
    assert both.figures["Build cost"] == (12, 30)
    assert rows(both, "purchases", "arc", "what", "difference") == [
        [0, "module of 3", 1],
        [1, "module of 3", 1],
        [2, "module of 5", -1],
        [2, "module of 3", 1],
    ]


def test_an_outgrown_design_keeps_its_own_purchases_and_is_not_checked(kept):
    net, later = (triangle(modules=[(5, 12)], demands=sizes) for sizes in ([2, 3], [2, 4]))
    a, b = (unsplit.evaluate(own, [DIRECT, DIRECT]) for own in (net, later))
    both = unsplit.compare(later, kept(a), b)
    assert (both.figures["Build cost"], both.figures["Largest overload"]) == ((12, 24), (1, 0))
    assert both.checked == (False, True)
    assert "A 18 (not checked), B 30;" in both.summary()
    assert set(map(tuple, rows(both, "figures", "checked_a", "checked_b"))) == {("false", "true")}


def test_a_module_that_is_no_longer_offered_is_named(kept):
    net, later = triangle(modules=[(5, 12)]), triangle(modules=[(6, 12)])
    a, b = (unsplit.evaluate(own, [DIRECT, DIRECT]) for own in (net, later))
    a = dataclasses.replace(a, cost=0)
    assert "no longer offers that module" in unsplit.compare(later, kept(a), b).summary()


def test_a_broken_rule_between_demands_is_named(kept):
    later = triangle(together=["g", "g"])
    a, b = unsplit.evaluate(triangle(), [ROUND, DIRECT]), unsplit.evaluate(later, [DIRECT] * 2)
    both = unsplit.compare(later, kept(a), b)
    assert both.checked == (False, True)
    assert both.findings[0][-1].startswith("the checker refuses what is left")


def test_the_command_writes_each_format_and_text_stays_text(cli):  # noqa: F811
    openpyxl = pytest.importorskip("openpyxl")
    net = triangle(demand_ids=["=1+1", "y"])
    unsplit.write(net, "net.json")
    unsplit.write(unsplit.evaluate(net, [ROUND, DIRECT]), "a.csv")
    unsplit.write(unsplit.evaluate(net, [DIRECT, DIRECT]), "b.json")
    ran = cli("compare net.json a.csv b.json -o c.csv -o c.xlsx")
    assert (ran.status, ran.err) == (0, "")
    assert "Cost:       A 7, B 5; 2 less in B" in ran.out
    table = list(csv.DictReader(Path("c.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["id"] for row in table if row["table"] == "routes"] == ["'=1+1"]
    assert table[0]["difference"] == "-2"
    cell = openpyxl.load_workbook("c.xlsx")["routes"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a.json a.json -o c.pdf", "a comparison is written as"),
        ("a.json a.json -o a.json", "is an input"),
        ("a.json none.json", "none.json"),
        ("a.json net.json", "this is a network"),
        ("a.json other.json", "plan B cannot be matched"),
    ],
)
def test_bad_input(cli, line, cause):  # noqa: F811
    other = unsplit.Network(["p"], ["q"], source="p", terminals=["q"], demands=[1])
    unsplit.write(triangle(), "net.json")
    unsplit.write(unsplit.evaluate(triangle(), [ROUND, DIRECT]), "a.json")
    unsplit.write(unsplit.evaluate(other, [["p", "q"]]), "other.json")
    ran = cli(f"compare net.json {line}")
    assert ran.status == 2
    assert cause in ran.err


def test_a_top_up_beside_the_plan_that_is_given_as_bought(kept):
    """Both buy one module on one arc, so only their history tells them apart."""
    a = unsplit.evaluate(triangle(modules=[(5, 12)]), [DIRECT, DIRECT])
    later = triangle(modules=[(5, 12)], demands=[2, 4]).with_bought(kept(a))
    both = unsplit.compare(later, kept(a), unsplit.evaluate(later, [DIRECT, DIRECT]))
    assert (both.figures["Build cost"], both.figures["Largest overload"]) == ((0, 12), (1, 0))
    assert rows(both, "purchases", "arc", "a", "b") == [[0, 0, 1]]


def test_the_command_with_and_without_bought(cli):  # noqa: F811
    unsplit.write(triangle(modules=[(5, 12)]), "may.json")
    unsplit.write(triangle(modules=[(5, 12)], demands=[2, 4]), "june.json")
    cli("solve may.json --objective design -o a.json")
    cli("solve june.json --objective design --bought a.json -o b.json")
    given = cli("compare june.json a.json b.json --bought a.json").out
    assert "Plan B:     checked" in given
    assert "Built:      A 0 (not checked), B 12;" in given
    missing = cli("compare june.json a.json b.json").out
    assert "it was made on top of 1 earlier plan" in missing
    assert "for B, the routing was made with --bought" in missing
    assert "read INPUT in the same way" not in missing


@pytest.mark.parametrize("name", [None, "a.json", "a.csv"])
def test_an_old_path_names_a_node_that_is_gone(name, tmp_path):
    a, later = unsplit.evaluate(triangle(), [ROUND, DIRECT]), triangle(ends=("ssn", "tnt"))
    if name:
        unsplit.write(a, tmp_path / name)
    b = unsplit.evaluate(later, [DIRECT, DIRECT])
    both = unsplit.compare(later, tmp_path / name if name else a, b)
    assert rows(both, "routes", "nodes_a") == [["s > m > t"]]


def test_a_table_of_routes_says_that_its_purchases_are_worked_out(tmp_path):
    net, later = (triangle(modules=[(5, 12)], demands=sizes) for sizes in ([2, 3], [2, 4]))
    unsplit.write(unsplit.evaluate(net, [DIRECT, DIRECT]), tmp_path / "a.csv")
    both = unsplit.compare(later, tmp_path / "a.csv", unsplit.evaluate(later, [DIRECT, DIRECT]))
    assert "not what was bought" in both.findings[0][-1]
