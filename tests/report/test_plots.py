"""The Matplotlib plots, checked through the artists that they leave on the Axes."""

import dataclasses
import sys
from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from report import cases

import unsplit
from unsplit import plot

matplotlib = pytest.importorskip("matplotlib")
matplotlib.use("agg")
pyplot = pytest.importorskip("matplotlib.pyplot")
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def arc_counts(ax):
    lines = [c for c in ax.collections if isinstance(c, matplotlib.collections.LineCollection)]
    return Counter({c.get_label(): len(c.get_segments()) for c in lines})


def limits(ax):
    """The band's edges, as (slope, offset)."""
    lines = [line.get_xydata().T for line in ax.lines if len(line.get_xdata()) > 2]
    return [tuple(np.polyfit(x, y, 1).round(6)) for x, y in lines]


def ribbons(ax):
    polygons = [patch for patch in ax.patches if isinstance(patch, matplotlib.patches.Polygon)]
    return [polygon.get_xy() @ [1, 1j] for polygon in polygons]


@pytest.mark.parametrize("name", cases.ROUTINGS)
@pytest.mark.slow
def test_every_kind_of_network_can_be_plotted(name):
    routing = cases.ROUTINGS[name]()
    figure, (left, middle, right) = pyplot.subplots(1, 3, dpi=40)
    assert plot.routing(routing, left) is left
    assert plot.deviations(routing, middle) is middle
    has_lanes = routing.network.source is not None and routing.served.all()
    if has_lanes:
        assert plot.lanes(routing.network, routing.flow, right) is right
    figure.canvas.draw()  # this is where mathtext would be parsed
    drawn = arc_counts(left)
    assert drawn.total() - drawn["in their way"] - drawn["old route"] == len(routing.load)
    lanes = unsplit.lanes(routing.network, routing.flow) if has_lanes else []
    assert len(ribbons(right)) == sum(bool(lane.arcs) for lane in lanes)


def test_the_map_can_show_one_origin_or_one_arc():
    routing = cases.ROUTINGS["origins"]()
    ax = plot.routing(routing, origin="b")
    assert (ax.get_title("left"), arc_counts(ax)["on none of them"]) == ("1 route from b", 2)
    ax = plot.routing(routing, arc=2)
    assert (ax.get_title("left"), arc_counts(ax)["this arc"]) == (
        "2 routes over edge 2 (a -- c)",
        1,
    )
    depots = cases.ROUTINGS["depots"]()
    count = depots.depot_load["north"] // 2
    assert plot.routing(depots, origin="north").get_title("left").startswith(f"{count} route")
    for wrong in ({"origin": "d"}, {"origin": "nowhere"}, {"arc": 4}, {"arc": -1}):
        with pytest.raises(unsplit.InputError):
            plot.routing(routing, **wrong)


def test_the_map_marks_what_is_left_out_and_the_old_routes():
    ax = plot.routing(cases.ROUTINGS["left out"]())
    assert "left out" in legend(ax) and arc_counts(ax)["in their way"] == 1
    assert arc_counts(plot.routing(cases.replanned()))["old route"] == 1


def test_labels_are_shown_as_they_are():
    routing = cases.ROUTINGS["hostile"]()
    for ax in (plot.routing(routing), plot.lanes(routing.network, routing.flow)):
        texts = [*ax.texts, *ax.get_legend().get_texts()]
        assert any(text.get_text().startswith(r"$\frac{$") for text in texts)
        assert not any(text.get_parse_math() for text in texts)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("overloaded", "overloaded"),
        ("lower bounds", "under its lower bound"),
        ("depots", "over its supply"),
    ],
)
def test_faults_are_marked(name, fault):
    assert fault in legend(plot.routing(cases.ROUTINGS[name]()))
    assert fault not in legend(plot.routing(cases.ROUTINGS["diamond"]()))


def test_the_map_keeps_the_network_s_coordinates():
    ax = plot.routing(cases.ROUTINGS["diamond"]())
    assert ax.dataLim.extents.tolist() == [-4, -2, 4, 2]


@pytest.mark.parametrize(
    ("method", "keep_cost", "expected"),
    [
        ("planar", False, [(0, 4), (0, -4)]),
        ("planar", True, [(0, 8), (0, -8)]),
        ("upper", False, [(0, 4)]),
        ("lower", False, [(0, -4)]),
        ("scaling", True, [(1, 4)]),
        ("two-sided", False, [(1, 4), (-0.5, -4)]),
    ],
)
def test_the_band_is_the_method_s_own(method, keep_cost, expected):
    routing = cases.rounded(method, keep_cost)
    ax = plot.deviations(routing)
    assert limits(ax) == expected
    dots = np.column_stack([routing.flow, routing.load - routing.flow])
    assert ax.collections[0].get_offsets().tolist() == dots.tolist()


