import pytest
from report import cases
from report.chromium import find_chromium, launched, settle

import unsplit


@pytest.fixture(scope="module")
def browser():
    """For one file only: Playwright keeps an event loop running, which other tests would meet."""
    pytest.importorskip("playwright", reason="Playwright is not installed")
    if find_chromium() is None:
        pytest.skip("chromium is not on PATH; Debian's package is `chromium`")
    with launched() as browser:
        yield browser


@pytest.fixture
def visit(browser, tmp_path):
    """Opens what `write(path)` writes. The test fails on a script error or a request."""
    path, faults, requests, pages = tmp_path / "report.html", [], [], []

    def open_page(write, script="", **device):
        write(path)
        page = browser.new_page(**{"viewport": {"width": 1300, "height": 900}} | device)
        pages.append(page)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.add_init_script(script or ";")
        page.goto(path.as_uri())
        assert not faults
        settle(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults
    assert set(requests) == {path.as_uri()}


@pytest.fixture
def show(visit):
    """Opens the report of a routing, or of a case by its name."""

    def open_report(routing, title=None, **options):
        routing = cases.ROUTINGS[routing]() if isinstance(routing, str) else routing
        net = routing.network
        return visit(lambda path: unsplit.write_report(net, routing, path, title), **options)

    return open_report
