"""Follow the tutorials, and photograph their charts: `python -m tools.tutorial_pictures`."""

import base64
import itertools
import tempfile

from playwright.sync_api import expect, sync_playwright

from epidash.i18n import languages
from tests.browser.dashboard import Dashboard
from tests.browser.harness import launch
from tests.browser.tutorials import FOLDERS, TUTORIALS, folder
from tests.processes import Server


def photograph(user: Dashboard, chart: str, name: str) -> None:
    page = user.page
    page.mouse.move(0, 0)
    card = user.look_at(chart)
    page.wait_for_timeout(600)
    box = card.bounding_box()
    assert box
    clip = {**box, "y": box["y"] + page.evaluate("scrollY"), "scale": 1}
    camera = page.context.new_cdp_session(page)
    shot = camera.send("Page.captureScreenshot", {"format": "webp", "quality": 85, "clip": clip})
    (folder() / "pictures" / f"{name}.webp").write_bytes(base64.b64decode(shot["data"]))


def main() -> None:
    expect.set_options(timeout=45_000)
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as driver:
        browser = launch(driver)
        for tag, follow in itertools.product(FOLDERS, TUTORIALS):
            page = browser.new_page(
                viewport={"width": 1100, "height": 950}, reduced_motion="reduce", locale=tag
            )
            page.set_default_timeout(45_000)
            user = Dashboard(page, server)
            with languages.reading_in(languages.named(tag)):
                for chart, name in follow(user):
                    photograph(user, chart, name)


if __name__ == "__main__":
    main()
