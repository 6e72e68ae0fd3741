import json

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
