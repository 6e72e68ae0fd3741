"""The bushes of the augmented Lagrangian, against NetworkX's shortest paths."""

import networkx as nx
import numpy as np
import pytest

import unsplit
from benchmarks.origin_families import planar, planted_grid
from benchmarks.origin_flow import flow_of as relaxed_flow
from benchmarks.origin_flow import value_and_bound
from unsplit import _oracle
from unsplit._model.problem import Problem
from unsplit._relax.origins import growth, optimum
from unsplit._relax.origins.bushes import Bushes, pool_of
from unsplit._relax.origins.flows import BushFlow
from unsplit._relax.origins.growth import regrown
from unsplit._relax.origins.pairs import path_problem
from unsplit._relax.origins.pool import row_loads


def heads_of(bushes):
    return np.repeat(np.arange(len(bushes.node)), np.diff(bushes.in_start))


def stirred(model, seed, rounds=5):
    """Bushes grown under new lengths each time, with the flow spread at random over them."""
    rng, bushes = np.random.default_rng(seed), Bushes.empty(model)
    for _ in range(rounds):
        length = rng.random(len(model.capacity)) ** 4 * (rng.random(len(model.capacity)) < 0.8)
        bushes, distance = regrown(model, bushes, length)
        yield bushes, length, distance
        bushes = bushes._replace(flow=rng.random(len(bushes.flow))).conserved()


def assert_is_a_flow(model, bushes):
    head, graph = heads_of(bushes), model.graph
    assert (bushes.tail < head).all()
    assert (graph.star.tail[bushes.slot] == bushes.node[bushes.tail]).all()
    assert (graph.star.head[bushes.slot] == bushes.node[head]).all()
    assert (bushes.node[bushes.end] == graph.number[model.pairs.terminals]).all()
    balance = np.zeros(len(bushes.node))
    for places, amounts in ((head, bushes.flow), (bushes.tail, -bushes.flow)):
        np.add.at(balance, places, amounts)
    np.subtract.at(balance, bushes.end, model.demand)
    balance[bushes.first[:-1]] += np.add.reduceat(model.demand, model.pairs.first[:-1])
    assert balance == pytest.approx(0, abs=1e-7)


def distances(tail, head, length, source):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(zip(tail.tolist(), head.tolist(), length.tolist(), strict=True))
    return nx.single_source_dijkstra_path_length(graph, source)


@pytest.mark.parametrize("page", [0, 1 << 20])
def test_a_grown_bush_is_an_acyclic_flow_that_holds_the_shortest_paths(page, jit, monkeypatch):
    monkeypatch.setattr(growth, "_PAGE", page)
    monkeypatch.setattr(_oracle, "ORACLE", _oracle.ORACLE._replace(cached_nodes=page))
    model, shadows = path_problem(Problem.of(planar(14, 40, seed=1)), "capacity"), 0
    graph, pairs = model.graph, model.pairs
    for bushes, length, distance in stirred(model, page):
        assert_is_a_flow(model, bushes)
        within = bushes.tail, heads_of(bushes), length[graph.row[bushes.slot]]
        for origin, root in enumerate(bushes.first[:-1].tolist()):
            true = distances(graph.star.tail, graph.star.head, length[graph.row], bushes.node[root])
            in_bush = distances(*within, root)
            for pair in range(pairs.first[origin], pairs.first[origin + 1]):
                expected = pytest.approx(true[bushes.node[bushes.end[pair]]], abs=1e-9)
                assert distance[pair] == expected
                assert in_bush[bushes.end[pair]] == expected
            nodes = bushes.node[root : bushes.first[origin + 1]]
            shadows += len(nodes) - len(set(nodes.tolist()))
    assert shadows


def test_the_paths_of_a_bush_carry_each_demand_and_nearly_its_loads(jit):
    problem = Problem.of(planar(14, 40, seed=2))
    model = path_problem(problem, "capacity")
    *_, (bushes, _, _) = stirred(model, 2)
    pool, origins = (
        pool_of(model, bushes),
        np.repeat(model.pairs.origins, np.diff(model.pairs.first)),
    )
    for index, pair in enumerate(pool.pair):
        path = pool.paths.path(index)
        nodes = [origins[pair], *problem.head[path]]
        assert nodes == [*problem.tail[path], model.pairs.terminals[pair]]
        assert len(set(nodes)) == len(nodes)
    assert np.bincount(pool.pair, pool.flow) == pytest.approx(model.demand)
    load = BushFlow(bushes).load(model)
    assert np.abs(row_loads(model, pool) - load).sum() < 0.1 * load.sum()


@pytest.mark.slow
def test_the_prices_settle_where_paths_cost_nothing(monkeypatch):
    monkeypatch.setattr(optimum, "FLOW", optimum.FLOW._replace(finishing=(-1, 0, 0)))
    relaxed = relaxed_flow(Problem.of(planted_grid(10, seed=3)), "congestion")
    assert value_and_bound(relaxed) == pytest.approx((1, 1), rel=2e-3)


def test_a_flow_that_can_cost_nothing_is_found_to_be_optimal(monkeypatch):
    monkeypatch.setattr(optimum, "FLOW", optimum.FLOW._replace(finishing=(-1, 0, 0)))
    for seed in range(4):
        net = planar(40, seed=seed)
        names = "origins", "terminals", "demands", "capacity"
        cost = net.cost * (np.random.default_rng(seed).random(len(net.tail)) < 0.05)
        free = unsplit.Network(net.tail, net.head, cost=cost, **{n: getattr(net, n) for n in names})
        relaxed = relaxed_flow(Problem.of(free), "capacity")
        assert "far from" not in relaxed.notes[0], seed
