"""Each reader gets their own language, over one scenario and one cached result."""

import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import epidash
from epidash import cli
from epidash.errors import InputError
from epidash.i18n import languages
from epidash.scenarios import export
from epidash.scenarios.link import full_link
from epidash.web.server import create_app
from epidash.web.serving import holding_page
from tests.i18n.vocabulary import english_in

EARLY = {"study": "population", "days": 10, "start_date": "2020-03-01"}
RISING = "Os casos ainda sobem no dia 10, e o verdadeiro pico vem depois."
BRAZILIAN = {"Accept-Language": "pt-BR,pt;q=0.9,en;q=0.8"}


@pytest.fixture
def server():
    return create_app(prepare=False).server


def test_two_visitors_share_a_link_and_a_result_but_no_words(server):
    def visit(headers):
        request = {"address": full_link(EARLY)}
        return server.test_client().post("/_answer", json=request, headers=headers).json

    english, portuguese = visit({}), visit(BRAZILIAN)
    assert portuguese["cached"] and portuguese["view"]["notes"] == [RISING]
    assert (portuguese["link"], portuguese["draft"]) == (english["link"], english["draft"])
    with ThreadPoolExecutor(4) as pool:
        views = [x["view"] for x in pool.map(visit, [{}, BRAZILIAN] * 6)]
    assert views == [english["view"], portuguese["view"]] * 6


def test_http_is_english_unless_its_address_asks(server):
    client, wrong = server.test_client(), EARLY | {"days": -1.5}
    usual = client.post("/api/runs", json=wrong, headers=BRAZILIAN).json
    asked = client.post("/api/runs?language=pt-BR", json=wrong).json
    assert usual["problems"][0]["field"] == asked["problems"][0]["field"] == "days"
    assert usual["error"].startswith("days: Must") and asked["error"].startswith("days: Deve")
    assert "-1,5" in asked["error"]


def test_python_keeps_keys_and_columns_and_translates_the_rest(tmp_path):
    english, result = epidash.run(EARLY), epidash.run(EARLY, language="pt-BR")
    assert result.notes == (RISING,) and result.summary.keys() == english.summary.keys()
    assert result.figure().layout.yaxis.title.text == "Pessoas"
    assert english.figure().layout.yaxis.title.text == "People"
    result.save(tmp_path)
    saved = pd.read_csv(tmp_path / "curves.csv", sep=";", decimal=",")
    pd.testing.assert_frame_equal(saved, english.tables["curves"], check_dtype=False)
    assert epidash.load(tmp_path / "scenario.json") == english.scenario
    with pytest.raises(InputError, match="days: Deve"):
        epidash.run(EARLY | {"days": -1}, language="pt")
    with pytest.raises(InputError, match="Choose from en, pt-BR"):
        epidash.run(EARLY, language="xx")


def test_a_zip_keeps_accents_and_guards_formulas_for_a_brazilian_spreadsheet():
    result = epidash.run({"study": "mobility", "days": 5})
    with languages.reading_in(languages.named("pt-BR")):
        places = zipfile.ZipFile(io.BytesIO(export.zipped(result))).read("places.csv")
        mixed = export.csv_text(pd.DataFrame({"a": ["=1;2", -0.5]}))
    assert places.startswith(b"\xef\xbb\xbfplace;") and "\nSabará;" in places.decode()
    assert mixed == 'a\n"\'=1;2"\n-0,5\n'


def test_the_command_takes_a_language(tmp_path, capsys):
    (scenario := tmp_path / "early.json").write_text(json.dumps(EARLY))
    report = tmp_path / "report.html"
    assert cli.main(["run", str(scenario), "--report", str(report), "--language", "pt-BR"]) == 0
    said = capsys.readouterr()
    assert f"Nota: {RISING}" in said.err and "peak_infected" in json.loads(said.out)
    prose = report.read_text("utf-8").split("<main>")[1].split("<pre>")[0]
    assert "Para reproduzir" in prose and "Time span" not in prose
    assert cli.main(["--language", "pt", "run", str(tmp_path / "none.json")]) == 2
    assert "Não foi possível ler" in capsys.readouterr().err


def test_the_holding_page_is_translated():
    page = holding_page(languages.named("pt-BR")).decode()
    assert 'lang="pt-BR"' in page and not english_in(page.split("<h1>")[1].split("<p ")[0])


def test_countries_are_in_the_order_of_the_readers_language(server):
    def order(headers):
        request = {"address": full_link(EARLY | {"ages": {"country": "BRA"}})}
        page = server.test_client().post("/_answer", json=request, headers=headers).text
        return sorted(["DEU", "FRA", "ZAF"], key=lambda code: page.rindex(f'"{code}"'))

    assert order({}) == ["FRA", "DEU", "ZAF"]
    assert order(BRAZILIAN) == ["ZAF", "DEU", "FRA"]
