"""A real browser, for the browser tests and the page's benchmark."""

import shutil

SETTLED = "body[data-state=done], body[data-state=cached]"


def find_chromium():
    # The shell has no windows of its own to draw, so it opens a page in two thirds of the time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    return playwright.chromium.launch(executable_path=find_chromium(), args=flags)
