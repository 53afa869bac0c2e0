"""What a sweep of this study can measure, and its ready-made sweeps."""

from collections.abc import Sequence

from epidash.core.fields import Draft
from epidash.core.sweep_fields import linear, log, preset
from epidash.i18n import tr

PREFIXES = {"none": "unvaccinated", **{x: x for x in ("random", "degree", "acquaintance")}}
"""Of each strategy's summary keys, where they are compared."""
PRESETS = {
    "beta": preset(
        tr("Against the infection rate"),
        [log("beta", 0.005, 0.5, 15)],
        ["large_outbreak_chance", "attack_rate"],
        trace=False,
    ),
    "coverage": preset(
        tr("Each strategy against its coverage"),
        [linear("coverage", 0, 0.5, 11)],
        ["random_attack_rate", "acquaintance_attack_rate", "degree_attack_rate"],
        compare_strategies=True,
        trace=False,
    ),
}


def summary_keys(draft: Draft) -> Sequence[str]:
    compared = PREFIXES.values() if draft.get("compare_strategies") else ()
    return (
        *("large_outbreak_chance", "large_attack_rate", "large_peak_infected", "large_peak_day"),
        *("attack_rate", "final_size", "r0", "transmissibility"),
        *("percolation_chance", "percolation_attack_rate"),
        *(f"{prefix}_{name}" for prefix in compared for name in ("attack_rate", "chance")),
        *("doses", "replicates", "vertices", "edges", "largest_degree", "components"),
    )
