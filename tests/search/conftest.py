import pytest

from unsplit._search import pace
from unsplit._stages import strategy


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(pace, "USUAL_WORK", 3_000_000)


@pytest.fixture
def no_highs(monkeypatch):
    monkeypatch.setattr(strategy, "prove_if_tiny", lambda *_: False)
