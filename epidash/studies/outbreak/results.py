"""The summary, tables and notes of outbreaks on a network."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from epidash.core.animation import GraphAnimation
from epidash.core.result import Result, summarise
from epidash.core.task import Done, Output
from epidash.messages import Message
from epidash.sim import Array
from epidash.sim.graphs.components import Whole
from epidash.sim.outbreaks import percolation
from epidash.studies.networks.kinds import EdgeFile, PowerLaw, Regular
from epidash.studies.outbreak import tracing
from epidash.studies.outbreak.curves import curve_tables
from epidash.studies.outbreak.measures import PREFIXES
from epidash.studies.outbreak.own_graph import names_of
from epidash.studies.outbreak.runs import MOST_CASES_LISTED, Scene, Survey
from epidash.studies.outbreak.schema import Outbreak
from epidash.studies.outbreak.tasks import batches_of, is_large, traced_run

_COLUMNS = ["final_size", "peak_infected", "peak_day", "last_day", "protected", "step"]
_OF_LARGE = ("large_attack_rate", "large_peak_infected", "large_peak_day")
_OF_THEORY = ("r0", "transmissibility", "percolation_attack_rate", "percolation_chance")
BORDERLINE = 0.1
"""A note is due if this share of the runs ends within a factor of two of the least large size."""


class Runs:
    """One strategy's finished runs, up to the first batch that is not."""

    def __init__(self, scenario: Outbreak, outputs: list[Output]) -> None:
        self._scenario, self._outputs = scenario, outputs
        table = pd.DataFrame(np.concatenate([x["runs"] for x in outputs]), columns=_COLUMNS)
        table = table.astype(dict.fromkeys(("final_size", "peak_infected", "protected"), int))
        self.table = table.assign(is_large=is_large(scenario, table["final_size"].to_numpy()))
        self._courses = np.concatenate([x["courses"] for x in outputs])
        first = self.table[: len(self._courses)]
        self.drawn = first[first["is_large"]] if first["is_large"].any() else first

    def mean(self, key: str) -> Array:
        return np.sum([x[key] for x in self._outputs], axis=0, dtype=float) / len(self.table)

    def curve_tables(self) -> dict[str, pd.DataFrame]:
        courses, scenario = self._courses[self.drawn.index], self._scenario
        return curve_tables(self.drawn, courses, scenario.size, scenario.model == "seir")

    def values(self) -> dict[str, float]:
        """Means, and the standard errors of those that are from more than one run."""
        every, size = self.table, self._scenario.size
        large, values = every[every["is_large"]], {}
        for key, sample in {
            "large_outbreak_chance": every["is_large"].astype(float),
            "large_attack_rate": large["final_size"] / size,
            "large_peak_infected": large["peak_infected"],
            "large_peak_day": large["peak_day"],
            "attack_rate": every["final_size"] / size,
            "final_size": every["final_size"],
        }.items():
            values[key] = sample.mean()
            values |= {f"{key}_error": sample.sem()} if len(sample) > 1 else {}
        return values


def combine(scenario: Outbreak, done: Done) -> Result:
    survey, by_strategy = done[Survey(draw=scenario.draw.fixed())], dict(_finished(scenario, done))
    own, (degrees, counts) = by_strategy[scenario.vaccination], survey["by_degree"]
    cases, protected = own.mean("by_degree")
    theory, reasons = _theory(scenario, degrees, counts, counts - protected)
    values: dict[str, Any] = own.values() | theory | Whole(*survey["whole"])._asdict()
    values |= {"doses": scenario.doses(scenario.vaccination), "replicates": len(own.table)}
    reasons |= dict.fromkeys(_OF_LARGE, Message("no_large_outbreak"))
    by_degree = {"degree": degrees, "vertices": counts, "chance": cases / counts}
    tables = own.curve_tables() | {
        "runs": own.table.drop(columns="step"),
        "degrees": pd.DataFrame(by_degree).assign(protected=protected / counts),
    }
    if len(chances := own.mean("by_vertex")):
        names = names_of(scenario.network, np.arange(len(chances)))
        columns = {"vertex": names, "degree": np.repeat(degrees, counts), "chance": chances}
        tables["vertices"] = pd.DataFrame(columns)
    if scenario.compare_strategies:
        tables |= _strategy_tables(scenario, by_strategy)
        values |= _strategy_values(tables["strategies"])
    notes = [*_file_notes(scenario), *_notes(scenario, own, values)]
    animation = _follow(scenario, done, by_strategy, tables, notes) if scenario.trace else None
    return Result(scenario, summarise(values, reasons), tables, tuple(notes), animation)


