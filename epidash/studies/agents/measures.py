"""What a sweep of this study can measure, and its ready-made sweeps."""

from collections.abc import Sequence

from epidash.core.fields import Draft
from epidash.core.sweep_fields import log, preset
from epidash.i18n import tr
from epidash.studies.agents.schema import MODEL
from epidash.studies.compartmental import ensemble
from epidash.studies.compartmental.curves import curve_measures

PRESETS = {
    "movement": preset(
        tr("Against movement"),
        [log("step_size", 0.001, 0.3, 6)],
        ["final_size", "peak_infected"],
        replicates=10,
    ),
}


def summary_keys(draft: Draft) -> Sequence[str]:
    return (*curve_measures(MODEL), "effective_rate", *ensemble.MEASURES)
