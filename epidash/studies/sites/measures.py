"""What a sweep of this study can measure, and its ready-made sweeps."""

from collections.abc import Sequence
from typing import Any

from epidash.core.fields import Draft
from epidash.core.sweep_fields import Preset, linear, listed, log, preset
from epidash.i18n import tr
from epidash.studies.compartmental import planning_results as planning
from epidash.studies.compartmental.curves import curve_measures
from epidash.studies.sites.schema import Sites


def _speed_sweep(label: str, *vary: Draft, **more: Any) -> Preset:
    fields: Draft = {"replicates": 10, "shortcuts": 0.1, "structure": False, "charted_site": None}
    return preset(label, list(vary), ["extinction_day", "advance_rate"], **fields | more)


PRESETS = {
    "shortcuts": _speed_sweep(tr("Against shortcuts p"), log("shortcuts", 0.001, 1, 10)),
    "coupling": _speed_sweep(
        tr("Against travel D"), log("coupling", 1e-4, 0.9, 7), listed("shortcuts", 0.1, 0.4, 1)
    ),
    "r0": _speed_sweep(tr("Against R₀"), linear("parameters.gamma", 0.3, 0.7, 9), against="r0"),
    "beta": _speed_sweep(
        tr("Against infection β"),
        linear("parameters.beta", 0.0016, 0.004, 9),
        transmission="density",
    ),
    "infected": _speed_sweep(
        tr("Against the first infected"),
        log("infected", 1, 500, 7),
        listed("shortcuts", 0.1, 0.4, 1),
    ),
}


def summary_keys(draft: Draft) -> Sequence[str]:
    own = ("extinction_day", "advance_rate", "duration")
    network = ("clustering", "path_length") if draft.get("structure") else ()
    model = Sites.model_in(draft)
    overall = (
        *curve_measures(model),
        *planning.summary_keys(model, draft, with_interventions=False),
    )
    return (*own, *overall, *network, "shortcut_count", "networks")
