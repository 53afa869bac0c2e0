"""The mean curves of many outbreaks, with their bands."""

import numpy as np
import pandas as pd

from epidash.sim import Array
from epidash.sim.outbreaks.runs import on_one_grid
from epidash.studies.compartmental.ensemble import spread_columns


def curve_tables(
    runs: pd.DataFrame, courses: Array, size: int, has_latency: bool
) -> dict[str, pd.DataFrame]:
    """`courses` has one for each of the `runs`. The protected are in none of the compartments."""
    times, counts = on_one_grid(runs["step"].to_numpy(), courses)
    stride = max(1, round(1 / times[1]))
    last = min(len(times), int(np.ceil(runs["last_day"].max() / times[1])) + 1)
    ever, onsets, recovered = (counts[:, row, :last] for row in range(3))
    means = {
        "S": size - runs["protected"].mean() - ever.mean(axis=0),
        **({"E": (ever - onsets).mean(axis=0)} if has_latency else {}),
        "I": (onsets - recovered).mean(axis=0),
        "R": recovered.mean(axis=0),
        "cumulative_infections": (ever - ever[:, :1]).mean(axis=0),
    }
    curves = {"day": times[:last], **means, **spread_columns("infected", onsets - recovered)}
    # By whole days, or by steps if those are longer.
    ends = np.arange(0, last - 1 + stride, stride)
    new = np.diff(ever[:, ends.clip(max=last - 1)]) / (stride * times[1])
    incidence = {"day": ends[1:] * times[1], "new_infections": new.mean(axis=0)}
    return {
        "curves": pd.DataFrame(curves),
        "incidence": pd.DataFrame(incidence | spread_columns("new_infections", new)),
    }
