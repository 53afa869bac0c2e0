"""What a sweep of this study can measure, and its ready-made sweeps."""

from collections.abc import Sequence
from typing import Any

from epidash.core.fields import Draft
from epidash.core.measures import SCALING_SYMBOLS, THEORIES
from epidash.core.sweep_fields import linear, log, preset
from epidash.i18n import tr

COUNTS = ("vertices", "edges", "largest_degree", "components", "vertices_measured", "networks")
_BRIEF: Draft = {"animate": False, "localisation": False, "sizes": None, "rates": None}
PRESETS = {
    "exponent": preset(
        tr("Against the degree exponent"),
        [linear("network.exponent", 2.2, 3.4, 5)],
        ["threshold", "threshold_pqmf"],
        **_BRIEF,
    ),
    "waning": preset(
        tr("Against the waning of immunity"),
        [log("waning", 0.1, 10, 5)],
        ["threshold", "threshold_pqmf"],
        process="sirs",
        **_BRIEF,
    ),
}


def summary_keys(draft: Draft) -> Sequence[str]:
    theories, localisation = theories_for(draft.get("process")), draft.get("localisation")
    each = [
        *("threshold", *(f"threshold_{name}" for name in theories), "second_threshold"),
        *("susceptibility", "density", "rate", "critical_density", "correlation_time"),
        *(["ipr"] if localisation else []),
        *(f"ipr_{name}" for name in theories),
        *(f"exponent_{name}" for name in scaled_quantities(localisation) if draft.get("sizes")),
    ]
    simple = [f"{key}_simple" for key in each if draft.get("graph") == "both"]
    return (*each, *simple, *(["growth_exponent"] if draft.get("growth") else []), *COUNTS)


def theories_for(process: Any) -> list[str]:
    return [name for name in THEORIES if process == "contact" or not name.startswith("phmf")]


def scaled_quantities(localisation: Any) -> list[str]:
    return [name for name in SCALING_SYMBOLS if localisation or name != "ipr"]
