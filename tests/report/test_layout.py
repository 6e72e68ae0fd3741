"""Positions for networks that have none, or only some."""

from itertools import combinations

import numpy as np
import pytest
from report import cases

from unsplit import Network
from unsplit._report.drawing import draw, fan_out, node_names
from unsplit._report.stress import Graph
from unsplit.plot._untangle import plane_layout


def bare(tail, head, **options):
    return Network(tail, head, source=tail[0], terminals=[], demands=[], **options)


def closest_pair(points):
    return min(abs(a - b) for a, b in combinations(points, 2))


@pytest.mark.parametrize("side", [8, 45], ids=["every node a pivot", "some pivots"])
def test_a_grid_comes_out_as_a_grid(side):
    points = draw(cases.grid(side)).points
    true = np.arange(side * side) % side + 1j * (np.arange(side * side) // side)
    a, b = np.random.default_rng(0).integers(side * side, size=(2, 2000))
    assert np.corrcoef(abs(points[a] - points[b]), abs(true[a] - true[b]))[0, 1] > 0.99


def test_the_leaves_of_a_star_do_not_pile_up():
    assert closest_pair(draw(bare([0] * 30, range(1, 31))).points) > 0.15


@pytest.mark.slow
def test_separate_parts_do_not_overlap():
    tail = [v for v in range(600) if v % 5 < 4]
    parts = draw(bare(tail, [v + 1 for v in tail])).points.reshape(-1, 5)
    for a, b in combinations(parts, 2):
        assert any(
            p.max() < q.min() or q.max() < p.min() for p, q in [(a.real, b.real), (a.imag, b.imag)]
        )


def test_given_positions_are_kept_and_the_rest_lie_between():
    given = {0: (1000, 500), 4: (1400, 500)}
    drawing = draw(bare([0, 1, 2, 3, 5], [1, 2, 3, 4, 6], positions=given))
    assert drawing.points[[0, 4]].tolist() == [1000 + 500j, 1400 + 500j]
    assert drawing.points[1:4] == pytest.approx([1100 + 500j, 1200 + 500j, 1300 + 500j], abs=25)
    assert closest_pair(drawing.points) > 10
    assert "guessed for 5 nodes" in drawing.note


def test_positions_that_are_all_one_point_are_laid_out():
    assert closest_pair(draw(bare([0, 1], [1, 2], positions=np.zeros((3, 2)))).points) > 0.5


@pytest.mark.parametrize(
    ("positions", "aspect"),
    [
        ([(10.5, 59.9), (10.9, 60.1)], 2),
        ([(-70.5, -60.1), (-70.9, -59.9)], 2),
        ([(10, 59), (11, 61)], 1),
        ([(0.5, 0.5), (80.5, 80.5)], 1),
        ([(300.5, 59.9), (301, 60.1)], 1),
    ],
)
def test_only_longitudes_and_latitudes_are_stretched(positions, aspect):
    assert draw(bare([0], [1], positions=positions)).aspect == pytest.approx(aspect)


@pytest.mark.parametrize("two_way", [False, True])
def test_arcs_with_the_same_ends_keep_apart(two_way):
    fan = fan_out(bare([0, 0, 1, 0, 1, 1, 1], [1, 1, 0, 1, 1, 1, 2], two_way=two_way))
    sides = (fan.bend[:4] + 0.01 * fan.opposed[:4]) * [1, 1, -1, 1]
    assert len(set(sides)) == 4
    assert fan.bend[4:].tolist() == [1, 2, 0]


def test_names_are_quoted_only_where_they_would_mislead():
    assert node_names(bare(["1"], ["a\nb"])) == ["1", r"'a\nb'"]
    assert node_names(bare(["1"], [1])) == ["'1'", "1"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_planar_graphs_are_drawn_without_crossings(seed):
    spatial = pytest.importorskip("scipy.spatial")
    random = np.random.default_rng(seed)
    corners = random.normal(size=(8 + 6 * seed, 3))
    # The edges of a polyhedron: planar, but stress alone draws its two sides over each other.
    hull = spatial.ConvexHull(corners / np.linalg.norm(corners, axis=1, keepdims=True))
    edges = sorted({pair for face in hull.simplices for pair in combinations(sorted(face), 2)})
    edges = [edge for edge in edges if random.random() < 0.85]
    points = plane_layout(Graph(len(corners), *np.array(edges).T))
    for first, second in combinations(edges, 2):
        if not set(first) & set(second):
            assert not cases.segments_cross(*points[[*first, *second]])
    assert closest_pair(points) > 0.1
