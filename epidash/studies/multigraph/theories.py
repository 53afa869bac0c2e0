"""Each theory's threshold and localisation, beside the simulation's."""

import numpy as np
import pandas as pd

from epidash.messages import Message
from epidash.studies.multigraph.measures import theories_for
from epidash.studies.multigraph.schema import Multigraph

SIMULATION = "simulation"
_QUANTITIES = ("threshold", "ipr")


def theories_by_size(scenario: Multigraph, means: pd.DataFrame) -> pd.DataFrame:
    """`means` has a row for each size and kind of graph. Each ratio is to the simulation's."""
    rows = []
    for mean in means.to_dict("records"):
        for theory in (SIMULATION, *theories_for(scenario.process)):
            row = {"size": mean["size"], "graph": mean["graph"], "theory": theory}
            for name in _QUANTITIES:
                key = name if theory == SIMULATION else f"{name}_{theory}"
                value, simulated = (np.float64(mean.get(x, np.nan)) for x in (key, name))
                row |= {name: value, f"{name}_error": mean.get(f"{key}_error", np.nan)}
                row[f"{name}_over_simulated"] = value / (simulated or np.nan)
            rows.append(row)
    return pd.DataFrame(rows)


def theories_table(scenario: Multigraph, means: pd.DataFrame) -> pd.DataFrame:
    """At one size, with the theories' names. Here `ratio` is the simulation's over the theory's."""
    every = pd.DataFrame({"graph": scenario.graphs}).merge(means, how="left")
    table = theories_by_size(scenario, every)
    names = [Message(x) if x == SIMULATION else Message("theory", name=x) for x in table["theory"]]
    table = table.assign(theory=names, ratio=1 / table["threshold_over_simulated"])
    return table[["graph", "theory", *_QUANTITIES, "ratio"]]
