"""A fit's background, its rivals' curves and its waves."""

import numpy as np
import pytest

import epidash


@pytest.fixture
def two_waves(tmp_path):
    rates, later = {"kappa": 4e-4, "q": 0.3}, {"size": 2500, "kappa": 2e-4, "q": 0.8, "start": 130}
    made = {"study": "population", "model": "fsi", "parameters": rates, "initial": {"S": 3000}}
    table = epidash.run(made | {"groups": [later], "background": 3, "days": 220}).tables[
        "incidence"
    ]
    table.rename(columns={"new_infections": "cases"}).to_csv(
        path := tmp_path / "x.csv", index=False
    )
    data = {"file": str(path), "kind": "incidence"}
    return {
        "study": "fit",
        "data": data,
        "model": "fsi",
        "groups": 2,
        "shared_q": False,
        "loss": "poisson",
    }


def test_the_groups_and_the_background_add_up_and_each_wave_has_its_q(two_waves):
    tables = epidash.run(two_waves).tables
    curve = tables["curve"]
    parts = curve[["group_1", "group_2", "background"]].sum(axis=1)
    assert parts.to_numpy() == pytest.approx(curve["fitted"].to_numpy())
    assert curve["background"].iloc[0] == pytest.approx(3, rel=0.1)
    assert tables["waves"]["q"].tolist() == pytest.approx([0.3, 0.8], abs=0.08)
    assert epidash.run(two_waves | {"waves": [215]}).tables["groups"]["wave"].tolist() == [1, 1]


def test_a_rivals_curve_is_that_of_its_own_fit():
    rivals = epidash.run({"study": "fit", "model": "seir", "compare_models": True}).tables["rivals"]
    alone = epidash.run({"study": "fit", "model": "sir"}).tables["curve"]
    assert rivals["model"].nunique() == 3
    assert np.allclose(rivals.loc[rivals["model"] == "SIR", "fitted"], alone["fitted"], rtol=1e-3)
