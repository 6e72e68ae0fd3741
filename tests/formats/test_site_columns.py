"""Sites, penalties and the limits on a design, as files hold them."""

import json
from fractions import Fraction

import pytest
from formats.helpers import SAMPLES, folder, put, quietly, refusal, said, warned

import unsplit
from unsplit._formats.writers.network_tables import write_tables
from unsplit._model.arguments import account_of, check_account

ARCS = "from,to,cost\nworks,a,1\nworks,b,1\na,shop,1\nb,shop,2\n"
DEMANDS = "origin,node,demand\nworks,shop,10\n"
NODES = "id,fixed_cost\na,200\nb,100\n"


def network(**changes):
    arguments = {
        "source": {"Ash": 60, "Elm": 45, "Fir": 40},
        "terminals": ["Hull", "Kent", "Hull"],
        "demands": [20, "15.5", 5],
        "cost": [2, 6, 2, 1],
        "site_cost": {"Ash": 500, "Elm": 0, "Fir": "1/3"},
        "open": {"Ash": True, "Fir": False},
        "handling_cost": {"Elm": "1.25"},
        "penalty": [None, 0, "99.5"],
    }
    ends = ["Ash", "Ash", "Elm", "Fir"], ["Hull", "Kent", "Kent", "Hull"]
    return unsplit.Network(*ends, **arguments | changes)


def refusal_of_design(path, **options):
    """Other objectives must take the input."""
    net, _ = said(path, **options)
    check_account(net, "fit")
    with pytest.raises(unsplit.InputError) as caught:
        check_account(net, "design")
    return str(caught.value)


def test_the_stored_sample_is_read_and_is_what_is_written(tmp_path):
    net = network(most_sites=2, budget="750.5")
    assert quietly(SAMPLES / "sites-4.json") == net
    unsplit.write(net, tmp_path / "net.json")
    assert (tmp_path / "net.json").read_text() == (SAMPLES / "sites-4.json").read_text()


@pytest.mark.parametrize("name", ["net.json", "net.xlsx", "net"])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"source": {"Ash": None, "Elm": 45, "Fir": None}, "values": [1, 2, 3]},
        {"demands": {"am": [1, 2, 0], "pm": [3, 0, 4]}, "source": {"Ash": None, "Elm": 9}},
        {"site_cost": None, "open": None},
        {"source": {"Ash": 99}},
    ],
)
def test_what_is_written_reads_back_equal(tmp_path, name, changes):
    net = network(**changes)
    (unsplit.write if name == "net.json" else write_tables)(net, tmp_path / name)
    assert quietly(tmp_path / name) == net


@pytest.mark.parametrize("limits", [{"budget": 0}, {"budget": "1/3"}, {"most_sites": 1}])
def test_json_holds_the_limits_and_tables_say_that_they_do_not(tmp_path, limits):
    net = network(**limits)
    unsplit.write(net, tmp_path / "net.json")
    assert quietly(tmp_path / "net.json") == net
    assert quietly(tmp_path / "net.json", budget=7).budget == 7
    with pytest.warns(unsplit.UnsplitWarning, match=f"tables cannot hold {min(limits)}="):
        write_tables(net, tmp_path / "net")
    assert quietly(tmp_path / "net", **limits) == net


@pytest.mark.parametrize(
    ("key", "value"), [("budget", -1), ("budget", True), ("budget", [1]), ("most_sites", 1.5)]
)
def test_a_bad_limit_in_json_names_the_file(tmp_path, key, value):
    content = json.loads((SAMPLES / "sites-4.json").read_text()) | {key: value}
    assert f"net.json, {key}: " in refusal(put(tmp_path / "net.json", json.dumps(content)))


@pytest.mark.parametrize(
    ("demands", "nodes", "cause"),
    [
        ("origin,node,demand,penalty\nworks,shop,10,-4\n", NODES, "demands.csv, line 2, penalty"),
        ("origin,node,demand,penalty\nworks,shop,10,high\n", NODES, "line 2, penalty"),
        ("origin,node,demand,Penalty (EUR/unit)\nworks,shop,10,4\n", NODES, "the whole demand"),
        ("origin,node,demand,penalty_cost,carrier_cost\nworks,shop,1,4,5\n", NODES, "all mean"),
        (DEMANDS, "id,fixed_cost\na,200\nb,-1\n", "nodes.csv, line 3, fixed_cost"),
        (DEMANDS, "id,fixed_cost,open\na,ask,yes\n", "nodes.csv, line 2, fixed_cost"),
        (DEMANDS, "id,fixed_cost,open\na,2,\nb,1,9-17\n", "nodes.csv, line 3, open"),
        (DEMANDS, "id,fixed_cost,open,closed\na,2,,\nb,1,yes,yes\n", "line 3, open: site b"),
        (DEMANDS, "id,fixed_cost,open\na,2,yes\na,2,no\n", "line 2, open"),
        (DEMANDS, "id,Fixed cost (USD),Handling cost (EUR)\na,2,1\n", "USD"),
    ],
)
def test_a_bad_cell_stops_only_a_design(tmp_path, demands, nodes, cause):
    assert cause in refusal_of_design(folder(tmp_path, ARCS, demands, nodes))


def test_a_bad_fixed_cost_is_the_error_under_a_limit_on_sites(tmp_path):
    path = folder(tmp_path, ARCS, DEMANDS, "id,fixed_cost\na,ask\n")
    assert "line 2, fixed_cost" in refusal_of_design(path, most_sites=1)


