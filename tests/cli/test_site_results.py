"""Designs with sites and limits, from `solve` to `check`, `report` and `failures`."""

from pathlib import Path

import pytest
from support.warehouses import depots

import unsplit

SOLVE = "solve net.json --objective design --exact --threads 1 -o plan.json"


@pytest.fixture(autouse=True)
def study(cli):
    unsplit.write(depots(source={"north": 10, "south": 10, "west": 10}), "net.json")


@pytest.mark.parametrize("flag", ["--budget 0", "--budget 45", "--most-sites 2"])
def test_a_missing_limit_is_named(cli, flag):
    assert cli(f"{SOLVE} {flag}").status == 0
    for command in ("check", "report", "failures"):
        ran = cli(f"{command} net.json plan.json")
        assert (ran.status, f"is for a network with {flag}," in ran.err) == (2, True)
        assert cli(f"{command} net.json plan.json {flag}")[::2] == (0, "")


def test_check_gives_the_sites_the_penalties_and_the_budget(cli):
    cli(f"{SOLVE} --budget 45 -o routes.csv")
    for file in ("plan.json", "routes.csv"):
        out = cli(f"check net.json {file} --budget 45").out
        assert "a value of 10\n" in out and "108, of which 20 to build and 20 in penalties" in out
        assert "20 of 45 is spent" in out and "1 of 3 open, for 20: north" in out


def test_too_few_sites_have_a_proof(cli):
    ran = cli(f"{SOLVE} --most-sites 1")
    assert (ran.status, "confirms the proof in plan.proof.json" in ran.err) == (3, True)
    out = cli("check net.json plan.proof.json --most-sites 1").out
    assert "the demand needs at least 2 sites, so no design can fit with at most 1" in out
    assert "with --most-sites" in cli("check net.json plan.proof.json").err


def test_an_error_with_no_certificate_leaves_no_proof(cli, monkeypatch):
    def refuse(*_, **__):
        raise unsplit.InfeasibleError("too few sites, as HiGHS proved")

    monkeypatch.setattr(unsplit, "solve", refuse)
    assert cli(SOLVE) == (3, "", "error: too few sites, as HiGHS proved\n")
    assert not Path("plan.proof.json").exists()


def test_a_design_that_cannot_fit_advises_no_objective_that_would_use_a_shut_site(cli):
    shut = unsplit.read("net.json").replace(open={"north": False, "south": False})
    unsplit.write(shut, "net.json")
    ran = cli(SOLVE)
    assert (ran.status, "objective" in ran.err) == (3, False)
    assert "a penalty or a budget lets a design leave demands out" in ran.err
