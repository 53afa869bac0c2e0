import pytest
from hypothesis import given
from hypothesis import strategies as st

from epidash.forms.editing import read_number, readings_of
from epidash.i18n import catalogue, join, languages, tr, trn
from epidash.i18n.languages import translated
from tools import translations

PORTUGUESE = languages.named("pt-BR")


@pytest.fixture(scope="module")
def template():
    return translations.extracted()


@pytest.mark.parametrize("tag", catalogue.tags())
def test_a_catalogue_is_complete_and_current(tag, template):
    found = list(translations.faults(translations.load(tag), template))
    assert found == [], "Run: python -m tools.translations"


def test_a_missing_stale_or_mismatched_translation_is_found(template):
    own = translations.load("pt-BR")
    own["Peak"].string = ""
    own["Day {day}"].string = "Dia {dia}"
    own["Run"].flags.add("fuzzy")
    own.add("No page says this", "Nenhuma página diz isto")
    kinds = sorted(x.partition(":")[0] for x in translations.faults(own, template))
    assert kinds == ["marked fuzzy", "missing", "placeholders differ", "stale"]


def test_a_third_language_is_one_more_catalogue(tmp_path, monkeypatch):
    header = 'msgid ""\nmsgstr "Language: de\\nContent-Type: text/plain; charset=utf-8\\n"\n'
    (tmp_path / "de.po").write_text(header + '\nmsgid "Day {day}"\nmsgstr "Tag {day}"\n')
    monkeypatch.setattr(catalogue, "FOLDER", tmp_path)
    monkeypatch.setattr(catalogue, "tags", catalogue.tags.__wrapped__)
    german = languages.named("de-AT")
    assert (languages.offered(), german.name) == (["en", "de"], "Deutsch")
    assert german.translate(join("; ", [tr("Day {day}", day=2.5), tr("Peak")])) == "Tag 2,5; Peak"


def test_plurals_numbers_and_a_users_own_words():
    def said(count):
        return translated(trn("1 municipality", "{count:,} municipalities", count))

    with languages.reading_in(PORTUGUESE):
        assert [said(1), said(5570)] == ["1 município", "5.570 municípios"]
        assert translated(tr("Data of {name}", name="Peak 1.5 {x}")) == "Dados de Peak 1.5 {x}"
    assert said(5570) == "5,570 municipalities"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("0,25", 0.25), ("0.25", 0.25), ("1,250", 1.25), ("1.234,5", 1234.5), ("1.000", 1000),
     ("1.250.000", 1_250_000), ("1 / 2,5", 0.4), ("2,5e-3", 0.0025), ("1.250", "1.250")],
)  # fmt: skip
def test_a_number_typed_in_portuguese(typed, meant):
    with languages.reading_in(PORTUGUESE):
        assert read_number(typed) == meant
        assert readings_of(typed) == (("1250", "1,25") if meant == typed else ())


@given(st.decimals(0, 10**6, places=3).map(float), st.sampled_from(languages.offered()))
def test_what_a_box_shows_is_read_back_without_a_question(number, tag):
    with languages.reading_in(language := languages.named(tag)):
        shown = language.number(repr(number))
        assert read_number(shown) == number and not readings_of(shown)