def _finished(scenario: Outbreak, done: Done) -> Iterator[tuple[str, Runs]]:
    for strategy in scenario.strategies:
        outputs = []
        for batch in batches_of(scenario, strategy):
            if batch not in done:
                break
            outputs.append(done[batch])
        if outputs:
            yield strategy, Runs(scenario, outputs)


def _theory(
    scenario: Outbreak, degrees: Array, counts: Array, open_counts: Array
) -> tuple[dict[str, Any], dict[str, Message]]:
    values: dict[str, Any] = dict.fromkeys(_OF_THEORY)
    if scenario.weighted:
        return values, dict.fromkeys(values, Message("theory_has_no_weights"))
    values["transmissibility"] = chance = scenario.beta / (scenario.beta + scenario.gamma)
    values["r0"] = percolation.reproduction_number(degrees, counts, chance)
    if scenario.vaccination == "acquaintance" or not open_counts.any():
        return values, dict.fromkeys(values, Message("theory_lacks_this_vaccination"))
    expected = percolation.expected(degrees, counts, open_counts, scenario.beta, scenario.gamma)
    values["percolation_attack_rate"] = expected.attack_rate
    if scenario.start == "random":
        values["percolation_chance"] = 1 - (1 - expected.chance) ** scenario.infected
    return values, {"percolation_chance": Message("theory_starts_at_random")}


def _strategy_tables(
    scenario: Outbreak, by_strategy: Mapping[str, Runs]
) -> dict[str, pd.DataFrame]:
    rows, curves = [], []
    for strategy in (name for name in PREFIXES if name in by_strategy):
        runs = by_strategy[strategy]
        rows.append({"strategy": strategy, "doses": scenario.doses(strategy), **runs.values()})
        own = runs.curve_tables()["curves"]
        curves.append(pd.DataFrame({"strategy": strategy, "day": own["day"], "infected": own["I"]}))
    return {
        "strategies": pd.DataFrame(rows),
        "strategy_curves": pd.concat(curves, ignore_index=True),
    }


def _strategy_values(table: pd.DataFrame) -> dict[str, Any]:
    rows = table.set_index("strategy").reindex(list(PREFIXES))
    return {
        f"{prefix}_{name}{ending}": rows.at[strategy, column + ending]
        for strategy, prefix in PREFIXES.items()
        for name, column in (("attack_rate", "attack_rate"), ("chance", "large_outbreak_chance"))
        for ending in ("", "_error")
        if column + ending in rows
    }


def _file_notes(scenario: Outbreak) -> list[Message]:
    if not (scenario.weighted and isinstance(scenario.network, EdgeFile)):
        return list(scenario.network.notes())
    notes = scenario.network.read(scenario.weight_column or "").notes
    return [note for note in notes if note.code != "weights_ignored"]


def _notes(scenario: Outbreak, runs: Runs, values: Mapping[str, Any]) -> Iterator[Message]:
    count, least = len(runs.table), scenario.large_share * scenario.size
    if count > 1 and runs.drawn["is_large"].any():
        yield Message("curves_of_large_outbreaks", count=len(runs.drawn))
    elif count > 1:
        yield Message("curves_of_small_outbreaks", count=len(runs.drawn))
    later = runs.table["final_size"] - scenario.first_count
    if count >= 20 and later.between(least / 2, 2 * least).mean() > BORDERLINE:
        yield Message("no_gap_between_sizes")
    if values["components"] > 1:
        yield Message("outbreak_in_pieces", components=values["components"])
    if not (isinstance(scenario.network, PowerLaw | Regular) or scenario.weighted):
        yield Message("theory_of_random_graph")


def _follow(
    scenario: Outbreak,
    done: Done,
    by_strategy: Mapping[str, Runs],
    tables: dict[str, pd.DataFrame],
    notes: list[Message],
) -> GraphAnimation | None:
    """The animation, if its runs are done. Who infected whom goes into the `tables`."""
    tasks = {name: traced_run(scenario, name, done) for name in scenario.strategies}
    traced = {name: task for name, task in tasks.items() if task and task in done}
    if len(traced) < len(tasks):
        return None
    ends = (by_strategy[name].table.at[task.number, "last_day"] for name, task in traced.items())
    own, last_day = traced[scenario.vaccination], max(ends)
    tables |= tracing.traced_tables(scenario, done[own])
    if done[own]["offspring"].sum() > MOST_CASES_LISTED:
        notes.append(Message("first_cases_listed", count=MOST_CASES_LISTED))
    outputs = {name: done[task] for name, task in traced.items()}
    return tracing.animation(scenario, done[Scene(draw=scenario.draw.fixed())], outputs, last_day)
