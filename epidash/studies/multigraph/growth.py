"""The spread from one infected vertex, left to die out or to grow."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epidash.core.task import Output
from epidash.sim import Checkpoint
from epidash.sim.fitting import power_laws
from epidash.sim.thresholds import quasi_stationary
from epidash.studies.multigraph.runs import SIDES, Simulation

FIRST_TIME, TIMES = 0.5, 28
FITTED_SPAN = 20
"""The exponent is from the last times, which span this factor."""


class Growth(Simulation):
    duration: float
    runs: int

    def run(self, checkpoint: Checkpoint) -> Output:
        times, graph = np.geomspace(FIRST_TIME, self.duration, TIMES), self.draw.graph(checkpoint)
        sums = quasi_stationary.growth(
            graph, self.rules, times, self.runs, self.events("growth"), checkpoint
        )
        mean, square, surviving = sums / self.runs
        error = np.sqrt(np.maximum(square - mean**2, 0) / (self.runs - 1))
        return {"growth": np.array([times, mean, error, surviving])}


def table_of(rates: Sequence[float], outputs: Sequence[Output], size: int) -> pd.DataFrame:
    """Means are over all runs, those that have died out included."""
    columns = ["time", "infected", "infected_error", "surviving"]
    each = (
        pd.DataFrame(output["growth"].T, columns=columns).assign(side=side, rate=rate)
        for side, rate, output in zip(SIDES, rates, outputs, strict=True)
    )
    table = pd.concat(each, ignore_index=True)[["side", "rate", *columns]]
    return table.assign(density=table["infected"] / size)


def fitted_rows(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["side"] == "at") & (table["time"] >= table["time"].max() / FITTED_SPAN)]


def exponent_of(table: pd.DataFrame) -> float:
    rows = fitted_rows(table)
    if not rows["infected"].all():
        return np.nan
    return power_laws.fit(rows["time"].to_numpy(), rows["infected"].to_numpy()).exponent
