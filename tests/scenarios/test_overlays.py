import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import epidash
from epidash.errors import InputError
from epidash.scenarios import export
from epidash.sim.thinning import telling_points
from tests.scenarios.test_comparison import FAST, SLOW, compare

RING = {"study": "sites", "sites": 21, "shortcuts": 0, "coupling": 0.01}
GRAPH = {"study": "multigraph", "network": {"size": 300}, "average_time": 50, "rates": [0.2, 0.4]}


def swept(overlay, field="beta", values=(0.3, 0.5), base=SLOW):
    return base | {"sweep": {"vary": {"field": field, "values": list(values)}, "overlay": overlay}}


def test_each_orbit_of_the_phase_plane_keeps_its_own_constant():
    table = epidash.run(swept("phase_plane")).tables["overlay_1"]
    assert table["parameters.beta"].unique().tolist() == [0.3, 0.5]
    for beta, orbit in table.groupby("parameters.beta"):
        constant = orbit["y"] + orbit["x"] - 10_000 * 0.1 / beta * np.log(orbit["x"])
        assert np.ptp(constant) < 0.1 < np.ptp(orbit["y"]) / 1000


def test_a_curve_from_any_table_is_the_single_runs_own_and_comes_back_from_the_cache(tmp_path):
    draft = swept([{"table": "curves", "x": "R", "y": "I"}, "incidence"])
    result, single = epidash.run(draft), epidash.run(FAST).tables
    own, daily = (result.tables[f"overlay_{x}"].query("point == 1") for x in (1, 2))
    assert own[["x", "y"]].to_numpy().tolist() == single["curves"][["R", "I"]].to_numpy().tolist()
    assert daily["y"].tolist() == single["incidence"]["new_infections"].tolist()
    assert epidash.run(result.link).tables["overlay_1"].equals(result.tables["overlay_1"])
    assert [trace.name for trace in result.figure("overlay-2").data] == ["β = 0.3", "β = 0.5"]
    export.save(result, tmp_path / "out")
    assert (tmp_path / "out" / "overlay_2.csv").exists()


def test_graphs_overlay_their_fluctuations_and_their_degrees():
    draft = swept(["susceptibility", "degrees"], "network.exponent", (2.3, 3), GRAPH)
    tables = epidash.run(draft).tables
    rates = epidash.run(GRAPH | {"network": {"size": 300, "exponent": 3}}).tables["rates"]
    assert tables["overlay_1"].query("point == 1")["y"].tolist() == rates["susceptibility"].tolist()
    lowest = tables["overlay_2"].query("x == 3")["y"].tolist()
    shares = [3**-x / sum(k**-x for k in range(3, 50)) for x in (2.3, 3)]
    assert lowest == pytest.approx(shares, abs=0.08)


@pytest.mark.parametrize(
    ("overlay", "note"),
    [
        ({"table": "nope", "x": "day", "y": "I"}, "There is no table “nope”"),
        ({"table": "curves", "x": "day", "y": "Z"}, "no such column as “Z”"),
        ({"table": "curves", "x": "day", "y": "I", "by": "S"}, "The limit is 50"),
    ],
)
def test_a_curve_that_the_runs_lack_is_said_to_be_missing(overlay, note):
    result = epidash.run(swept(overlay))
    assert "overlay_1" not in result.tables and any(note in x for x in result.notes)


@pytest.mark.parametrize(
    ("draft", "message"),
    [
        (swept("degrees"), r"overlay\.0\.curve: Must be one of infected, incidence"),
        (swept("compartment.E"), "not “compartment.E”"),
        (swept({"table": "curves", "x": "day"}), r"overlay\.0\.y: Name one of"),
        (swept("infected", values=np.linspace(0.1, 1, 65).tolist()), "at most 64 points"),
        (compare(town=SLOW) | {"overlay": "nope"}, r"overlay\.0\.curve: Must be one of"),
    ],
)
def test_a_bad_overlay_is_refused(draft, message):
    with pytest.raises(InputError, match=message):
        epidash.load(draft)


def test_a_comparison_overlays_runs_and_sweeps_together_and_names_a_pin_without_the_curve():
    pins = compare(one=FAST, many=swept("phase_plane"), graph=GRAPH)
    result = epidash.run(pins | {"overlay": "phase_plane"})
    lines = result.figure("pins-overlay-1").data
    assert [x.name for x in lines] == ["one", "many, β = 0.3", "many, β = 0.5"]
    assert lines[0].y.tolist() == lines[2].y.tolist() != lines[1].y.tolist()
    assert any(x.startswith("graph: There is no curve") for x in result.notes)


def test_a_comparison_draws_the_charted_site_and_says_so():
    result = epidash.run(compare(all=RING, far=RING | {"charted_site": 0}))
    curves = result.tables["curves"].set_index("day").groupby("pin")["infected"]
    site = epidash.run(RING).tables["sites"].iloc[0]
    assert curves.max()["far"] == pytest.approx(site["peak_infected"], rel=2e-3)
    assert curves.idxmax()["far"] == pytest.approx(site["peak_day"], abs=0.1)
    assert [x.name for x in result.figure("curves").data] == ["all", "far, site 0"]
    assert any("those of site 0" in x for x in result.notes)


def test_sweeps_with_different_outcomes_share_a_chart_of_each():
    def sweep(plot, gamma):
        vary = {"field": "beta", "values": [0.4, 0.6]}
        return SLOW | {"parameters": {"gamma": gamma}, "sweep": {"vary": vary, "plot": plot}}

    result = epidash.run(compare(a=sweep("r0", 0.1), b=sweep("peak_day", 0.2)))
    first, second = result.figure("sweeps"), result.figure("sweeps-2")
    assert np.concatenate([x.y for x in first.data]) == pytest.approx([4, 6, 2, 3])
    assert len(second.data) == 2 and "day" in second.layout.yaxis.title.text.lower()


def test_fits_are_drawn_over_their_shared_data_and_unlike_ones_are_not_ranked():
    sir, binned = {"study": "fit"}, {"study": "fit", "loss": "least_squares", "bin": 2}
    alike = epidash.run(compare(sir=sir, seir=sir | {"model": "seir"}))
    assert [x.name for x in alike.figure("fits").data] == ["Data", "sir", "seir"]
    assert not any("AIC does not say" in x for x in alike.notes)
    assert "AIC does not say" in epidash.run(compare(sir=sir, binned=binned)).notes[0]


@given(arrays(float, st.integers(1, 300), elements=st.floats(-1e9, 1e9)), st.integers(5, 50))
def test_a_thinned_curve_keeps_its_ends_and_its_extremes(values, most):
    kept = telling_points(np.arange(len(values), dtype=float), values, most)
    assert len(kept) <= most and (np.diff(kept) > 0).all()
    assert {0, len(values) - 1, values.argmin(), values.argmax()} <= set(kept)
