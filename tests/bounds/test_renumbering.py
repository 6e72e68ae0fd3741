import pytest

import unsplit
from benchmarks.origin_families import grid
from unsplit import _oracle


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["fit", "congestion", "total-overload", "serve"])
def test_bounds_on_a_renumbered_graph_pass_the_checker(objective, monkeypatch):
    net = grid(5, 30, seed=1)
    if objective != "fit":
        trips = {name: getattr(net, name) for name in ("origins", "terminals", "demands", "cost")}
        net = unsplit.Network(net.tail, net.head, capacity=net.capacity // 3, **trips)
    expected = unsplit.solve(net, objective, improve=False)
    monkeypatch.setattr(_oracle, "ORACLE", _oracle.ORACLE._replace(cached_nodes=0))
    first, improved = (unsplit.solve(net, objective, improve=flag) for flag in (False, True))
    assert first.lower_bound == pytest.approx(expected.lower_bound, rel=1e-4)
    assert improved.lower_bound > 0
    for routing in (first, improved):
        unsplit.verify(net, routing)
