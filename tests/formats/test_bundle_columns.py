"""Rules between demands, in every reader and writer of networks."""

import json
import warnings
from pathlib import Path

import networkx as nx
import pytest

import unsplit
from unsplit import InputError, UnsplitWarning
from unsplit._formats.writers.network_tables import write_tables

SAMPLE = Path(__file__).parent / "samples" / "bundles-4.json"
ARCS = "tail,head,capacity,cost\na,b,9,1\na,c,9,2\nc,b,9,2\n"


@pytest.fixture
def read(tmp_path):
    def with_demands(*lines, arcs=ARCS, **options):
        (tmp_path / "arcs.csv").write_text(arcs)
        (tmp_path / "demands.csv").write_text("\n".join(lines))
        return unsplit.read(tmp_path, two_way=True, **options)

    return with_demands


def test_the_sample_is_read_and_written_again(tmp_path):
    net = unsplit.read(SAMPLE)
    assert (net.in_tree, net.symmetric, net.together) == (True, True, ["007", "007", ""])
    assert net.apart == [{"North Bank"}, set(), {"North Bank", "x"}]
    unsplit.write(net, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == SAMPLE.read_text()


@pytest.mark.parametrize("name", ["folder", "net.xlsx"])
def test_tables_hold_the_columns_but_not_the_options(tmp_path, name):
    net = unsplit.read(SAMPLE).replace(risks=None)
    with pytest.warns(UnsplitWarning, match="in_tree=True and symmetric=True"):
        write_tables(net, tmp_path / name)
    assert unsplit.read(tmp_path / name, in_tree=True, symmetric=True) == net


@pytest.mark.parametrize("kept", ["in_tree", "symmetric", "together", "apart", None])
def test_each_rule_alone_makes_files_of_version_4(tmp_path, kept):
    off = {"in_tree": False, "symmetric": False, "together": None, "apart": None}
    net = unsplit.read(SAMPLE).replace(**{name: off[name] for name in off if name != kept})
    routing = unsplit.solve(net, threads=1)
    for value, file in ((net, tmp_path / "net.json"), (routing, tmp_path / "plan.json")):
        unsplit.write(value, file)
        assert json.loads(file.read_text())["format"].endswith("/4") == bool(kept)
    assert unsplit.read(tmp_path / "net.json") == net
    again = unsplit.read_routing(tmp_path / "plan.json", net)
    unsplit.verify(net, again)
    assert again.summary() == routing.summary()


def test_older_json_is_the_problem_that_it_was(tmp_path):
    (tmp_path / "old.json").write_text(SAMPLE.read_text().replace("/4", "/3"))
    with pytest.warns(UnsplitWarning) as said:
        net = unsplit.read(tmp_path / "old.json")
    assert (net.in_tree, net.symmetric, net.together, net.apart) == (False, False, None, None)
    assert any("only in the format unsplit-network/4" in str(own.message) for own in said)
    assert all(name in net.account.line() for name in ("in_tree", "together", "apart"))


def test_a_switch_in_json_is_true_or_false(tmp_path):
    (tmp_path / "net.json").write_text(SAMPLE.read_text().replace('tree": true', 'tree": "no"'))
    with pytest.raises(InputError, match="in_tree is true or false"):
        unsplit.read(tmp_path / "net.json")


def test_frames_and_graphs():
    arcs = {"from": ["a", "a"], "to": ["b", "b"], "capacity": [4, 9], "cost": [1, 1]}
    demands = {"origin": ["a"] * 3, "to": ["b"] * 3, "demand": [1, 2, 3]}
    demands |= {"Same path": [1.0, 1.0, float("nan")], "Diversity group": [None, ["p"], "p, q"]}
    net = unsplit.from_frames(arcs, demands, in_tree=True)
    assert (net.together, net.in_tree) == (["1", "1", ""], True)
    assert net.apart == [set(), {"p"}, {"p", "q"}]
    assert ("demands", "apart", "Diversity group") in [own[:3] for own in net.account.roles]
    graph = nx.DiGraph([("s", "t", {"capacity": 4, "weight": 2})])
    graph.add_nodes_from([("s", {"demand": -3}), ("t", {"demand": 3, "apart": "p"})])
    net = unsplit.from_networkx(graph, symmetric=True)
    assert (net.apart, net.symmetric) == ([{"p"}], True)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("together", "yes no"), ("apart", "TRUE TRUE"), ("Diversity group", "link none")],
)
def test_a_column_of_answers_is_no_rule(read, heading, cells):
    first, second = cells.split()
    with pytest.warns(UnsplitWarning, match="no names of groups"):
        net = read(f"origin,node,demand,{heading}", f"a,b,1,{first}", f"c,b,1,{second}")
    assert (net.together, net.apart, net.account.line()) == (None, None, f"{heading} (demands.csv)")


def test_answers_that_an_option_names_are_words(read):
    net = read("origin,node,demand,apart", "a,b,1,yes", "a,b,1,yes", column="apart=apart")
    assert net.apart == [{"yes"}] * 2


def test_those_that_say_no_are_no_group(read):
    lines = "origin,node,demand,together,apart", "a,b,1,p,false", "c,b,1,no,No", "b,a,1,no,q"
    with pytest.warns(UnsplitWarning, match="read as a blank"):
        net = read(*lines)
    assert (net.together, net.apart) == (["p", "", ""], [set(), set(), {"q"}])


def test_the_word_none_is_no_group(read):
    with warnings.catch_warnings(action="ignore"):
        net = read("origin,node,demand,apart", "a,b,1,None", "a,b,1,none", "a,b,1,q")
    assert net.apart == [set(), set(), {"q"}]


def test_groups_that_look_alike(read):
    with pytest.warns(UnsplitWarning, match="line 3, together: 'p' and 'P' look alike"):
        assert read("origin,node,demand,together", "a,b,1,p", "a,b,1,P").together == ["p", "P"]


def test_zeros_and_ones_get_a_caution(read):
    with pytest.warns(UnsplitWarning, match="two groups"):
        net = read("origin,node,demand,apart", "a,b,1,0", "a,b,1,0", "c,b,1,1")
    assert net.apart == [{"0"}, {"0"}, {"1"}] and net.account.cautions


@pytest.mark.parametrize(
    ("last", "options", "words"),
    [
        ("c,b,1,p,", {}, "together: .* their ends differ"),
        ("b,a,1,p,q", {}, "apart: .* are together, but must also be apart"),
        ("b,a,1,,q", {"symmetric": True}, "apart: .* are together by symmetric"),
    ],
)
def test_a_clash_names_the_file_and_both_rows(read, last, options, words):
    lines = "origin,node,demand,together,apart", "a,c,1,,q", "a,b,1,p,q", "a,b,1,,", last
    with pytest.raises(InputError, match=f"demands.csv, line 5, {words}.*the other is in line 3"):
        read(*lines, **options)


def test_apart_needs_to_know_which_column_has_the_risks(read):
    arcs = "tail,head,capacity,cost,srlg,risk\na,b,9,1,p,q\n"
    with pytest.raises(InputError, match="srlg"):
        read("origin,node,demand,apart", "a,b,1,x", arcs=arcs)


def test_a_grade_of_diversity_is_no_rule(read):
    with pytest.warns(UnsplitWarning, match="diversity"):
        net = read("origin,terminal,demand,diversity", "a,b,1,link disjoint", "a,c,1,node disjoint")
    assert net.apart is None
