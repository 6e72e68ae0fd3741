"""The bound on a design in several measures."""

from unittest.mock import Mock

import pytest

from unsplit import Network
from unsplit._bounds.design import DesignBound, blend
from unsplit._model.guarantee import Guarantee
from unsplit._model.objectives.design import Design
from unsplit._model.problem import Problem


def begin_all(source, terminals):
    """Takes the first steps: prices on one blend, and potentials on both."""
    net = Network(
        ["s", "s", "a", "b"],
        ["a", "b", "b", "a"],
        source=source,
        terminals=list(terminals),
        demands={"weight": [2] * len(terminals), "volume": [3] * len(terminals)},
        cost=[1, 3, 1, 1],
        fixed_cost=[5, 6, 3, 4],
    )
    problem = Problem.of(net, buying=True)
    goal = Design.of(problem, Guarantee(0), problem.capacity, 0)
    incumbent = Mock(goal=goal, best=Mock(load=problem.capacity))
    bound = DesignBound(incumbent, problem)
    for _ in range(3):
        if bound.is_open():
            bound.step()
    return incumbent.learn.call_count


@pytest.mark.parametrize("terminals", ["sab", "sa", "s"])
def test_a_demand_at_the_depot_may_have_no_piece_in_the_blend(terminals):
    short_only_in_weight = {"s": {"weight": 1, "volume": 10_000}}
    assert begin_all(short_only_in_weight, terminals) >= 2


def test_each_blend_is_built_once(monkeypatch):
    blended = Mock(wraps=blend._blended)
    monkeypatch.setattr(blend, "_blended", blended)
    assert begin_all("s", "ab") == 3
    assert blended.call_count == 2