def test_a_handling_cost_holds_under_every_objective(tmp_path):
    path = folder(tmp_path, ARCS, DEMANDS, "id,handling_cost\na,-3\n")
    assert "nodes.csv, line 2, handling_cost" in refusal(path)
    folder(path, ARCS.replace("cost", "cost (EUR)"), DEMANDS, "id,handling_cost (USD)\na,3\n")
    assert "USD" in refusal(path)


def test_open_is_not_used_without_fixed_costs(tmp_path):
    path = folder(tmp_path, ARCS, DEMANDS, "id,open\na,no\n")
    net = warned("the column 'open' is ignored, since no node has a fixed cost", path)
    assert (net.open, net.account.line(), net.account.refusals) == (None, "open (nodes.csv)", {})
    assert "there is no site" in refusal(path, most_sites=1)


def test_the_account_says_what_only_a_design_uses(tmp_path):
    demands = "origin,node,demand,penalty\nworks,shop,10,4\n"
    nodes = "id,fixed_cost,open,handling_cost\na,2,no,1\n"
    net = quietly(folder(tmp_path, ARCS, demands, nodes), most_sites="1", budget="5")
    assert account_of(net, "design").line() == ""
    unused = "penalty, fixed_cost, open, most_sites, budget (only for the objective design)"
    assert account_of(net, "fit").line() == unused


def test_the_account_follows_a_network_that_is_made_or_changed_in_python(tmp_path):
    net = network(most_sites=2)
    unused = "penalty, site_cost, open, most_sites (only for the objective design)"
    assert (account_of(net, "fit").line(), account_of(net, "design").line()) == (unused, "")
    net = quietly(folder(tmp_path, ARCS, DEMANDS, NODES), budget=5)
    changed = net.replace(budget=None, penalty=3)
    assert (
        account_of(changed, "fit").line() == "fixed_cost, penalty (only for the objective design)"
    )


def test_a_handling_cost_of_words_alone_is_left_out_as_in_0_3(tmp_path):
    with pytest.warns(unsplit.UnsplitWarning, match="holds no number"):
        net = unsplit.read(folder(tmp_path, ARCS, DEMANDS, "id,handling_cost\na,low\nb,high\n"))
    assert net.handling_cost is None
    assert unsplit.solve(net).cost == 20


def test_money_takes_one_unit(tmp_path):
    arcs = ARCS.replace("cost", "cost (EUR/kg)")
    demands = "origin,node,demand (kg),penalty (kEUR)\nworks,shop,10,4\n"
    nodes = "id,Fixed cost (kEUR),Handling cost (EUR/t)\na,2,50\n"
    path = folder(tmp_path, arcs, demands, nodes)
    net, _ = said(path, budget="2.5 kEUR")
    assert (net.site_cost, net.handling_cost) == ({"a": 2000}, {"a": Fraction(1, 20)})
    assert (net.penalty.tolist(), net.budget) == ([4000], 2500)
    words = "budget: states no unit, and is taken to be in the same money as 'cost (EUR/kg)'"
    assert warned(words, path, budget=3).budget == 3
    assert "USD" in refusal(path, budget="5 USD")
    assert "no sum of money" in refusal(path, budget="5 kg")


def test_a_column_of_currencies_holds_for_the_sites(tmp_path):
    arcs, nodes = ARCS.replace("cost", "cost (EUR)"), "id,fixed_cost,Currency\na,2,USD\n"
    assert "USD" in refusal_of_design(folder(tmp_path, arcs, DEMANDS, nodes))


@pytest.mark.parametrize(
    ("demands", "nodes", "words"),
    [
        ("node,demand\na,-9\nb,-9\na,2\nshop,3\n", NODES, "node a has a demand of its own"),
        ("node,demand\na,-9\nb,-9\nshop,3\n", "id,fixed_cost,closed\na,1,yes\n", "may still send"),
        (DEMANDS, "id,fixed_cost\nworks,5\n", "node works is the only source"),
        (DEMANDS, "id,fixed_cost,open\nworks,0,no\n", "it sends though it is shut"),
        (DEMANDS + "a,shop,1\n", NODES + "works,5\n", "node works is the origin of its demands"),
    ],
)
def test_a_site_that_is_not_charged_as_expected_gives_a_caution(tmp_path, demands, nodes, words):
    net, _ = said(folder(tmp_path, ARCS, demands, nodes))
    assert [words in caution for caution in net.account.cautions] == [True]


def test_frames_and_graphs_have_the_same_columns():
    nx = pytest.importorskip("networkx")
    graph = nx.DiGraph([("s", "a"), ("a", "t")])
    graph.nodes["s"].update(demand=-3)
    graph.nodes["a"].update(fixed_cost=7, open=False, handling_cost=2)
    graph.nodes["t"].update(demand=3, penalty=9)
    arcs = {"from": ["s", "a"], "to": ["a", "t"]}
    demands = {"node": ["s", "t"], "demand": [-3, 3], "penalty": [None, 9]}
    nodes = {"id": ["a"], "fixed_cost": [7], "open": [False], "handling_cost": [2]}
    net = unsplit.from_frames(arcs, demands, nodes, budget=4)
    assert (net.site_cost, net.open, net.penalty.tolist()) == ({"a": 7}, {"a": False}, [9])
    assert unsplit.from_networkx(graph, budget=4) == net
