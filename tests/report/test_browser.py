"""The page, as a reader uses it. Every test also fails on a script error or a request."""

import dataclasses
from fractions import Fraction

import pytest
from report import cases
from report.chromium import find_chromium, launched, settle

import unsplit
from unsplit._report import palette

PICK = palette.PICK
COUNT_PIXELS = """(canvas, colour) => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    const wanted = parseInt(colour.slice(1), 16);
    let count = 0;
    for (let i = 0; i < data.length; i += 4) {
        count += ((data[i] << 16) | (data[i + 1] << 8) | data[i + 2]) === wanted;
    }
    return count;
}"""


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright", reason="Playwright is not installed")
    if find_chromium() is None:
        pytest.skip("chromium is not on PATH; Debian's package is `chromium`")
    with launched() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Opens the report of a routing, or of a case by its name."""
    path, faults, requests = tmp_path / "report.html", [], []
    page = browser.new_page(viewport={"width": 1300, "height": 900})
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(routing, title=None):
        routing = cases.ROUTINGS[routing]() if isinstance(routing, str) else routing
        unsplit.write_report(routing.network, routing, path, title)
        page.goto(path.as_uri())
        assert not faults
        settle(page)
        return page

    yield open_report
    page.close()
    assert not faults
    assert set(requests) == {path.as_uri()}


def column(page, table, title):
    place = page.locator(f"#{table} th").all_text_contents().index(title) + 1
    return page.locator(f"#{table} td:nth-child({place})").all_text_contents()


def facts(page):
    names, values = (page.locator(f"#inspector {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def listed(page):
    return page.locator("#inspector li button").all_text_contents()


def heading(page):
    return page.text_content("#inspector h2")


def pixels(page, colour, canvas="#map"):
    settle(page)
    return page.locator(canvas).evaluate(COUNT_PIXELS, colour)


def picture(page):
    settle(page)
    return page.locator("#map").evaluate("canvas => canvas.toDataURL()")


def middle_of_map(page):
    box = page.locator("#map").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.parametrize("name", cases.ROUTINGS)
@pytest.mark.slow
def test_every_kind_of_network_can_be_explored(show, name):
    routing = cases.ROUTINGS[name]()
    page = show(routing)
    assert ("The routes fit" in page.text_content("#fit")) == routing.fits
    loads = column(page, "arcs", "Load")
    assert sorted(Fraction(text.replace(",", "")) for text in loads) == sorted(routing.load)
    costs = column(page, "routes", "Cost")
    assert sum(Fraction(text.replace(",", "")) for text in costs) == routing.cost
    texts = page.locator("th button, tbody tr, .switch button").evaluate_all(
        """async (controls) => {
            const texts = [];
            for (const control of controls) {
                control.click();
                if (control.closest(".switch")) await new Promise(requestAnimationFrame);
                texts.push(document.querySelector("main").innerText);
            }
            return texts;
        }"""
    )
    settle(page)
    assert not any(word in text for text in texts for word in ("NaN", "undefined", "null"))
    proved = routing.guarantee
    bands = proved.upper, proved.lower, any(routing.network.capacity) and proved.capacity
    assert pixels(page, palette.BAND, "#chart") > 1000 or not any(bands)


@pytest.mark.slow
def test_picking_a_route_lights_it_up_and_lists_its_arcs(show):
    routing = cases.ROUTINGS["diamond"]()
    page, nodes = show(routing), routing.nodes(1)
    assert pixels(page, PICK) == 0
    page.click("#routes td >> text=far")
    assert heading(page) == "Route to far"
    assert listed(page) == [f"{a} → {b}" for a, b in zip(nodes, nodes[1:], strict=False)]
    assert pixels(page, PICK) > 1000
    page.keyboard.press("Escape")
    assert pixels(page, PICK) == 0


@pytest.mark.slow
def test_clicking_an_arc_on_the_map_shows_who_uses_it(show):
    routing = cases.solved(cases.diamond(capacity=None))
    page = show(routing)
    page.mouse.move(*middle_of_map(page))
    page.wait_for_selector("#tip >> text=up → down")
    page.mouse.click(*middle_of_map(page))
    assert (heading(page), listed(page), facts(page)["Load"]) == ("Arc up → down", ["down"], "1")
    page.click("#inspector li button")
    assert heading(page) == "Route to down"


@pytest.mark.slow
def test_clicking_a_terminal_on_the_map_shows_its_route(show):
    places = {"s": (-4, 0), "up": (-2, 2), "down": (-2, -2), "t": (0, 0), "far": (4, 0)}
    page = show(cases.solved(cases.diamond(positions=places)))
    page.mouse.click(*middle_of_map(page))
    assert (heading(page), facts(page)["Demand"]) == ("Route to t", "4")


@pytest.mark.slow
def test_overloads_are_marked_on_the_routes_and_not_on_the_flow(show):
    page = show("overloaded")
    assert column(page, "arcs", "Use")[0] == "▲ 133.3%"
    assert pixels(page, palette.FAULT) > 1000
    page.click("#layers >> text=Fractional flow")
    assert pixels(page, palette.FAULT) == 0
    assert "overloaded" not in page.text_content("#legend")
    page.click("#layers >> text=Routes")
    assert "overloaded" in page.text_content("#legend")


@pytest.mark.slow
def test_the_map_pans_and_zooms_by_mouse_and_by_keyboard(show):
    page = show(cases.solved(cases.grid(40)))
    seen = [picture(page)]
    x, y = middle_of_map(page)
    page.mouse.move(x, y)
    page.mouse.wheel(0, -200)
    page.evaluate("new Promise(requestAnimationFrame)")
    seen.append(picture(page))
    page.mouse.down()
    page.mouse.move(x + 80, y + 30)
    page.mouse.up()
    seen.append(picture(page))
    for key in ("ArrowLeft", "+"):
        page.keyboard.press(key)
        seen.append(picture(page))
    assert len(set(seen)) == len(seen)
    assert heading(page) == "Explore the routes"  # a drag is no click
    page.keyboard.press("0")
    assert picture(page) == seen[0]


@pytest.mark.slow
def test_tables_sort_search_and_turn_pages(show):
    page = show(cases.solved(cases.grid(12)))
    terminals = [str(node) for node in range(1, 144, 7)]
    page.click("#routes th >> text=Terminal")
    assert column(page, "routes", "Terminal") == terminals[:12]
    page.click("#routes >> text=Next")
    assert column(page, "routes", "Terminal") == terminals[12:]
    page.click("#routes th >> text=Terminal")
    assert column(page, "routes", "Terminal") == terminals[::-1][:12]
    page.fill("#routes input", "8")
    assert column(page, "routes", "Terminal") == ["8", "85", "78"]
    page.fill("#arcs input", "100 -> 101")
    assert sorted(column(page, "arcs", "Arc")) == ["100 → 101", "101 → 100"]
    page.fill("#arcs input", "#17")
    assert column(page, "arcs", "#") == ["17"]
    page.fill("#arcs input", "nowhere")
    assert page.text_content("#arcs [role=status]") == "Nothing matches"


@pytest.mark.slow
def test_numbers_that_floats_would_merge_are_sorted_and_shown_exactly(show):
    demands = [cases.HUGE + 1, cases.HUGE + 2, cases.HUGE]
    page = show(cases.solved(cases.diamond(demands=demands, capacity=None)))
    for descending in (True, False):
        page.click("#routes th >> text=Demand")
        expected = [f"{demand:,}" for demand in sorted(demands, reverse=descending)]
        assert column(page, "routes", "Demand") == expected


@pytest.mark.slow
def test_a_route_can_be_picked_with_the_keyboard(show):
    page = show("diamond")
    page.fill("#routes input", "far")
    for _ in range(page.locator("#routes th").count() + 1):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert heading(page) == "Route to far"


@pytest.mark.slow
def test_labels_stay_text(show):
    title = "</title>" + cases.HOSTILE[0]
    page = show("hostile", title)
    assert sorted(column(page, "routes", "Terminal")) == sorted(cases.HOSTILE[1:])
    for label in cases.HOSTILE[1:]:
        page.fill("#routes input", label)
        page.click("#routes td button")
        assert (heading(page), facts(page)["From"]) == (f"Route to {label}", cases.HOSTILE[0])
    assert page.title() == page.text_content("h1") == title
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


@pytest.mark.slow
def test_edges_are_followed_in_the_direction_of_travel(show):
    page = show("two-way")
    page.click("#routes td button")
    assert listed(page) == ["s → a", "a → b"]
    page.click("#inspector li button")
    assert (heading(page), facts(page)["Fractional flow"]) == ("Edge a — s", "5, towards a")


@pytest.mark.slow
def test_depots_show_what_they_send(show):
    page = show("depots")
    assert sorted(column(page, "depots", "Spare")) == ["1", "▲ 1 over"]
    page.click("#depots >> text=▲ 1 over")
    assert (facts(page), len(listed(page))) == ({"Sends": "4", "Supply": "3"}, 2)


@pytest.mark.slow
def test_a_split_demand_shows_each_path(show):
    page = show("two paths")
    page.click("#routes th >> text=Paths")
    page.click("#routes td button")
    titles = page.locator("#inspector h3").all_text_contents()
    assert titles == ["Path 1 carries 1: 1 arc", "Path 2 carries 1: 1 arc"]


@pytest.mark.slow
def test_a_missed_lower_bound_comes_first(show):
    page = show("lower bounds")
    page.click("#arcs td button")
    assert page.text_content("#inspector .fault") == "▼ short by 1"


@pytest.mark.slow
def test_the_chart_offers_only_the_bands_that_are_proved(show):
    routing = cases.ROUTINGS["overloaded"]()
    page = show(routing)
    assert page.text_content("#chart-title") == "Load against fractional flow, and the proven band"
    page.click("text=Against capacity")
    assert page.text_content("#chart-title") == "Load against capacity, and the proven band"

    guarantee = dataclasses.replace(routing.guarantee, upper=None, lower=None)
    page = show(dataclasses.replace(routing, guarantee=guarantee))
    assert page.text_content("#chart-title") == "Load against capacity, and the proven band"
    assert page.is_hidden("#references")


@pytest.mark.slow
def test_the_page_fits_a_phone_and_prints(show):
    page = show("hostile")
    assert page.pdf().startswith(b"%PDF")
    assert pixels(page, palette.INK) > 100  # printing has not wiped the map
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.slow
def test_two_fingers_zoom_the_map(show):
    page = show("diamond")
    before, (x, y) = picture(page), middle_of_map(page)
    touch = page.context.new_cdp_session(page)
    for kind, gaps in [("touchStart", (-40, 40)), ("touchMove", (-90, 90)), ("touchEnd", ())]:
        fingers = [{"x": x + gap, "y": y, "id": i} for i, gap in enumerate(gaps)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    page.evaluate("new Promise(requestAnimationFrame)")
    assert picture(page) != before
    assert heading(page) == "Explore the routes"


@pytest.mark.slow
def test_a_dot_in_the_chart_picks_its_arc(show):
    page = show("two-way")  # no deviation, and the largest flow: half-way down on the right
    box = page.locator("#chart").bounding_box()
    page.click("#chart", position={"x": box["width"] - 42, "y": box["height"] / 2 - 17})
    assert facts(page)["Load, both ways"] == "5"


def sections(page):
    return page.locator("#inspector h3").all_text_contents()


@pytest.mark.slow
def test_choosing_an_origin_shows_its_routes(show):
    page = show("origins")
    assert column(page, "origins", "Sends") == ["6", "3", "1"]
    page.select_option("#origin", label="a")
    assert (heading(page), listed(page)) == ("Origin a", ["a → b", "a → d"])
    assert pixels(page, PICK) > 1000
    page.click("#inspector >> text=1 demand")
    assert (heading(page), facts(page)["From"]) == ("Route to a", "b")
    assert page.input_value("#origin") == ""


@pytest.mark.slow
def test_an_arc_shows_whose_demands_load_it_and_its_dual_price(show):
    page = show("origins")
    page.fill("#arcs input", "#2")
    page.click("#arcs td button")
    assert sections(page) == ["Loaded by 2 origins", "Used by 2 paths"]
    assert listed(page) == ["b", "a", "b → a", "a → d"]
    page.fill("#arcs input", "#0")
    assert column(page, "arcs", "Dual price") == ["3"]


@pytest.mark.slow
def test_a_demand_that_is_left_out_shows_the_full_arcs_in_its_way(show):
    page = show("left out")
    assert column(page, "left-out", "In its way") == ["s → t", "no path"]
    assert column(page, "left-out", "Value") == ["7", "0.5"]
    crosses = pixels(page, palette.FAULT)
    page.click("#left-out td button")
    assert (heading(page), listed(page)) == ("Demand to far", ["s → t"])
    assert pixels(page, palette.FAULT) > 1000 > crosses > 0
    page.click("#inspector li button")
    assert (sections(page)[0], listed(page)) == ("In the way of 1 demand", ["far", "t"])


@pytest.mark.slow
def test_a_changed_route_shows_the_old_one(show):
    page = show("replanned")
    assert column(page, "changes", "Change") == ["moved"]
    assert "3 kept" in page.text_content("#claimed #changed")
    page.click("#changes td button")
    assert sections(page) == ["Path: 2 edges", "Old route"]
    assert listed(page) == ["a → c", "c → b", "a — b"]