@pytest.mark.parametrize(
    ("capacity", "against", "expected"),
    [(unsplit.Band(Fraction(3, 2), 2), "capacity", [(0.5, 2)]), (None, "fractional flow", [])],
)
def test_no_band_is_drawn_round_a_flow_that_the_routes_have_left(capacity, against, expected):
    guarantee = unsplit.Guarantee(2, capacity=capacity)
    ax = plot.deviations(dataclasses.replace(cases.ROUTINGS["overloaded"](), guarantee=guarantee))
    assert (ax.get_xlabel(), limits(ax)) == (against, expected)


@pytest.mark.parametrize("positions", [{}, {"positions": None}], ids=["placed", "laid out"])
def test_lanes_do_not_cross_between_the_nodes_that_they_end_at(positions):
    network = cases.diamond(terminals=["far", "down"], demands=[7, 2], **positions)
    ax = plot.lanes(network, [6, 3, 4, 3, 2, 7])
    discs = [patch for patch in ax.patches if isinstance(patch, matplotlib.patches.Circle)]

    def open_sides(outline):
        clear = np.all([abs(outline - complex(*d.center)) > 2.5 * d.radius for d in discs], axis=0)
        kept = clear[:-1] & clear[1:]
        return outline[:-1][kept], outline[1:][kept]

    assert len(ribbons(ax)) >= 3
    for (a, b), (c, d) in combinations(map(open_sides, ribbons(ax)), 2):
        assert len(a) and not cases.segments_cross(a[:, None], b[:, None], c, d).any()


def test_a_missing_matplotlib_says_what_to_install(monkeypatch):
    routing = cases.ROUTINGS["diamond"]()
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(unsplit.MissingExtraError, match="pip install matplotlib"):
        plot.routing(routing)


def crossings(ax):
    lines = [c for c in ax.collections if isinstance(c, matplotlib.collections.LineCollection)]
    a, b = np.array([s[[0, -1]] @ [1, 1j] for c in lines for s in c.get_segments()]).T
    apart = ~np.any([p[:, None] == q for p in (a, b) for q in (a, b)], axis=0)
    return int((cases.segments_cross(a[:, None], b[:, None], a, b) & apart).sum()) // 2


def from_node_0(edges):
    tail, head = zip(*edges, strict=True)
    net = unsplit.Network(tail, head, source=0, terminals=[1], demands=[1], two_way=True)
    return cases.solved(net)


@pytest.mark.slow
def test_a_small_planar_network_is_drawn_with_no_crossing():
    assert crossings(plot.routing(unsplit.round_flow(unsplit.example("goemans")))) == 0
    cube = [(v, v ^ bit) for v in range(8) for bit in (1, 2, 4) if v & bit]
    octahedron = [(u, v) for u, v in combinations(range(6), 2) if u + v != 5]
    for edges in (cube, octahedron):
        assert crossings(plot.routing(from_node_0(edges))) == 0
    assert crossings(plot.routing(from_node_0(combinations(range(5), 2)))) > 0


def test_arcs_can_be_labelled():
    routing = cases.solved(cases.two_way(capacity=[None, 5], cost=[Fraction(1, 3), 2]))

    def written(labels):
        return [text.get_text() for text in plot.routing(routing, labels=labels).texts[3:]]

    assert written(None) == []
    assert written("flow") == ["5", "5"]
    assert written(["load", "capacity", "cost"]) == ["5 | ∞ | 1/3", "5 | 5 | 2"]
    with pytest.raises(unsplit.InputError, match="labels: 'use' is unknown"):
        written("use")


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.slow
def test_in_subplots_each_legend_stays_inside_its_own_axes(layout, tmp_path):
    network = unsplit.example("goemans")
    routing = unsplit.round_flow(network)
    figure, axes = pyplot.subplots(2, 2, layout=layout)
    plot.routing(routing, axes[0, 0], labels="flow")
    plot.routing(cases.ROUTINGS["left out"](), axes[0, 1])
    plot.deviations(routing, axes[1, 0])
    plot.lanes(network, ax=axes[1, 1])
    for name in ("figure.pdf", "figure.svg"):
        figure.savefig(tmp_path / name)
    figure.canvas.draw()
    for ax in axes.flat:
        box = ax.get_legend().get_window_extent()
        assert ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max)
        assert ax.transData.transform(ax.dataLim.min)[1] > box.y1 or ax is axes[1, 0]


def test_a_load_includes_the_backups():
    routing = cases.ROUTINGS["protected"]()
    texts = [text.get_text() for text in plot.routing(routing, labels="load").texts]
    assert texts[-5:] == [str(load) for load in routing.load] == ["3", "5", "7", "9", "2"]
