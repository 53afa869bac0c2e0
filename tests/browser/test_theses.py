from playwright.sync_api import expect

from epidash.views.theses.entries import PLAYER, Panel


def figure(page, author, number):
    thesis = page.locator("#theses section", has_text=author)
    return thesis.locator("li", has=page.get_by_text(f"Figure {number}", exact=True))


def test_a_figure_opens_from_the_gallery_at_its_chart_or_layer(user):
    page = user.start("").page
    page.get_by_role("link", name="figure from the five theses").click()
    figure(page, "Costa", 26).get_by_role("link", name="Small charts").click()
    expect(page.locator(".pointed")).to_have_attribute("data-chart", "small-charts")
    expect(page.locator(".pointed")).to_be_in_viewport()
    expect(page.locator("#hint")).to_contain_text("Costa (2025), Figure 26")
    assert user.plot("small-charts", "plot.data.length") == 3 * 34

    page.go_back()
    figure(page, "Policarpo", 18).get_by_role("link", name="Density").click()
    expect(page.locator("#player-card.pointed").get_by_label("Show")).to_have_value("density")
    assert user.scenario()["study"] == "clusters"


def test_the_map_gains_the_layers_of_a_late_task_and_covers_no_chart(user):
    page = user.open("mobility").page
    scenario = {"study": "mobility", "region": "china-provinces", "network_analysis": True}
    page.goto(user.server.url + "/" + Panel(PLAYER, scenario, player={"layer": "strength"}).link())
    expect(page.locator(".pointed").get_by_label("Colour by")).to_have_value("strength")
    user.look_at("places")
    player, chart = (x.bounding_box() for x in (page.locator("#player-card"), user.card("places")))
    assert player["y"] + player["height"] <= chart["y"]


def test_an_outbreak_on_my_own_graph_asks_which_column_has_the_weights(user):
    rows = "from,to,day,minutes\nAna,Bia,1,500\nBia,Caio,2,500\nCaio,Davi,3,0\n"
    user.open("outbreak").choose("network", "Your own graph")
    upload = user.field("network.edges").locator("input[type=file]")
    upload.set_input_files({"name": "ward.csv", "mimeType": "text/csv", "buffer": rows.encode()})
    user.shows("People", "4")
    user.field("weighted").locator(".mantine-Switch-track").click()
    user.press("minutes")
    expect(user.page.locator("#notes")).to_contain_text("from the column “minutes”")
    expect(user.settle().card("infections")).to_contain_text("Caio")
    expect(user.card("infections")).not_to_contain_text("Davi")
