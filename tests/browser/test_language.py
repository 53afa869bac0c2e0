"""The page in Portuguese, and in a pseudo-language in which any English word stands out."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from epidash.i18n import pseudo
from epidash.scenarios.link import relative_link
from epidash.views.examples import EXAMPLES
from epidash.views.tabs import TABS
from tests.i18n.vocabulary import english_in

ADDRESSES = {
    "tabs": list(TABS),
    "examples": [relative_link(x.scenario) for x in EXAMPLES.values()],
}


def turn_to(user, address):
    user.page.evaluate(
        "(to) => { history.pushState(null, '', to); dispatchEvent(new Event('popstate')) }", address
    )


@pytest.mark.parametrize("which", ADDRESSES)
def test_no_text_is_untranslated_and_no_label_is_clipped(visitor, which):
    # So tall that every chart is in view and is drawn, and so coarse that painting costs little.
    screen = {"viewport": {"width": 1280, "height": 4500}, "device_scale_factor": 0.25}
    user, faults = visitor(**screen, locale=pseudo.TAG), {}
    page = user.page
    page.add_init_script(path=Path(__file__).with_name("page-text.js"))

    def inspect(where):
        for text in page.evaluate("pageText.all()"):
            if english_in(text):
                faults.setdefault(f"English: {text}", where)
        for text in page.evaluate("pageText.clipped()"):
            faults.setdefault(f"Clipped: {text}", where)

    listing, item = ("theses", "#theses li") if which == "tabs" else ("", "#examples a")
    expect(user.start(listing).page.locator(item).first).to_be_visible()
    inspect(listing)
    for address in ADDRESSES[which]:
        turn_to(user, address)
        user.settle()
        if which == "tabs":
            for fold in page.locator(".fold button[aria-expanded=false]:visible").all()[::-1]:
                fold.click()
        page.wait_for_function("() => !document.querySelector('[aria-busy=true]:not([hidden])')")
        inspect(address[:20])
    assert not faults, "\n".join(f"{where}: {fault}" for fault, where in faults.items())


def test_the_page_follows_the_browser_until_its_switch_is_used(visitor):
    ana, bob = visitor(locale="pt-BR").open("population"), visitor().open("population")
    expect(ana.page.locator("html")).to_have_attribute("lang", "pt-BR")
    assert ana.page.url == bob.page.url
    assert ana.headline("Pico").inner_text() == bob.headline("Peak").inner_text().replace(",", ".")
    expect(ana.card("curves").locator(".ytick text").last).to_have_text("10.000")

    ana.page.get_by_role("link", name="Manual", exact=True).click()
    expect(ana.page.get_by_role("heading", level=1)).to_contain_text("O manual do epidash")
    ana.open("population").enter("days", "77").page.get_by_label("Idioma").select_option("English")
    expect(ana.page.locator("html")).to_have_attribute("lang", "en")
    expect(ana.settle().box("days")).to_have_value("77")
    expect(ana.start("").page.get_by_role("heading", level=1).first).to_contain_text("Explore how")


def test_a_box_takes_a_decimal_comma_and_a_table_suits_a_brazilian_spreadsheet(visitor):
    user = visitor(locale="pt-BR").open("population")
    expect(user.box("parameters.beta")).to_have_value("0,3")
    assert user.enter("parameters.beta", "0,45").scenario()["parameters"]["beta"] == 0.45
    user.field("parameters.beta").get_by_role("slider").press("ArrowRight")
    expect(user.box("parameters.beta")).to_have_value(re.compile(r"^0,4[6-9]|^0,5"))

    user.box("initial.S").fill("1.250")
    expect(user.field("initial.S")).to_contain_text("Você quis dizer 1250 ou 1,25?")
    assert user.scenario()["initial"]["S"] != 1.25
    user.press("1250")
    expect(user.box("initial.S")).to_have_value("1250")
    user.page.wait_for_function("() => !document.querySelector('.field-error:not(:empty)')")
    _, content = user.settle().download(user.card("curves").get_by_text("CSV"))
    table = pd.read_csv(io.BytesIO(content), sep=";", decimal=",")
    assert table["S"][0] == 1250 and (table[["S", "I", "R"]].sum(axis=1).round(6) == 1260).all()

    _, report = user.download(user.page.get_by_role("button", name="Relatório"))
    assert '<html lang="pt-BR">' in report.decode() and "Créditos dos dados" in report.decode()
