import json
import re

import pytest
from playwright.sync_api import expect

import epidash
from epidash.scenarios.loading import read_link

PIXELS = "(canvas) => canvas.toDataURL()"


def test_a_typed_value_keeps_its_digits_and_moves_the_slider(user):
    slider = user.open("population").field("parameters.beta").get_by_role("slider")
    before = slider.get_attribute("aria-valuenow")
    user.box("parameters.beta").fill("0,8763")
    user.shows("R₀", "8.76")
    expect(slider).not_to_have_attribute("aria-valuenow", before)
    assert user.scenario()["parameters"]["beta"] == 0.8763
    for name, typed, stop in [("parameters.gamma", "1/5", 0.2), ("initial.S", "20,000", 20_000)]:
        user.box(name).fill(typed)
        stops = json.loads(user.settle().field(name).get_attribute("data-stops"))
        assert stops[int(user.field(name).get_by_role("slider").input_value())] == stop
        expect(user.box(name)).to_have_value(typed)


def test_density_transmission_converts_beta_and_keeps_r0(user):
    user.open("population").press("Advanced")
    user.page.get_by_text("Density, βSI").click()
    expect(user.box("parameters.beta")).to_have_value("0.00003")
    expect(user.field("parameters.beta")).to_contain_text("per person per day")
    user.box("initial.S").fill("19990")
    user.shows("R₀", "6")


@pytest.mark.parametrize(
    ("typed", "message"), [("-1", "at least 0"), ("<b>x", "“<b>x”"), ("", "Enter a number")]
)
def test_a_bad_value_has_its_message_beside_it_and_the_result_stands(user, typed, message):
    user.open("population")
    numbers, link = user.numbers(), user.page.url
    user.box("parameters.gamma").fill(typed)
    expect(user.field("parameters.gamma").get_by_role("alert")).to_contain_text(message)
    expect(user.box("parameters.gamma")).to_have_attribute("aria-invalid", "true")
    assert (user.numbers(), user.page.url) == (numbers, link)
    assert user.plot("curves", "plot._fullData.length") == 3

    user.box("parameters.gamma").fill("0.15")
    user.shows("R₀", "2")
    expect(user.field("parameters.gamma").get_by_role("alert")).to_be_hidden()


def test_another_model_with_a_lockdown_travels_in_the_link(visitor):
    user = visitor().open("population")
    user.press("How it works")
    equations = user.page.locator("#how-it-works mjx-container[display]").nth(1)
    expect(equations.locator("[data-mml-node=mtr]")).to_have_count(3)
    user.box("model").click()
    user.page.get_by_role("option", name="SEIR").click()
    expect(equations.locator("[data-mml-node=mtr]")).to_have_count(4)
    expect(user.box("parameters.sigma")).to_have_value("0.2")
    user.press("Add intervention")
    user.box("interventions.0.start").fill("40")
    user.page.wait_for_url(
        lambda url: [x["start"] for x in read_link(url)["interventions"]] == [40]
    )
    user.wait_for_plot("curves", "plot._fullData.length === 5 && plot.layout.shapes[0].x0 === 40")

    other = visitor().open(user.page.url)
    assert (other.form(), other.numbers()) == (user.form(), user.numbers())
    other.press("Remove intervention 1")
    expect(other.headline("Infections averted")).to_be_hidden()


def test_a_model_is_built_in_the_page_and_opens_from_its_link(visitor):
    user = visitor().open("population")

    def enter(name, text):
        user.box(name).fill(text)
        user.box(name).press("Enter")

    user.choose("model", "Build your own, from this one")
    enter("model.compartments", "S, I, R, Dead")
    expect(user.box("initial.Dead")).to_have_value("0")
    user.press("Add transition")
    user.choose("model.transitions.2.source", "I")
    user.choose("model.transitions.2.target", "Dead")
    enter("model.transitions.2.rate", "fatal I")
    expect(user.field("model.transitions.2.rate").get_by_role("alert")).to_contain_text("fatal ▸I")
    enter("model.transitions.2.rate", "fatal * I")
    user.shows("R₀", "1.5")
    user.field("parameters.fatal").get_by_role("slider").press("ArrowRight")
    user.shows("R₀", "1.43")

    other = visitor().open(user.page.url)
    assert (other.form(), other.numbers()) == (user.form(), user.numbers())
    assert other.plot("curves", "plot.data.at(-1).name") == "Dead"


def test_a_method_brings_its_own_controls_and_charts(user):
    user.open("population")
    expect(user.field("replicates")).to_have_count(0)
    expect(user.card("final-sizes")).to_be_hidden()
    user.box("method").click()
    user.page.get_by_role("option", name="tau-leaping").click()
    expect(user.box("replicates")).to_have_value("100")
    user.box("step").press("Enter")
    user.settle().wait_for_plot("curves", "plot.data.some((trace) => trace.name === 'Median')")
    expect(user.card("final-sizes").locator(".bars")).to_be_visible()
    user.page.go_back()
    expect(user.card("final-sizes")).to_be_hidden()


