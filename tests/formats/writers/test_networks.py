import json
import math

import pytest
from formats.helpers import SAMPLES, put, quietly, town, trips_of

import unsplit
from unsplit._cli.examples import example
from unsplit._examples import EXAMPLES
from unsplit._formats.writers.network_tables import write_tables


def test_the_sample_of_version_2(tmp_path):
    net = quietly(SAMPLES / "town-origins.json")
    assert trips_of(net) == [(1, 3, 4), (2, 3, 2.5)]
    assert (net.values.tolist(), net.closed_nodes.tolist()) == ([7, 1], [2])
    unsplit.write(net, tmp_path / "a.json")
    assert (tmp_path / "a.json").read_text() == (SAMPLES / "town-origins.json").read_text()


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({}, 1),
        ({"source": None, "origins": [1, 1], "values": ["300.5", 1200], "closed_nodes": []}, 1),
        ({"source": None, "origins": [1, 2]}, 2),
        ({"values": [1, "1/3"]}, 2),
        ({"source": {1: 900, 2: 900}, "values": [1, 0]}, 2),
        ({"closed_nodes": [2], "positions": None}, 2),
    ],
)
def test_version_2_only_where_version_1_would_mislead(tmp_path, changes, version):
    unsplit.write(town(**changes), tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["format"] == f"unsplit-network/{version}"
    assert quietly(tmp_path / "a.json") == town(**changes)
    for name in ("b.xlsx", "c.csv", "d"):
        write_tables(town(**changes), tmp_path / name)
        assert quietly(tmp_path / name) == town(**changes)


RULES = {
    "arc_ids": ["007", "=L1", "L2", "NA", "", "L5"],
    "demand_ids": ["S1", "1.0"],
    "delay": [1, "1/3", 2, 2.5, 0, 1],
    "tags": ["sea slow", ["NA"], None, None, "air", None],
    "risks": [7, None, "duct", "duct", None, None],
    "max_delay": [None, 9],
    "max_hops": [2, None],
    "avoid": ["air sea", None],
    "pinned": [None, "1 > 2 > [L5] > 4"],
    "protect": ["node", None],
    "transit_capacity": {2: 1300},
    "fixed_cost": [0, 5, 0, 0, 0, 0],
    "capacity": [1250, None, math.inf, 900, 1000, 0],
    "modules": [("L2", 40, 1), ("#4", 40, 1), ("#3", 9, 2), (None, 160, "1/3", 2)],
}


def test_the_sample_of_version_3(tmp_path):
    assert quietly(SAMPLES / "town-rules.json") == town(**RULES)
    unsplit.write(town(**RULES), tmp_path / "a.json")
    assert (tmp_path / "a.json").read_text() == (SAMPLES / "town-rules.json").read_text()


@pytest.mark.parametrize(
    ("names", "changes", "version"),
    [
        ("demand_ids delay tags risks", {}, 1),
        ("delay max_delay", {}, 3),
        ("tags avoid", {"source": {1: 900, 2: 900}, "demand_ids": ["a", "b"]}, 3),
        ("protect", {"source": None, "origins": [1, 2]}, 3),
        ("max_hops", {"pinned": [None, "1 > 2 > [5] > 4"]}, 3),
        ("transit_capacity", {"positions": None}, 3),
        ("fixed_cost", {}, 3),
        ("capacity", {"module_capacity": [None, 4, 4, 9, None, None], "module_cost": 0}, 3),
        ("", {"capacity": None, "modules": [(10, 1), (40, 3)]}, 3),
        ("", {"capacity": math.inf, "modules": [(0, 10, 1, 2)]}, 3),
        (" ".join(RULES), {"arc_ids": ["007", "L1", "L2", "NA", "", "L5"]}, 3),
    ],
)
@pytest.mark.slow
def test_new_columns_come_back_from_every_form(tmp_path, names, changes, version):
    net = town(**{name: RULES[name] for name in names.split()} | changes)
    unsplit.write(net, tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["format"] == f"unsplit-network/{version}"
    for name in ("b.xlsx", "c.csv", "d"):
        write_tables(net, tmp_path / name)
    for name in ("a.json", "b.xlsx", "c.csv", "d"):
        again = quietly(tmp_path / name)
        assert again == net, name
        assert (again.arc_ids, again.demand_ids) == (net.arc_ids, net.demand_ids), name


def test_a_pin_keeps_the_types_of_its_nodes(tmp_path):
    nodes = [(0, 1), 1, "1", 2.5]
    net = unsplit.Network(
        nodes[:-1], nodes[1:], source=(0, 1), terminals=[2.5], demands=[1], pinned=[nodes]
    )
    unsplit.write(net, tmp_path / "a.json")
    assert quietly(tmp_path / "a.json").pinned == [nodes]


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.slow
def test_examples_as_tables(tmp_path, name):
    for output in ("a.xlsx", "b"):
        write_tables(unsplit.example(name), tmp_path / output)
        assert quietly(tmp_path / output) == unsplit.example(name)


def test_the_example_command_replaces_only_what_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for output in ("plan/", "plan", "plan.csv", "plan.xlsx"):
        example("depots", output)
        assert quietly(output) == unsplit.example("depots")
    edited = put(tmp_path / "plan/demands.csv", "node,demand\n")
    with pytest.raises(unsplit.InputError, match="exists, and would be replaced"):
        example("depots", "plan")
    assert edited.read_text() == "node,demand\n"
