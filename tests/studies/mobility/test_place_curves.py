import base64

import numpy as np
import pytest

import epidash
from epidash.core.animation import TOP_LEVEL
from epidash.errors import InputError
from epidash.views.mobility.map_layers import encode_map


def run(**fields):
    return epidash.run({"study": "mobility", "days": 20, **fields})


def test_the_curves_of_all_places_add_up_to_the_regions():
    result = run(infected={"*": 1, "betim": 5}, place_curves={"show": ["I", "population"]})
    table = result.tables["each_place"]
    totals, whole = table.groupby("day")["I"].sum(), result.tables["curves"].set_index("day")["I"]
    assert totals[[0, 10, 20]].tolist() == pytest.approx([38, *whole[[10, 20]]], rel=1e-4)
    people = table.groupby("place", observed=True)["population"].last().to_numpy()
    assert people == pytest.approx(result.tables["places"]["population"].to_numpy(), rel=1e-5)


def test_chosen_places_keep_their_order_and_a_stranger_is_refused():
    table = run(place_curves={"places": ["sabara", 3106705]}).tables["each_place"]
    assert table["place"].unique().tolist() == ["Sabará", "Betim"]
    with pytest.raises(InputError, match=r"place_curves.places.*Atlantis"):
        run(place_curves={"places": ["Atlantis"]})


def test_the_map_has_each_network_measure_on_each_day():
    result = run(flows="dirichlet", days=3, network_analysis=True)
    layers, table = encode_map(result)["ownLayers"], result.tables["place_measures"]
    assert [layer["name"] for layer in layers] == list(table)[2:]
    for layer in layers:
        rows = np.frombuffer(base64.b64decode(layer["daily"]["levels"]), "<u2").reshape(-1, 34)
        values = layer["top"] * (rows[layer["daily"]["rows"]].ravel() / (TOP_LEVEL - 1)) ** 2
        assert values == pytest.approx(table[layer["name"]].to_numpy(), abs=1e-4 * layer["top"])
