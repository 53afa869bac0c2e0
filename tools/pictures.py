"""Photograph the gallery's examples and the README's screenshot: `python -m tools.pictures`.

It does so in each language. With the names of examples after it, it photographs only those.
"""

import base64
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from epidash.i18n import languages
from epidash.views.examples import EXAMPLES, Example
from tests.browser.dashboard import Dashboard
from tests.browser.harness import launch
from tests.processes import Server

ROOT = Path(__file__).parents[1]
SIZE = {"width": 400, "height": 250}
LOOKS = """.plot, .stage { flex: none !important; width: 400px !important; height: 250px !important;
  min-height: 0 !important; }
.cursor, .grips, .modebar, .overlays { display: none !important; }
#status { position: static !important; }"""
MOMENTS = {"neighbours": "170", "travel-ban": "78"}


def photograph(user: Dashboard, example: Example, folder: Path) -> None:
    page = user.open(example.scenario).page
    page.add_style_tag(content=LOOKS)
    page.evaluate("dispatchEvent(new Event('resize'))")
    if example.name in MOMENTS:
        page.locator(".transport input").fill(MOMENTS[example.name])
    animated = example.picture == "player"
    subject = page.locator(".stage") if animated else user.card(example.picture).locator(".plot")
    camera = page.context.new_cdp_session(page)
    for theme in ("dark", "light"):
        subject.scroll_into_view_if_needed()
        page.emulate_media(color_scheme=theme)
        page.wait_for_selector(f"html[data-mantine-color-scheme={theme}]")
        page.evaluate("epidash.charts.redraw()")
        page.wait_for_timeout(500)
        box = subject.bounding_box()
        clip = {**SIZE, "x": box["x"], "y": box["y"] + page.evaluate("scrollY"), "scale": 1.5}
        shot = camera.send(
            "Page.captureScreenshot", {"format": "webp", "quality": 75, "clip": clip}
        )
        path = folder / f"{example.name}-{theme}.webp"
        path.write_bytes(base64.b64decode(shot["data"]))


def main() -> None:
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as driver:
        options = {"viewport": {"width": 1400, "height": 950}, "reduced_motion": "reduce"}
        browser = launch(driver)
        for tag in languages.offered():
            page = browser.new_page(**options, locale=tag)
            page.set_default_timeout(300_000)
            user, own = Dashboard(page, server), "" if tag == "en" else tag
            if not sys.argv[1:]:
                user.open("mobility").page.wait_for_timeout(800)
                page.screenshot(path=ROOT / "docs" / f"screenshot{own and '.'}{own}.png")
            (folder := ROOT / "assets" / "gallery" / own).mkdir(exist_ok=True)
            for name in sys.argv[1:] or EXAMPLES:
                photograph(user, EXAMPLES[name], folder)


if __name__ == "__main__":
    main()
