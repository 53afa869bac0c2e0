import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epidash
from epidash.errors import InputError
from epidash.forms.controls import describe
from epidash.forms.editing import apply_values
from epidash.scenarios.registry import STUDIES
from epidash.scenarios.sweep_grid import grid


def tied(tie, field="gamma", values=(0.1, 0.2), **fields):
    sweep = {"vary": {"field": field, "values": list(values)}, "tie": tie, "plot": "final_size"}
    return {"study": "population", "sweep": sweep, **fields}


def test_rates_tied_in_proportion_keep_r0_and_the_final_size():
    table = epidash.run(tied({"beta": "2.5 * gamma"}, days=900)).tables["sweep"]
    assert table["parameters.beta"].tolist() == [0.25, 0.5]
    assert table["r0"].tolist() == pytest.approx([2.5, 2.5])
    assert table["final_size"][0] == pytest.approx(table["final_size"][1], rel=1e-6)
    assert table["peak_day"][0] == pytest.approx(2 * table["peak_day"][1], rel=1e-4)


@settings(max_examples=15)
@given(st.integers(2, 10**6), st.floats(-2, -0.1))
def test_a_power_law_is_read_as_it_is_printed(size, power):
    formula = f"0.017·S^{power:.3f}".replace("-", "−")
    scenario = epidash.load(tied({"kappa": formula}, "initial.S", [size], model="fsir"))
    expected = 0.017 * size ** round(power, 3)
    assert grid(scenario).points[0].parameters["kappa"] == pytest.approx(expected, rel=1e-11)


def test_a_tie_reads_those_above_it_and_rounds_a_whole_number():
    point = grid(epidash.load(tied({"beta": "3 * γ", "days": "100 / β"}))).points[0]
    assert (point.parameters["beta"], point.days) == (0.3, 333)


@pytest.mark.parametrize(
    ("tie", "message"),
    [
        ({"gamma": "beta"}, r"tie\.0\.field: The sweep sets this input already"),
        ({"speed": "gamma"}, r"tie\.0\.field: Must be one of"),
        ({"beta": "2 * speed"}, "“speed” is not an input. Use any of .*gamma"),
        ({"beta": "2 * beta"}, "Cannot read beta"),
        ({"beta": "days", "days": "9"}, "Cannot read days"),
        ({"beta": "1 / (0.2 - gamma)"}, "At parameters.gamma = 0.2, this has no value"),
        ({"beta": "(0 - gamma) ^ 0.5"}, "this has no value"),
        ({"beta": "0 - gamma"}, r"tie\.0\.formula: At .* Must be at least 0"),
        ({"beta": "gamma *"}, r"tie\.0\.formula"),
        ({"beta": "open('x')"}, r"tie\.0\.formula"),
    ],
)
def test_a_bad_tie_is_refused(tie, message):
    with pytest.raises(InputError, match=message):
        epidash.run(tied(tie))


def test_the_form_adds_a_tie_and_marks_its_input_as_set_by_the_sweep():
    study, draft = STUDIES["population"], epidash.load(tied([])).as_draft()
    draft = apply_values(study, draft, {"sweep.tie": True})
    edits = {"sweep.tie.0.field": "parameters.beta", "sweep.tie.0.formula": "3 * gamma"}
    draft = apply_values(study, draft, edits)
    assert grid(epidash.load(draft)).points[1].parameters["beta"] == 0.6
    varied = {item.name for item in describe(study, draft) if item.varied}
    assert varied == {"parameters.beta", "parameters.gamma"}
