"""What a sweep of this study can measure, and its ready-made sweeps."""

from collections.abc import Sequence

from epidash.core.fields import Draft
from epidash.core.sweep_fields import linear, log, preset
from epidash.i18n import tr
from epidash.studies.compartmental import ensemble
from epidash.studies.compartmental import planning_results as planning
from epidash.studies.compartmental.curves import curve_measures
from epidash.studies.compartmental.metapopulation import TRAVEL
from epidash.studies.mobility import bed_demand
from epidash.studies.mobility.regions import BAIDU
from epidash.studies.mobility.schema import Mobility

PRESETS = {
    "restriction": preset(
        tr("A travel ban's start and strength"),
        [linear("interventions.0.start", 0, 30, 7), log("interventions.0.factor", 0.001, 1, 4)],
        ["peak_day", "final_size"],
        interventions=[{"parameter": TRAVEL, "factor": 0.1, "start": 10, "end": None}],
        network_analysis=False,
    ),
}


def summary_keys(draft: Draft) -> Sequence[str]:
    more = {
        ("case_correlation", "population_correlation"): draft.get("region") == BAIDU,
        (*ensemble.MEASURES, "step"): draft.get("method") == "tau_leap",
        bed_demand.SUMMARY_KEYS: Mobility.counts_beds(draft),
    }
    extra = (key for keys, applies in more.items() if applies for key in keys)
    own = ("places_reached", "arrival_correlation", "largest_drift", "daily_trips", "places")
    model = Mobility.model_in(draft)
    return (*curve_measures(model), *planning.summary_keys(model, draft), *extra, *own)
