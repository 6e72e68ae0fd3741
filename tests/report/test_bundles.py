"""The page under rules between demands."""

import pytest
from report.chromium import column, facts, heading, listed, middle_of_map, pixels, sections

import unsplit
from unsplit._report import palette

pytestmark = pytest.mark.slow

POSITIONS = {"a": (-10, 5), "b": (-10, -5), "hub": (0, 0), "x": (10, 5), "y": (10, -5)}
RECORD_ARROWS = """
    window.arrows = [];
    const { beginPath, moveTo, lineTo, fill, stroke } = CanvasRenderingContext2D.prototype;
    let points = [];
    const record = () => points.length === 3 && arrows.push(Math.sign(points[1] - points[0]));
    Object.assign(CanvasRenderingContext2D.prototype, {
        beginPath() { points = []; beginPath.call(this); },
        moveTo(x, y) { points.push(x); moveTo.call(this, x, y); },
        lineTo(x, y) { points.push(x); lineTo.call(this, x, y); },
        fill() { record(); fill.call(this); },
        stroke() { record(); stroke.call(this); },
    });
"""


def planned(routes, sizes=None, **rules):
    """Two-way lanes, some of which are written against the way that the routes take them."""
    paths = [route.split() for route in routes]
    net = unsplit.Network(
        ["a", "hub", "x", "hub", "a", "b"],
        ["hub", "b", "hub", "y", "x", "y"],
        two_way=True,
        origins=[path[0] for path in paths],
        terminals=[path[-1] for path in paths],
        demands=sizes or list(range(1, len(paths) + 1)),
        positions=POSITIONS,
        **rules,
    )
    return unsplit.evaluate(net, paths)


def load_plan(**changes):
    return planned(["a hub x", "b hub x", "hub x", "a hub y", "x hub"], in_tree=True, **changes)


def lanes(page):
    items = page.locator("#inspector h3:has-text('next lane') + div li")
    return [tuple(item.locator("> *").all_text_contents()) for item in items.all()]


def test_a_terminal_has_its_tree_and_the_next_lane_at_each_node(show):
    page = show(load_plan())
    assert "In-tree" in page.text_content("#bundles")
    assert page.locator("#tree option:not([hidden])").all_text_contents()[1:] == ["hub", "x", "y"]
    page.select_option("#tree", label="x")
    assert heading(page) == "Tree to x"
    assert lanes(page) == [("a → hub", "1"), ("b → hub", "2"), ("hub → x", "6")]
    assert pixels(page, palette.PICK) > 500
    page.select_option("#tree", label="y")
    assert lanes(page) == [("a → hub", "4"), ("hub → y", "4")]
    page.select_option("#tree", label="All terminals")
    assert pixels(page, palette.PICK) == 0


def test_the_arrows_on_two_way_edges_point_to_the_terminal(show):
    page = show(load_plan(), script=RECORD_ARROWS)
    for terminal, eastward in (("x", {1}), ("hub", {-1})):
        page.select_option("#tree", label=terminal)
        pixels(page, palette.PICK)
        assert set(page.evaluate("arrows.splice(0)")) == eastward


def test_a_click_on_a_terminal_that_also_sends_picks_its_tree(show):
    page = show(load_plan())
    page.locator("#map").scroll_into_view_if_needed()
    page.mouse.click(*middle_of_map(page))
    assert heading(page) == "Tree to hub"
    page.click("#inspector >> text=Routes from hub")
    assert heading(page) == "Origin hub"
    page.click("#inspector li >> text=hub → x")
    page.click("#inspector dd >> text=To x")
    assert heading(page) == "Tree to x"
    assert page.locator("#tree option:checked").text_content() == "x"


def test_a_demand_of_size_0_is_no_part_of_the_tree(show):
    page = show(planned(["a x", "a hub x"], sizes=[0, 2], in_tree=True))
    page.select_option("#tree", label="x")
    assert lanes(page) == [("a → hub", "2"), ("hub → x", "2")]
    assert sections(page)[-1] == "Of size 0, and so not bound to the tree"


def test_a_demand_names_those_that_it_is_together_with_or_apart_from(show):
    routes = ["a x", "x a", "a hub x", "b y"]
    words = {"together": ["<img>", "<img>", "", "alone"], "apart": ["bank", "", "bank", "bank"]}
    page = show(planned(routes, demand_ids=["out", "back", "spare", "far"], **words))
    kept = "Together (2 demands in 1 group); apart (3 demands in 1 group)."
    assert page.text_content("#bundles .detail") == kept
    rules = ["apart (bank)", "apart (bank)", "together (<img>)", "together (<img>); apart (bank)"]
    assert column(page, "routes", "Rules") == rules
    page.click("#routes td >> text=out")
    assert sections(page)[:2] == [
        "Together with 1 demand, by <img>",
        "Apart from 2 demands, by bank",
    ]
    assert listed(page)[:3] == ["back: x → a", "spare: a → x", "far: b → y"]
    assert not page.locator("img").count() and page.is_hidden("#tree")


def test_symmetric_puts_those_between_two_nodes_together(show):
    page = show(planned(["a x", "x a", "b y", "a hub x"], sizes=[3, 2, 1, 0], symmetric=True))
    assert "Symmetric" in page.text_content("#bundles")
    assert column(page, "routes", "Rules") == ["together", "together", "–", "together"]
    page.click("#routes td button")
    assert (facts(page)["Rules"], sections(page)[0]) == ("together", "Together with 2 demands")
    page.click("#inspector li:has-text('of size 0, so not bound') button")
    assert "no rule between demands binds it" in page.text_content("#inspector")


def test_a_demand_that_is_left_out_binds_no_other(show):
    net = unsplit.Network(
        ["s"], ["t"], source="s", terminals=["t", "t"], demands=[2, 1], apart=["w", "w"]
    )
    page = show(unsplit.solve(net, objective="serve"))
    page.click("#routes td button")
    assert "left out, so not bound" in page.text_content("#inspector li")
    page.click("#inspector li button")
    assert "It is left out, so no rule between demands binds it" in page.text_content("#inspector")


def test_the_page_of_failures_has_the_plan_s_trees(visit):
    routing = load_plan()
    page = visit(unsplit.failures(routing.network, routing).write)
    assert "Not kept after a failure" in page.text_content("#survival")
    page.select_option("#tree", label="y")
    assert lanes(page) == [("a → hub", "4"), ("hub → y", "4")]


def test_a_page_with_no_such_rule_shows_none(show):
    page = show(planned(["a x", "x hub a"]))
    assert not page.locator("#bundles").count() and page.is_hidden("#tree")


def test_the_rules_add_little_to_a_large_page(tmp_path):
    def size(**rules):
        routing = planned(["a hub x", "x hub a"] * 1000, **rules)
        unsplit.write_report(routing.network, routing, tmp_path / "report.html")
        return (tmp_path / "report.html").stat().st_size

    assert size(in_tree=True) - size() < 500
    assert size(symmetric=True) - size() < 6 * 2000
