"""Batches of networks with sites, penalties and limits on a design."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import unsplit
from unsplit._batch.jobs import pack
from unsplit._batch.journal import JOURNAL

BASE = unsplit.Network(
    ["s", "t", "a", "a"],
    ["a", "a", "u", "v"],
    origins=["s", "t"],
    terminals=["u", "v"],
    demands=[1, 2],
)


def run(inputs, out, **options):
    with ThreadPoolExecutor(1) as executor:
        return unsplit.batch(inputs, out, executor, **options)


@pytest.mark.parametrize(
    ("change", "objectives"),
    [
        ({"site_cost": {"a": 6}}, {"design"}),
        ({"open": {"a": True}}, {"design"}),
        ({"penalty": [1, None]}, {"design"}),
        ({"budget": 9}, {"design"}),
        ({"most_sites": 1}, {"design"}),
        ({"handling_cost": {"a": 1}}, {"design", "fit"}),
    ],
)
def test_a_digest_changes_only_with_the_problem(change, objectives):
    net = BASE.replace(site_cost={"a": 5})
    changed = {
        own
        for own in ("fit", "design")
        if pack(net, {}, own).digest != pack(net.replace(**change), {}, own).digest
    }
    assert changed == objectives


@pytest.mark.slow
def test_origins_do_not_each_get_the_whole_budget(tmp_path):
    net = BASE.replace(site_cost={"a": 5})
    unsplit.write(net, tmp_path / "net.json")
    inputs, out = [net, tmp_path / "net.json"], tmp_path / "out"
    for limit in ("budget", "most_sites"):
        results = run(inputs, out, objective="design", **{limit: 9})
        assert [own.error.partition(":")[0] for own in results] == [limit] * 4
    results = run(inputs, out, objective="design")
    assert [(own.cost, "own sites" in own.warnings[-1]) for own in results] == [(5, True)] * 4
    assert run(inputs[1], out, objective="design", source="s", budget=9)[0].cost == 5
    run(inputs, out)
    assert all(own.resumed for own in run(inputs, out, budget=9))


@pytest.mark.slow
def test_a_study_is_sent_whole_and_solved_again_if_a_site_changes(tmp_path):
    study = tmp_path / "study"
    study.mkdir()
    (study / "customers.csv").write_text("Customer,Demand\nHull,2\n")
    (study / "rates.csv").write_text("Site,Hull\nAsh,1\nElm,3\n")
    for fixed, cost in ((10, 12), (30, 26)):
        (study / "sites.csv").write_text(f"Site,Fixed cost\nAsh,{fixed}\nElm,20\n")
        assert run(study, tmp_path / "out", objective="design")[0].cost == cost


@pytest.mark.slow
def test_a_folder_of_release_0_3_resumes_unless_it_ignored_sites(tmp_path):
    home = shutil.copytree(Path(__file__).with_name("stored-0.3.0"), tmp_path / "stored")
    lines = (home / "out" / JOURNAL).read_text().split("\n")[1:]
    assert [json.loads(line)["cost"] for line in lines] == ["44", "44"]
    results = run([home / "plain", home / "sites"], home / "out", objective="design")
    assert [(own.cost, own.resumed) for own in results] == [(44, True), (280, False)]
