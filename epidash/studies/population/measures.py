"""What a sweep of this study can measure, and its ready-made sweeps."""

from collections.abc import Sequence

from epidash.core.fields import Draft
from epidash.core.sweep_fields import linear, preset
from epidash.i18n import tr
from epidash.sim.well_mixed.runge_kutta import TABLEAUX
from epidash.studies.compartmental import ensemble
from epidash.studies.compartmental import planning_results as planning
from epidash.studies.compartmental.curves import curve_measures
from epidash.studies.population.schema import RANDOM, Population

PRESETS = {
    "beta": preset(
        tr("Against the infection rate"),
        [linear("parameters.beta", 0.05, 0.6, 23)],
        ["final_size", "peak_infected"],
        transmission="frequency",
        days=1000,
    ),
    "lockdown": preset(
        tr("A lockdown's start and strength"),
        [
            linear("interventions.0.start", 0, 60, 13),
            linear("interventions.0.factor", 0, 1, 11),
        ],
        ["final_size", "peak_infected"],
        style="heat_map",
        interventions=[{"parameter": "beta", "factor": 0.5, "start": 20, "end": None}],
    ),
}


def summary_keys(draft: Draft) -> Sequence[str]:
    model, method = Population.model_in(draft), draft.get("method", "auto")
    more = {
        ("endemic_infected",): model.endemic
        and all(draft.get(x) is None for x in ("ages", "vaccination", "seasonality")),
        ensemble.MEASURES: method in RANDOM,
        ("step",): method == "tau_leap",
        ("steps",): method not in (*RANDOM, "auto"),
        tuple(f"order_{name}" for name in TABLEAUX): draft.get("compare_methods"),
        ("close_contacts",): model.is_fractal,
        ("duration", "peak_incidence"): model.is_recursion,
        ("duration", "extinction_day"): model.is_fractal and not model.is_recursion,
    }
    extra = (key for keys, applies in more.items() if applies for key in keys)
    return (*curve_measures(model), "herd_immunity", *planning.summary_keys(model, draft), *extra)
