import pytest

from unsplit._exact.prover import Prover
from unsplit._search import team


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(team, "EFFORT", team.EFFORT._replace(usual=3_000_000))


@pytest.fixture
def no_highs(monkeypatch):
    monkeypatch.setattr(Prover, "_brief_steps", lambda _: 0)
