"""Theories against size, and growth from one seed."""

import numpy as np
import pytest
from pytest import approx

import epidash

BRIEF = {"study": "multigraph", "rates": [0.4], "average_time": 10, "relax_time": 1, "growth": True}


@pytest.mark.parametrize(("process", "pairs"), [("sis", 1 / 4), ("contact", 5 / 4)])
def test_each_theory_at_each_size_of_a_regular_graph(process, pairs):
    fields = {"network": {"kind": "regular", "degree": 5}, "sizes": [60, 200], "localisation": True}
    result = epidash.run(
        {"study": "multigraph", "process": process, "average_time": 5000, **fields}
    )
    table = result.tables["theories_by_size"].set_index(["theory", "size"]).sort_index()
    simulated = result.tables["scaling"]["threshold"].to_numpy()
    assert table.loc["pqmf", "threshold"].tolist() == approx([pairs] * 2)
    assert table.loc["pqmf", "threshold_over_simulated"].tolist() == approx(pairs / simulated)
    assert table.loc["qmf", "ipr"].tolist() == approx([1 / 60, 1 / 200])
    assert ("phmf" in table.index) == (process == "contact")


def test_one_seed_on_a_square_lattice_grows_as_directed_percolation():
    fields = {"growth_centre": 1.6488 / 4, "growth_time": 100, "growth_runs": 2500}
    result = epidash.run(BRIEF | {"network": {"kind": "lattice", "size": 4900}, **fields})
    last = result.tables["growth"].groupby("side")["infected"].last()
    assert result.summary["growth_exponent"] == approx(0.23, abs=0.06)
    assert 2 * last["below"] < last["at"] < last["above"] / 2


@pytest.mark.parametrize("fields", [{}, {"process": "sirs"}, {"method": "field"}])
def test_a_seed_that_cannot_spread_is_not_kept_alive(fields):
    growth = {"growth_centre": 1e-9, "growth_time": 3, "growth_runs": 1500}
    table = epidash.run(BRIEF | {"network": {"size": 50}, **growth, **fields}).tables["growth"]
    assert table["infected"].to_numpy() == approx(np.exp(-table["time"].to_numpy()), abs=0.045)
    assert table["surviving"].equals(table["infected"])
