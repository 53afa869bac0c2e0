import re

from playwright.sync_api import expect

import epidash
from tests.processes import Server

# Two short tasks, then two that would take many minutes.
ENDLESS = {"study": "multigraph", "rates": [1e-4, 2e-4, 5, 6], "average_time": 1e5}


def several_seconds(seed):
    rates = [k / 100 for k in range(20, 36)]
    return {
        "study": "multigraph",
        "seed": seed,
        "rates": rates,
        "relax_time": 9,
        "average_time": 500,
    }


def points(user):
    return user.plot("density", "plot._fullData[0]?.x?.length ?? 0")


def test_a_slow_change_waits_for_run_and_is_then_a_cache_hit(visitor):
    user = visitor().open("multigraph")
    numbers = user.numbers()
    user.box("average_time").fill("20000")
    user.reaches("changed")
    assert user.numbers() == numbers
    user.box("network.size").fill("2345")
    user.shows("Vertices", "10,000")
    user.press("Run")
    user.settle().shows("Vertices", "2,345")

    second = visitor().open(user.page.url)
    expect(second.status).to_have_text("Up to date, from the cache")
    assert second.numbers() == user.numbers()
    assert [url for url in second.requests if "cacheKey" in url] == []
    assert any("cacheKey" in url for url in user.requests)


def test_charts_fill_in_and_a_cancelled_run_resumes_to_the_same_numbers(user):
    scenario = several_seconds(seed=11)
    user.start(scenario)
    expect(user.status).to_have_text(re.compile(r"Running: \d+ of 18 tasks done, about .* left"))
    user.wait_for_plot("density", "plot._fullData[0]?.x?.length >= 2")
    user.press("Cancel")
    user.reaches("cancelled")
    kept = points(user)
    assert 2 <= kept < 16
    expect(user.page.locator("body")).to_have_attribute("data-result", "partial")

    user.press("Resume")
    user.reaches("running")
    assert int(re.search(r"\d+", user.status.inner_text())[0]) > kept + 1
    user.settle().wait_for_plot("density", "plot._fullData[0].x.length === 16")
    expected = epidash.run(scenario).tables["rates"]["density"].tolist()
    assert user.plot("density", "[...plot._fullData[0].y]") == expected


def begin(user, scenario):
    """A link to a run of over a minute waits for a click."""
    user.start(scenario).reaches("changed")
    user.press("Run")
    return user


def test_a_short_run_passes_a_long_one_and_cancel_or_leaving_frees_the_core(visitor, tmp_path):
    with Server(tmp_path, EPIDASH_THREADS="1") as server:
        first, second = visitor(server), visitor(server)
        expect(begin(first, ENDLESS).status).to_contain_text("Running: 4 of 6")
        second.open({"study": "multigraph", "network": {"size": 1000}}).shows("Vertices", "1,000")
        expect(begin(second, ENDLESS | {"seed": 2}).status).to_contain_text("Queued")
        first.press("Cancel")
        expect(second.status).to_contain_text("Running: 4 of 6")
        first.press("Resume")
        expect(first.status).to_contain_text("Queued")
        second.page.goto("about:blank")
        expect(first.status).to_contain_text("Running")
        first.page.goto("about:blank")


def test_one_viewers_cancel_leaves_anothers_run_going(visitor):
    first, second = (begin(visitor(), ENDLESS) for _ in range(2))
    for viewer in (first, second):
        expect(viewer.status).to_contain_text("Running: 4 of 6")
    first.press("Cancel")
    first.reaches("cancelled")
    for _ in range(10):
        share = second.page.evaluate("document.querySelector('progress').value")
        second.page.wait_for_function(
            "(was) => document.querySelector('progress').value > was", arg=share
        )
    second.press("Cancel")
    second.reaches("cancelled")


def test_a_server_killed_in_mid_run_is_reported_and_retry_resumes(visitor, tmp_path):
    with Server(tmp_path, EPIDASH_THREADS="2") as server:
        user = visitor(server).start(several_seconds(seed=13))
        user.wait_for_plot("density", "plot._fullData[0]?.x?.length >= 2")
    user.reaches("failed")
    expect(user.status).to_contain_text("server")
    with Server(tmp_path, server.port):
        user.press("Retry")
        user.settle().wait_for_plot("density", "plot._fullData[0].x.length === 16")
    # The browser logs each request that the dead server dropped.
    user.faults.clear()
