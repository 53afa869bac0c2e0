import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import Dashboard
from tests.browser.harness import find_chromium, launch
from tests.processes import Server

PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        pytest.skip("needs Chromium or Chrome on PATH")
    expect.set_options(timeout=PATIENCE_MS / 2)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(browser, server_home):
    with Server(server_home, EPIDASH_THREADS="2", EPIDASH_PREPARE="1") as running:
        yield running


@pytest.fixture(scope="session")
def idle_pages():
    """Pages to use again, each in its own profile. A second visit takes half the time."""
    return []


@pytest.fixture
def visitor(browser, server, idle_pages):
    """Makes independent visitors. None may meet a script error or ask another host for anything."""
    made, reusable = [], []

    def make(on=server, **options):
        # A playing animation would take a core from the server.
        usual = {"viewport": {"width": 1400, "height": 950}, "reduced_motion": "reduce"}
        usual["permissions"] = ["clipboard-read", "clipboard-write"]
        reused = idle_pages and not options
        page = idle_pages.pop() if reused else browser.new_page(**usual | options)
        page.set_default_timeout(PATIENCE_MS)
        reusable.extend([page] * (not options))
        made.append(Dashboard(page, on))
        return made[-1]

    yield make
    for each in reversed(made):
        if each.page in reusable:
            each.leave()
            idle_pages.append(each.page)
        else:
            each.page.close()
    for each in made:
        assert each.faults == []
        assert [url for url in each.requests if not url.startswith(each.own_addresses)] == []


@pytest.fixture
def user(visitor):
    return visitor()
