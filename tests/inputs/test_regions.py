import itertools

import numpy as np
import pandas as pd
import pytest

from epidash.errors import InputError
from epidash.inputs.regions import bundled_region
from epidash.paths import bundled

RMBH = bundled_region("rmbh")


def test_rmbh_has_its_census_population():
    assert (len(set(RMBH.names)), RMBH.populations.sum()) == (34, 5_128_282)


def test_each_outline_has_about_its_official_area():
    official = pd.read_csv(bundled("data") / "rmbh-municipalities.csv", index_col="name")[
        "area_km2"
    ]
    areas = []
    for (outline,) in RMBH.outlines:
        x, y = outline[:, 0] * 111.3 * np.cos(np.radians(19.9)), outline[:, 1] * 110.7
        areas.append((x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2)
    assert sum(areas) == pytest.approx(official.sum(), rel=0.02)
    # The smallest places are simplified to three or four corners, which says little of their area.
    ratios = (areas / official[list(RMBH.names)])[official > 50]
    assert ratios.tolist() == pytest.approx([1] * 31, rel=0.35)


def test_84_pairs_share_a_border():
    corners = [set(map(tuple, outline.tolist())) for (outline,) in RMBH.outlines]
    pairs = [
        [a, b] for a, b in itertools.combinations(range(34), 2) if len(corners[a] & corners[b]) > 1
    ]
    assert len(pairs) == 84 and sorted(RMBH.borders.tolist()) == pairs


def test_belo_horizonte_is_where_it_should_be():
    assert RMBH.centres[RMBH.find("3106200")] == pytest.approx([-43.95, -19.91], abs=0.03)


@pytest.mark.parametrize("spelling", ["Sabará", "sabara", " SABARÁ ", "Sabara\u0301", "3156700"])
def test_a_place_is_found_by_any_spelling_or_its_code(spelling):
    assert RMBH.names[RMBH.find(spelling)] == "Sabará"


def test_an_unknown_place_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean Contagem"):
        RMBH.find("Contajem")


def test_chinas_provinces_are_found_in_either_language_and_border_the_right_ones():
    region = bundled_region("china-provinces")
    hubei = region.find("湖北")
    assert hubei == region.find("hubei") == region.find("420000") and len(region.names) == 31
    beside = {region.names[a + b - hubei] for a, b in region.borders if hubei in (a, b)}
    assert beside == {"Anhui", "Chongqing", "Henan", "Hunan", "Jiangxi", "Shaanxi"}
