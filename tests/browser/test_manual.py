import pytest
from playwright.sync_api import expect

from epidash.i18n import languages
from tests.browser.tutorials import FOLDERS, cases_to_decision, first_outbreak


@pytest.mark.parametrize("tag", FOLDERS)
@pytest.mark.parametrize("tutorial", [first_outbreak, cases_to_decision])
def test_a_tutorial_shows_what_it_says(tutorial, tag, visitor):
    user = visitor(locale=tag)
    with languages.reading_in(languages.named(tag)):
        for chart, picture in tutorial(user):
            expect(user.card(chart)).to_be_visible()
            assert (FOLDERS[tag] / "pictures" / f"{picture}.webp").exists()


def test_a_tab_links_to_its_page_of_the_manual_which_needs_no_other_host(user):
    page = user.open("agents").page
    page.get_by_role("link", name="Read more in the manual").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Moving agents")
    page.get_by_role("link", name="A first outbreak").first.click()
    page.wait_for_function("() => document.querySelector('main img')?.naturalWidth > 0")
