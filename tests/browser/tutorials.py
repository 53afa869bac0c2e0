"""The tutorials' steps. At each picture, they yield its chart and its name."""

import datetime
import html
from pathlib import Path

import pytest
from playwright.sync_api import expect

from epidash.formatting import day_name
from epidash.forms.editing import read_number
from epidash.i18n import tr
from epidash.i18n.languages import current, translated

DOCS = Path(__file__).parents[2] / "docs"
FOLDERS = {"en": DOCS / "tutorials", "pt-BR": DOCS / "pt"}


def words(english, **values):
    """As the page has them in the language that is being read."""
    return translated(tr(english, **values))


def folder():
    return FOLDERS[current().tag]


def says(user, page, label):
    """The tutorial gives this headline's value, in bold."""
    value = user.headline(words(label)).inner_text()
    assert f"**{value}**" in (folder() / f"{page}.md").read_text("utf-8"), (label, value)


def first_outbreak(user):
    user.open("population")
    for label in ("Peak", "Final size"):
        says(user, "first-outbreak", label)
    yield "curves", "first-curves"
    says(user.enter("derived.r0", current().number("1.5")), "first-outbreak", "Peak")
    user.enter("derived.r0", current().number("0.9")).shows(words("Peak"), "10")
    user.enter("derived.r0", "3").press(words("Add a lockdown"))
    expect(user.headline(words("Infections averted"))).to_be_visible()
    says(user.settle(), "first-outbreak", "Peak")
    yield "curves", "first-lockdown"


def cases_to_decision(user):
    page = user.open("rt").drop("cases.csv", (FOLDERS["en"] / "cases.csv").read_bytes()).page
    latest = words("Rₜ on {value}", value=day_name(0, datetime.date(2025, 4, 13)))
    expect(user.headline(latest)).to_be_visible()
    says(user.settle(), "cases-to-decision", latest)
    yield "rt", "cases-rt"

    page.get_by_role("link", name=words("Fit a model")).click()
    expect(user.headline("R₀")).to_contain_text("≥")
    user.settle().choose("model", words("Hospital: wards, intensive care, deaths"))
    expect(user.field("parameters.ward_days")).to_be_attached()
    known = {
        words("Recovery rate γ"): "parameters.gamma",
        words("{name} on day 0", name="S"): "initial.S",
    }
    for name, field in known.items():
        pill = user.field("free").locator(".mantine-Pill-root", has_text=name)
        pill.locator("button").click()
        page.wait_for_function("() => document.body.dataset.state !== 'updating'")
        expect(user.field(field)).to_be_visible()
    for field, text in {"parameters.gamma": "1/5", "parameters.sigma": "1/3"}.items():
        user.enter(field, text)
    says(user.enter("initial.S", "200000"), "cases-to-decision", "R₀")
    yield "fitted", "cases-fit"

    page.get_by_role("link", name=words("Open as scenario")).click()
    page.wait_for_selector("body[data-study=population]")
    user.enter("uncertainty.draws", "16").press(words("Add {label}", label=tr("Capacity").lower()))
    expect(user.box("capacity.C")).to_have_value("100")
    assert words("95% of draws") in user.enter("days", "365").numbers()
    days_over = words("Days over in {name}", name="C")
    assert user.numbers().count(days_over[:-1]) == 1
    assert read_number(user.headline(days_over).inner_text()) > 14
    user.wait_for_plot("curves", "plot.data.some((trace) => trace.fill === 'tonexty')")
    yield "capacity-1", "cases-beds"

    user.press(words("Add {label}", label=tr("Intervention").lower()))
    user.enter("interventions.0.start", "49").press(words("Seek"))
    apply = page.locator("#sought button").first
    expect(apply).to_be_visible(timeout=120_000)
    assert current().number("97.5%") in user.settle().numbers()
    sought = user.headline(words("Factor of intervention {row}", row=1)).inner_text()
    assert read_number(sought) == pytest.approx(0.6, abs=0.05)
    yield "seek", "cases-seek"

    _, report = user.download(page.get_by_role("button", name=words("Report")))
    assert all(
        x in html.unescape(report.decode()) for x in (sought, words("Outcome against input"))
    )
    apply.click()
    expect(user.field("seek")).to_be_hidden()
    factor = user.settle().scenario()["interventions"][0]["factor"]
    assert factor == pytest.approx(read_number(sought), rel=1e-3)


def threshold_study(user):
    network = {"network": {"exponent": 2.6}, "sizes": [1000], "average_time": 10_000}
    user.open({"study": "multigraph", **network})
    yield "susceptibility", "threshold-peak"


TUTORIALS = first_outbreak, cases_to_decision, threshold_study
