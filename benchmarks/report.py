"""The size and speed of a network's report in headless Chromium.

Run `python -m benchmarks.report NETWORK`, with a path or a name from `benchmarks.origins`. It needs
the `dev` extra, and `chromium` on PATH.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import unsplit
from benchmarks.origins import instance
from tests.report.chromium import launched, settle

RUNS = 5

# Notes the time whenever the map has been painted.
WATCH = """new MutationObserver(() => {
    if (document.getElementById("map").ariaBusy === "false") window.painted = performance.now();
}).observe(document, { subtree: true, attributeFilter: ["aria-busy"] })"""

CLICK = """(selector) => {
    const start = performance.now();
    document.querySelector(selector).click();
    return start;
}"""

PAN = """async () => {
    const times = [];
    while (times.length <= 120) {
        const key = times.length % 2 ? "ArrowLeft" : "ArrowRight";
        document.getElementById("map").dispatchEvent(new KeyboardEvent("keydown", { key }));
        times.push(await new Promise(requestAnimationFrame));
    }
    return times.slice(1).map((time, i) => time - times[i]);
}"""


def visit(browser, path):
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.add_init_script(WATCH)
    page.goto(path.as_uri())
    settle(page)
    figures = {"open, until the map is painted": page.evaluate("painted")}
    start = page.evaluate(CLICK, "#zoom-in")
    settle(page)
    figures["zoom, until the map is sharp"] = page.evaluate("painted") - start
    frames = page.evaluate(PAN)
    figures["median frame while panning"] = statistics.median(frames)
    figures["longest frame while panning"] = max(frames)
    start = page.evaluate(CLICK, "#arcs td button")
    settle(page)
    figures["pick the fullest arc"] = page.evaluate("painted") - start
    page.close()
    return figures


def main():
    network, objective = instance(sys.argv[1], None)
    routing = unsplit.solve(network, objective, improve=False)
    with tempfile.TemporaryDirectory() as folder, launched() as browser:
        path, start = Path(folder) / "report.html", time.process_time()
        unsplit.write_report(network, routing, path)
        seconds = time.process_time() - start
        print(f"{network}: {path.stat().st_size / 1e6:.1f} MB, written in {seconds:.2f} s of CPU")
        visits = [visit(browser, path) for _ in range(RUNS)]
    for name in visits[0]:
        print(f"{name}: {statistics.median(figures[name] for figures in visits):.0f} ms")


if __name__ == "__main__":
    main()
