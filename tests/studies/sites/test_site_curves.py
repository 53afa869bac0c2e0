import numpy as np
import pytest

import epidash
from epidash.errors import InputError
from epidash.forms.editing import apply_values
from epidash.jobs.job import Job
from epidash.scenarios.registry import STUDIES

RING = {"study": "sites", "sites": 61, "shortcuts": 0.1, "coupling": 0.01}


def test_each_chosen_site_peaks_when_the_solver_says_and_keeps_its_people():
    wish = {"places": [45, 30, "07"], "show": ["I", "population"]}
    result = epidash.run(RING | {"place_curves": wish})
    table, sites = result.tables["each_place"], result.tables["sites"].loc[[45, 30, 7]]
    ill = table.set_index("day").groupby("place", observed=True)["I"]
    assert ill.max().tolist() == pytest.approx(sites["peak_infected"].tolist(), rel=2e-3)
    assert ill.idxmax().tolist() == pytest.approx(sites["peak_day"].tolist(), abs=0.1)
    assert table["population"].to_numpy() == pytest.approx(1000, rel=1e-5)
    names = [trace.name for trace in result.figure("each-place-2").data]
    assert names == ["Site 45", "Site 30", "Site 7"]
    assert epidash.load(result.link).place_curves.places == ("45", "30", "7")


def test_all_the_sites_add_up_to_the_totals_and_leave_the_numbers_as_they_were():
    plain = epidash.run(RING)
    scenario = epidash.load(RING | {"place_curves": {}})
    assert Job(scenario).finished_tasks == 1
    result = epidash.run(scenario)
    assert result.summary == plain.summary
    total = result.tables["each_place"].groupby("day")["infected"].sum()
    own = np.interp(total.index, plain.tables["curves"]["day"], plain.tables["curves"]["I"])
    assert total.to_numpy() == pytest.approx(own, abs=2e-3 * own.max())


def test_small_charts_of_too_many_sites_say_that_they_are_a_sample():
    result = epidash.run(RING | {"place_curves": {"layout": "small", "show": ["S", "I"]}})
    figure = result.figure("small-charts")
    assert len(figure.data) == 2 * len(figure.layout.annotations) == 62
    assert "Site 30" in [x.text for x in figure.layout.annotations]
    assert any("31 evenly spaced sites of the 61" in note for note in result.notes)


@pytest.mark.parametrize(
    ("wish", "message"),
    [
        ({"places": [61]}, "place_curves.places: Must be sites from 0 to 60, not “61”"),
        ({"places": ["Betim"]}, "Must be sites from 0 to 60"),
        ({"show": "E"}, "place_curves.show: Must be among infected, population"),
        ({"show": []}, "Choose what the curves show"),
        ({"places": list(range(49)), "layout": "small"}, "at most 48"),
    ],
)
def test_a_bad_wish_is_refused(wish, message):
    with pytest.raises(InputError, match=message):
        epidash.load(RING | {"place_curves": wish})


def test_the_form_lets_go_of_sites_and_compartments_that_are_gone():
    wish = {"places": [50], "show": ["E"]}
    draft = epidash.load(RING | {"model": "seir", "place_curves": wish}).as_draft()
    edited = epidash.load(apply_values(STUDIES["sites"], draft, {"sites": "21", "model": "sir"}))
    assert (edited.place_curves.places, edited.place_curves.show) == ((), ("infected",))
