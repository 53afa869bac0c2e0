"""Many random runs of one scenario, in batches, and what they show together."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from epidash.core.fields import FieldError, control
from epidash.core.task import Output
from epidash.i18n import tr
from epidash.messages import Message
from epidash.sim import Array, Checkpoint, part_of
from epidash.sim.compartments.model import Model
from epidash.sim.compartments.trajectory import sample_days
from epidash.sim.well_mixed.stochastic import Run
from epidash.studies.compartmental.outbreak_size import first_cases, people_infected

RUNS_IN_BANDS = 500
RUNS_SHOWN = 5
MINOR_SHARE = 0.1
_SUM = "sum_of_"
QUANTILES = {"2.5": 0.025, "25": 0.25, "median": 0.5, "75": 0.75, "97.5": 0.975}


MEASURES = ("early_extinction", "replicates")


def replicates_field(default: int, most: int, advanced: bool = False) -> Any:
    return Field(
        default,
        ge=1,
        le=most,
        title="Runs",
        description="Each has its own luck. The numbers are means over them.",
        json_schema_extra=control(slider=(1, 1000), log=True, advanced=advanced),
    )


def check_whole_people(field: str, counts: Mapping[str, float]) -> None:
    for name, people in counts.items():
        if people % 1:
            raise FieldError(f"{field}.{name}", tr("Must be a whole number for a random run."))


def batches(replicates: int, size: int) -> list[tuple[int, int]]:
    """The first run and the count of each batch. More replicates keep the full batches.

    >>> batches(5, size=2)
    [(0, 2), (2, 2), (4, 1)]
    """
    return [(first, min(size, replicates - first)) for first in range(0, replicates, size)]


def megabytes(batch_count: int, replicates: int, days: int, model: Model) -> float:
    """Every batch's sums are kept, and the first runs' own curves, with room to sort them."""
    curves = batch_count * (len(model.compartments) + 1) + 8 * min(replicates, RUNS_IN_BANDS)
    return 8e-6 * curves * len(sample_days(days))


def run_batch(
    simulate: Callable[[int, Checkpoint], Run],
    first: int,
    count: int,
    model: Model,
    checkpoint: Checkpoint,
    describe: Callable[[Run], Output] = lambda run: {"curves": run.curves},
) -> Output:
    """Each run's ends and peak, the first runs' own curves, and sums of what `describe` gives."""
    sums: dict[str, Any] = {}
    finals, peaks, kept = [], [], []
    counted = np.zeros((2, len(model.compartments) + 1))
    counted[0, model.infected_rows] = counted[1, -1] = 1
    for done in range(count):
        run = simulate(first + done, part_of(checkpoint, done, count))
        described = describe(run)
        for key, value in described.items():
            sums[key] = sums[key] + value if done else value
        curves, peak = described["curves"], run.peak
        finals.append(curves[:, -1].copy())
        peaks.append(peak)
        if first + done < RUNS_IN_BANDS:
            kept.append(counted @ curves)
    own = np.array(kept).reshape(-1, 2, sums["curves"].shape[1])
    own = own.astype(np.float32) if own.max(initial=0) < 2**24 else own
    totals = {_SUM + key: np.asarray(x) for key, x in sums.items()}
    return {**totals, "finals": np.array(finals), "peaks": np.array(peaks), "own": own}


def spread_columns(stem: str, runs: Array) -> dict[str, Array]:
    """The quantiles of runs × days, and the first few runs."""
    bands = zip(QUANTILES, _quantiles(runs, np.array([*QUANTILES.values()])), strict=True)
    shown = ((f"run_{number}", run) for number, run in enumerate(runs[:RUNS_SHOWN], start=1))
    return {f"{stem}_{name}": x for name, x in (*bands, *shown)}


def _quantiles(runs: Array, shares: Array) -> Array:
    """As `np.quantile` along the runs, which takes several times as long as this one sort."""
    ordered, places = np.sort(np.ascontiguousarray(runs.T)).T, shares * (len(runs) - 1)
    low, high = (ordered[round_off(places).astype(int)] for round_off in (np.floor, np.ceil))
    return low + (high - low) * (places % 1)[:, None]


class Ensemble:
    """`sampled` holds the mean curves and mean peak, in the form of a deterministic run."""

    def __init__(self, outputs: Sequence[Output], days: Array, model: Model) -> None:
        self._model = model
        self._finals, self._peaks, self._own = (
            np.concatenate([output[key] for output in outputs])
            for key in ("finals", "peaks", "own")
        )
        self._own = self._own.astype(float)
        self.sampled = {"days": days, "peak": self._peaks.mean(axis=0)}
        for key in (key for key in outputs[0] if key.startswith(_SUM)):
            total = np.sum([output[key] for output in outputs], axis=0)
            self.sampled[key.removeprefix(_SUM)] = total / len(self._finals)

    def summary(self) -> dict[str, Any]:
        """An early extinction ends with fewer than a tenth of the susceptible infected."""
        model, runs = self._model, len(self._finals)
        ended = self._finals[:, model.carrier_rows].sum(axis=1) == 0
        first = self.sampled["curves"][:, 0]
        minor = self._finals[:, -1] < MINOR_SHARE * first[model.susceptible_rows].sum()
        samples = {
            "early_extinction": ended & minor,
            "peak_infected": self._peaks[:, 1],
            "final_size": people_infected(model, first, self._finals.T),
        }
        errors = {
            f"{key}_error": np.std(x, ddof=1) / runs**0.5 for key, x in samples.items() if runs > 1
        }
        return {"replicates": runs, "early_extinction": np.mean(ended & minor), **errors}

    def add_tables(self, tables: dict[str, pd.DataFrame]) -> None:
        """Put the bands beside the mean curves, and add a row for each run."""
        model, whole = self._model, self.sampled["days"] % 1 == 0
        series = (
            ("curves", "infected", self._own[:, 0]),
            ("incidence", "new_infections", np.diff(self._own[:, 1][:, whole])),
        )
        for table, stem, runs in series if len(self._own) else ():
            columns = pd.DataFrame(spread_columns(stem, runs))
            tables[table] = pd.concat([tables[table], columns], axis=1)
        first = first_cases(model, self.sampled["curves"][:, 0])
        tables["runs"] = pd.DataFrame(
            {
                "peak_day": self._peaks[:, 0],
                "peak_infected": self._peaks[:, 1],
                **{
                    f"final_{name}": self._finals[:, row]
                    for row, name in enumerate(model.compartments)
                },
                "final_size": first + self._finals[:, -1],
            }
        )

    def notes(self) -> tuple[Message, ...]:
        some = len(self._own) < len(self._finals)
        return (Message("bands_from_first_runs", runs=len(self._own)),) if some else ()
