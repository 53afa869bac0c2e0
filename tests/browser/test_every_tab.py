"""What must hold in every tab. Opening a page is most of a test's time, so each visit does much."""

import io
import re

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import epidash
from epidash.views.tabs import TABS


def serious_violations(user):
    found = Axe().run(user.page).response["violations"]
    return [
        (x["id"], node["html"][:150], node["failureSummary"][-200:])
        for x in found
        for node in x["nodes"]
        if x["impact"] in ("serious", "critical")
    ]


def check_downloads(user, tab, result):
    charts = sorted(tab.charts_of(result), key=lambda chart: chart.is_sheet)
    card = user.card(charts[0].name)
    png, svg = (user.download(card.get_by_text(x)) for x in ("PNG", "SVG"))
    assert png[0] == f"{tab.study}-{charts[0].name}.png" and png[1].startswith(b"\x89PNG")
    assert charts[0].title.split("'")[0].encode() in svg[1] and b'class="trace' in svg[1]
    for chart in charts:
        expected = chart.table(result, None).reset_index(drop=True)
        _, content = user.download(user.card(chart.name).get_by_role("button", name="Download CSV"))
        expected = expected.astype(dict.fromkeys(expected.select_dtypes("Int64"), float))
        words = dict.fromkeys(expected.select_dtypes(exclude=["number", "bool"]), str)
        table = pd.read_csv(io.BytesIO(content), dtype=words).fillna(dict.fromkeys(words, ""))
        pd.testing.assert_frame_equal(table, expected, check_dtype=False)


@pytest.mark.parametrize("study", TABS)
def test_a_tab_shows_pythons_numbers_gives_its_tables_and_is_accessible(user, study):
    tab = TABS[study]
    user.start("").page.get_by_role("link", name=tab.label, exact=True).click()
    if tab.parent:
        user.page.get_by_role("link", name=tab.variant, exact=True).click()
    user.page.wait_for_url(re.compile(f"/{study}#"))
    result = epidash.run(user.settle().page.url)
    for headline in tab.headlines(result.summary):
        user.shows(headline.label, headline.value)
    check_downloads(user, tab, result)

    user.press("How it works")
    if study != "compare":
        expect(user.page.locator("#how-it-works mjx-container[display] svg").first).to_be_visible()
    expect(user.page.locator("#how-it-works [data-mml-node=merror]")).to_have_count(0)
    assert serious_violations(user) == []


def test_a_dark_phone_needs_no_sideways_scrolling_and_is_accessible(visitor):
    user = visitor(viewport={"width": 360, "height": 740}, color_scheme="dark", has_touch=True)
    expect(user.start("").page.locator("#gallery a").first).to_be_visible()
    assert serious_violations(user) == []
    for study, tab in TABS.items():
        user.page.evaluate(
            f"history.pushState(null, '', '{study}'); dispatchEvent(new Event('popstate'))"
        )
        user.page.wait_for_url(re.compile(f"/{study}#"))
        main = next(chart for chart in tab.charts if not chart.is_sheet)
        user.settle().wait_for_plot(main.name, "plot._fullLayout.xaxis._length > 180")
        assert user.page.evaluate("document.documentElement.scrollWidth") <= 360
        if study in ("population", "mobility", "fit"):
            assert serious_violations(user) == []
    assert user.plot("curves", "plot.layout.paper_bgcolor") == "#1f2229"
    user.press("Switch between light and dark")
    user.wait_for_plot("curves", "plot.layout.paper_bgcolor === '#ffffff'")


@pytest.mark.parametrize("study", ["population", "mobility"])
def test_a_phone_opens_on_the_main_chart_and_keeps_it_beside_the_control_in_use(visitor, study):
    user = visitor(viewport={"width": 390, "height": 844}, has_touch=True).open(study)
    chart = user.card("curves").locator(".nsewdrag")
    expect(chart).to_be_in_viewport(ratio=1)
    for name in ("days", "parameters.beta"):
        slider = user.field(name).get_by_role("slider")
        slider.press("ArrowRight")
        card, control = user.settle().card("curves").bounding_box(), slider.bounding_box()
        assert card["y"] >= 0 and card["y"] + card["height"] <= control["y"] < 830
    user.page.locator("footer").scroll_into_view_if_needed()
    expect(chart).not_to_be_in_viewport()


def tab_to(user, words):
    """Press Tab until the focus is on something of that name."""
    name = "(x => (x.ariaLabel ?? '') + x.textContent)(document.activeElement)"
    for _ in range(120):
        user.page.keyboard.press("Tab")
        if user.page.evaluate(
            f"document.activeElement !== document.body && {name}.startsWith({words!r})"
        ):
            return
    pytest.fail(f"The keyboard cannot reach {words}.")


def test_by_keyboard_alone_an_example_is_opened_changed_and_reported(user, tmp_path):
    keys = user.start("").page.keyboard
    expect(user.page.locator("#gallery a").first).to_be_visible()
    assert serious_violations(user) == []
    tab_to(user, "What happens when a lockdown ends?")
    keys.press("Enter")
    expect(user.settle().page.locator("#hint")).to_contain_text("A second wave")
    tab_to(user, "Infection rate slider")
    keys.press("ArrowRight")
    user.shows("R₀", "3.2")
    tab_to(user, "Code")
    keys.press("Enter")
    expect(user.page.get_by_role("group", name="In Python")).to_contain_text("'beta': 0.32")
    expect(user.page.get_by_role("group", name="In a shell")).to_contain_text(user.page.url)
    assert serious_violations(user) == []
    keys.press("Escape")
    tab_to(user, "Report")
    with user.page.expect_download() as report:
        keys.press("Enter")
    link = user.page.url
    user.page.go_back()
    user.page.go_back()
    expect(user.page.get_by_role("heading", name="Explore how")).to_be_visible()

    report.value.save_as(tmp_path / "report.html")
    user.own_addresses += ((tmp_path / "report.html").as_uri(),)
    user.page.goto(user.own_addresses[-1])
    asked = len(user.requests)
    expect(user.page.locator(".plot:has(.trace)")).to_have_count(4)
    expect(user.page.get_by_role("link", name="Open this scenario")).to_have_attribute("href", link)
    arrow = user.page.locator("mover:has(mpadded)").first
    assert arrow.bounding_box()["width"] >= arrow.locator("mfrac").bounding_box()["width"]
    assert user.requests[asked:] == [] and serious_violations(user) == []
    user.page.goto(user.server.url)


def test_a_notebook_shows_the_numbers_and_the_main_chart(user):
    user.start("").page.set_content(epidash.run({"study": "population"})._repr_html_())
    output = user.page.frame_locator("iframe")
    expect(output.locator("dl")).to_contain_text("3,008")
    expect(output.locator(".scatterlayer .trace")).to_have_count(3)
