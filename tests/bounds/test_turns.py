import threading
import time

import unsplit
from unsplit._bounds.bounder import Bounder


def test_the_search_gets_its_turn_while_the_bounds_go_on(monkeypatch):
    made, init = [], Bounder.__init__
    monkeypatch.setattr(Bounder, "__init__", lambda *args: made.append(args[0]) or init(*args))
    arcs = {"tail": ["s"] * 2, "head": ["t"] * 2, "capacity": [5, 9], "cost": [1, 2]}
    unsplit.solve(unsplit.Network(**arcs, source="s", terminals=["t"] * 2, demands=[3, 4]))
    bounder, turns = made[0], []

    def search():
        with bounder._turn():
            turns.append("search")

    def step():
        if not turns:
            waiting.start()
            while not bounder._queue.locked():
                time.sleep(0.001)
        turns.append("bounds")
        return 1

    waiting, bounder._step = threading.Thread(target=search), step
    monkeypatch.setattr(bounder._incumbent, "check", lambda: None)
    bounder.advance(3)
    waiting.join()
    assert turns == ["bounds", "search", "bounds", "bounds"]
