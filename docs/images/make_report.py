"""Makes report.png and sites.png, the pictures of the reports of two examples.

Run `python docs/images/make_report.py`. It needs the `dev` extra, and `chromium` on PATH.
budget.png comes from `examples/budget.py`.
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

import unsplit

HERE = Path(__file__).resolve().parent
WIDTH, HEIGHT, SHARPNESS = 1280, 880, 1.5


def screenshot(report: Path) -> bytes:
    sys.path.insert(0, str(HERE.parents[1] / "tests"))
    from report.chromium import launched, settle

    with launched() as browser:
        viewport = {"width": WIDTH, "height": HEIGHT}
        page = browser.new_page(viewport=viewport, device_scale_factor=SHARPNESS)
        page.goto(report.as_uri())
        settle(page)
        card = page.locator("#map-card").bounding_box()
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": card["y"] + card["height"] + 14}
        return page.screenshot(clip=clip, full_page=True)


def make(name: str, example: str, objective: str, title: str) -> None:
    network = unsplit.example(example)
    routing = unsplit.solve(network, objective=objective)
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.html"
        unsplit.write_report(network, routing, report, title=title)
        picture = Image.open(io.BytesIO(screenshot(report)))
    few_colours = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=4)
    few_colours.save(HERE / name, optimize=True)


if __name__ == "__main__":
    make("report.png", "city", "fit", "City deliveries")
    make("sites.png", "warehouses", "design", "Which warehouses to open")