def test_a_message_on_a_folded_field_opens_the_fold(user):
    user.start({"study": "sites", "sites": 4}).reaches("invalid")
    expect(user.field("neighbours").get_by_role("alert")).to_be_visible()
    user.box("sites").fill("21")
    user.settle().shows("R₀", "4.92")


def test_the_ring_plays_pauses_and_scrubs_with_the_charts_cursor(visitor):
    user = visitor(reduced_motion="no-preference")
    canvas = user.open("sites").page.locator("#player canvas")
    opening = canvas.evaluate(PIXELS)
    user.page.wait_for_function(
        "(was) => document.querySelector('canvas').toDataURL() !== was", arg=opening
    )
    requests = len(user.requests)

    user.page.get_by_role("slider", name="Day", exact=True).fill("100")
    expect(user.page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    user.wait_for_plot(
        "curves",
        """Math.abs(plot._fullLayout.xaxis.p2l(plot.nextSibling.getBoundingClientRect().left
            - plot.querySelector('.nsewdrag').getBoundingClientRect().left) - 100) < 1""",
    )
    # The first case was at the top, and by now all but 0.76% of its site has recovered.
    box = canvas.bounding_box()
    canvas.hover(position={"x": box["width"] / 2, "y": 0.1 * box["height"]})
    expect(user.page.locator(".tip")).to_contain_text(
        re.compile(r"Site (499|50[01]).*Recovered: 992 ", re.DOTALL)
    )
    assert [url for url in user.requests[requests:] if "/icons/" not in url] == []


def test_a_paused_animation_asks_for_no_frames_until_it_plays(user):
    frames_asked = """async () => {
        const ask = requestAnimationFrame;
        let count = 0;
        window.requestAnimationFrame = (draw) => ++count && ask(draw);
        for (let frame = 0; frame < 20; frame++) await new Promise(ask);
        window.requestAnimationFrame = ask;
        return count;
    }"""
    expect(user.open("sites").page.locator("#player canvas")).to_be_visible()
    assert any(user.page.evaluate(frames_asked) == 0 for _ in range(10))
    user.press("Play")
    assert user.page.evaluate(frames_asked) >= 19


def test_a_click_on_a_site_charts_it_or_starts_the_outbreak_there(user):
    user.open({"study": "sites", "lattice": "square", "sites": 81, "neighbours": 1})
    canvas = user.page.locator("#player canvas")
    box = canvas.bounding_box()
    # The second row of the middle column.
    spot = {"x": box["width"] / 2, "y": 26 + (box["height"] - 52) * 1.5 / 9}
    canvas.click(position=spot)
    expect(user.card("curves").get_by_role("heading")).to_have_text("Site 13")
    user.wait_for_plot("curves", "plot._fullData[0].y[0] === 1000")
    user.page.get_by_label("What a click").select_option("origin")
    canvas.click(position=spot)
    user.wait_for_plot("curves", "plot._fullData[0].y[0] === 999")
    assert (user.scenario()["origin"], user.box("origin").input_value()) == (13, "13")


def test_a_graphs_animation_arrives_after_its_threshold_and_shows_each_rate(user):
    network = {"size": 2000, "exponent": 2.3}
    user.open({"study": "multigraph", "network": network, "average_time": 20_000, "animate": True})
    canvas = user.page.locator("#player canvas")
    user.page.get_by_role("slider", name="Time", exact=True).fill("0")
    user.page.wait_for_function("document.querySelector('[aria-valuetext=\"Time 0.0\"]')")
    box = canvas.bounding_box()
    x, y = epidash.run(user.scenario()).animation.positions[0]
    canvas.hover(position={"x": 12 + x * (box["width"] - 24), "y": 36 + y * (box["height"] - 72)})
    expect(user.page.locator(".tip")).to_have_text(re.compile(r"Infected\s+\d+ edges"))
    user.page.get_by_role("slider", name="Time", exact=True).fill("30")
    user.page.wait_for_function("document.querySelector('[aria-valuetext=\"Time 30.0\"]')")
    at = canvas.evaluate(PIXELS)
    user.page.get_by_label("Run to show").select_option(index=2)
    user.page.wait_for_function(
        "(was) => document.querySelector('canvas').toDataURL() !== was", arg=at
    )


def test_the_animation_saves_as_a_video(user):
    user.open("mobility").page.get_by_label("Speed").select_option("4")
    name, content = user.download(user.page.get_by_role("button", name="Video"))
    assert name == "epidash-map.webm"
    assert content.startswith(b"\x1a\x45\xdf\xa3") and len(content) > 10_000
