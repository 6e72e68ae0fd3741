import random

import networkx as nx
import numpy as np
import pytest
from support.kuratowski import is_kuratowski

from benchmarks.generators import delaunay_edges
from unsplit._graph import kuratowski
from unsplit._graph.embedding import any_rotation, drawn_rotation, is_plane
from unsplit._graph.kuratowski import kuratowski_edges
from unsplit._graph.planarity import is_planar, planar_rotation


def columns(edges):
    return np.array(edges, np.int32).reshape(-1, 2).T.copy()


def random_graph(seed):
    """Part of a triangulation, with parallel edges and perhaps a few that cross."""
    rng, count = random.Random(seed), 4 + seed % 37
    one, other = delaunay_edges(np.random.default_rng(seed).random((count, 2)))
    edges = list(zip(one.tolist(), other.tolist(), strict=True))
    edges = rng.sample(edges, rng.randint(len(edges) // 3, len(edges)))
    edges += rng.choices(edges, k=seed % 3) + [rng.sample(range(count), 2) for _ in range(seed % 4)]
    rng.shuffle(edges)
    return count, [tuple(rng.sample(edge, 2)) for edge in edges]


def check_embedding(count, edges):
    """NetworkX judges the rotation, with a node in the middle of each edge."""
    start, ring = planar_rotation(*any_rotation(count, *columns(edges)))
    order = {count + i: list(edge) for i, edge in enumerate(edges)}
    for node in range(count):
        ends = ring[start[node] : start[node + 1]].tolist()
        assert all(edges[end >> 1][end & 1] == node for end in ends)
        order[node] = [count + (end >> 1) for end in ends]
    assert sorted(ring) == list(range(2 * len(edges)))
    embedding = nx.PlanarEmbedding()
    embedding.set_data(order)
    embedding.check_structure()


def check_obstruction(count, edges):
    assert is_kuratowski([edges[i] for i in kuratowski_edges(count, *columns(edges))])


@pytest.mark.slow
def test_all_graphs_of_up_to_seven_nodes(monkeypatch):
    monkeypatch.setenv("UNSPLIT_JIT", "always")
    for graph in nx.graph_atlas_g()[1:]:
        count, edges = len(graph), list(graph.edges)
        assert is_planar(count, *columns(edges)) == nx.is_planar(graph)
        (check_embedding if nx.is_planar(graph) else check_obstruction)(count, edges)


@pytest.mark.slow
def test_random_graphs_against_networkx(jit):
    verdicts = []
    for seed in range(200 if jit == "always" else 40):
        count, edges = random_graph(seed)
        verdicts.append(nx.is_planar(nx.Graph(edges)))
        assert is_planar(count, *columns(edges)) == verdicts[-1]
        (check_embedding if verdicts[-1] else check_obstruction)(count, edges)
    assert 0.2 < np.mean(verdicts) < 0.8


@pytest.mark.parametrize("crossing", ["near", "far"])
def test_a_large_mesh_and_one_edge_more(crossing):
    points = np.random.default_rng(0).random((5000, 2))
    one, other = delaunay_edges(points)
    plain = any_rotation(len(points), one, other)
    assert not is_plane(plain[0])
    assert is_plane(drawn_rotation(*plain, points))
    assert is_plane(planar_rotation(*plain))
    by_distance = np.argsort(np.hypot(*(points - 0.5).T)).tolist()
    extra = by_distance[0], by_distance[30 if crossing == "near" else 3000]
    check_obstruction(len(points), [*zip(one.tolist(), other.tolist(), strict=True), extra])


def test_a_twisted_band_takes_few_tests(monkeypatch):
    rungs, tests = 1001, []
    edges = [(node, (node + 1) % (2 * rungs)) for node in range(2 * rungs)]
    edges += [(node, node + rungs) for node in range(rungs)]
    monkeypatch.setattr(kuratowski, "is_planar", lambda *args: tests.append(1) or is_planar(*args))
    for seed in range(4):
        random.Random(seed).shuffle(edges)
        tests.clear()
        check_obstruction(2 * rungs, edges)
        assert len(tests) < 200
