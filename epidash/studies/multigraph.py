"""Quasi-stationary SIS on a multigraph, and its epidemic threshold (Lorenzoni Filho 2025)."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from epidash.sim import Checkpoint, peak_search, quasi_stationary, theory
from epidash.sim.quasi_stationary import Averages
from epidash.studies.contract import Done, Output, Plan, Scenario, Task, seed_field, stream
from epidash.studies.fields import Draft, control
from epidash.studies.networks import Network, PowerLaw, shared_graph
from epidash.studies.result import Result, summarise
from epidash.studies.sweep_fields import Preset, linear, preset

SECONDS_PER_EVENT = 4e-8
NOISY = 0.1
"""A relative error in the susceptibility above this earns a warning."""


class Multigraph(Scenario):
    study: Literal["multigraph"] = "multigraph"
    process: Literal["sis"] = Field("sis", title="Process")
    network: Network = Field(
        default_factory=PowerLaw,
        title="Network",
        description="Generate a multigraph with hubs, or bring your own.",
    )
    rates: tuple[Annotated[float, Field(ge=0, le=1000)], ...] | None = Field(
        None,
        max_length=500,
        title="Infection rates",
        description="Rates along each edge, such as 0.02, 0.03. Recovery has rate 1.",
        json_schema_extra=control(symbol="λ", empty="Find the threshold"),
    )
    average_time: float = Field(
        100_000,
        ge=1,
        le=1e9,
        title="Averaging time",
        description="How long each rate is measured. Four times as long halves the error.",
        json_schema_extra=control(unit="infectious periods", slider=(1000, 10**7), log=True),
    )
    relax_time: float = Field(
        1000,
        ge=0,
        le=1e9,
        title="Relaxation time",
        description="Left to settle first, from everyone infected.",
        json_schema_extra=control(
            unit="infectious periods", slider=(10, 10**6), log=True, advanced=True
        ),
    )
    seed: int = seed_field("Another seed draws another network and other events.")

    rehearsals: ClassVar[Mapping[str, Draft]] = {
        "sis": {"network": {"size": 10}, "rates": [0.1], "average_time": 1}
    }

    presets: ClassVar[Mapping[str, Preset]] = {
        "exponent": preset(
            "Against the degree exponent",
            [linear("network.exponent", 2.2, 3.4, 5)],
            ["threshold", "threshold_qmf"],
        ),
    }

    @classmethod
    def measures(cls, draft: Draft) -> Sequence[str]:
        return (
            *("threshold", "threshold_qmf", "threshold_hmf", "susceptibility", "density", "rate"),
            *("vertices", "edges", "largest_degree"),
        )

    @field_validator("rates")
    @classmethod
    def _in_order(cls, rates: tuple[float, ...] | None) -> tuple[float, ...] | None:
        return tuple(sorted(set(rates))) if rates else None

    def plan(self, done: Done) -> Plan:
        survey = Survey(network=self.network, seed=self.seed)
        tasks: dict[Task, float] = {survey: 0.005 + 3e-7 * self.network.edge_estimate()}
        if survey not in done:
            runs = len(self.rates) if self.rates else 14
            return Plan(tasks, runs * self._seconds(self.network.edge_estimate() ** 0.5))
        facts = done[survey]
        if self.rates:
            rates, still_to_come = list(self.rates), 0
        else:
            measured = {rate: x.susceptibility for rate, x in _measurements(done).items()}
            # Above γ = 3 a second peak can lie near the HMF threshold, well past the first.
            reach = 1.5 * float(facts["threshold_hmf"])
            rates, still_to_come = peak_search.search(
                measured, float(facts["threshold_qmf"]), reach
            )
        shared = {name: getattr(self, name) for name in RateRun.model_fields if name != "rate"}
        for rate in rates:
            tasks[RateRun(rate=rate, **shared)] = self._seconds(_events_per_time(facts, rate))
        return Plan(tasks, still_to_come * float(np.median(list(tasks.values()))))

    def _seconds(self, events_per_time: float) -> float:
        return (self.relax_time + self.average_time) * events_per_time * SECONDS_PER_EVENT

    def combine(self, done: Done) -> Result:
        facts = done[Survey(network=self.network, seed=self.seed)]
        measured = _measurements(done)
        rates = pd.DataFrame(
            [(rate, *averages) for rate, averages in sorted(measured.items())],
            columns=["rate", *Averages._fields],
            dtype=float,
        )
        heights = {rate: averages.susceptibility for rate, averages in measured.items() if rate}
        highest = rates.loc[rates["susceptibility"].idxmax()] if measured else rates.mean()
        degrees, counts = facts["degrees"], facts["counts"]
        values = {
            "threshold": peak_search.peak(heights) if heights else None,
            "threshold_hmf": facts["threshold_hmf"],
            "threshold_qmf": facts["threshold_qmf"],
            **highest,
            "vertices": counts.sum(),
            "edges": degrees @ counts // 2,
            "largest_degree": degrees[-1],
        }
        reasons = {"threshold": "No peak lies between the rates run."}
        notes = self.network.notes()
        if highest["susceptibility_error"] > NOISY * highest["susceptibility"]:
            notes += ("The susceptibility is noisy at its highest. Raise the averaging time.",)
        if self.rates and values["threshold"] is not None:
            notes += (
                "The threshold is interpolated between your rates. Clear them for a search that "
                "refines it.",
            )
        tables = {"rates": rates, "degrees": pd.DataFrame({"degree": degrees, "vertices": counts})}
        return Result(self, summarise(values, reasons), tables, notes)


class Survey(Task):
    """The network's degrees, and what the theories make of it."""

    network: Network
    seed: int

    def run(self, checkpoint: Checkpoint) -> Output:
        graph = shared_graph(self.network, self.seed)
        degrees, counts = np.unique(graph.degrees, return_counts=True)
        return {
            "degrees": degrees,
            "counts": counts,
            "threshold_hmf": np.array(theory.heterogeneous_threshold(graph)),
            "threshold_qmf": np.array(theory.quenched_threshold(graph, checkpoint)),
        }


class RateRun(Task):
    """The quasi-stationary averages at one infection rate."""

    network: Network
    seed: int
    rate: float
    relax_time: float
    average_time: float

    def run(self, checkpoint: Checkpoint) -> Output:
        graph, seed = shared_graph(self.network, self.seed), stream(self.seed, "events", self.rate)
        averages = quasi_stationary.measure(
            graph, self.rate, self.relax_time, self.average_time, seed, checkpoint
        )
        return {"averages": np.array(averages)}


def _measurements(done: Done) -> dict[float, Averages]:
    runs = ((task, output) for task, output in done.items() if isinstance(task, RateRun))
    return {task.rate: Averages(*output["averages"]) for task, output in runs}


def _events_per_time(facts: Output, rate: float) -> float:
    """A rough count from mean-field theory, for the time left."""
    degrees, counts = facts["degrees"], facts["counts"]
    chances = theory.heterogeneous_chances(degrees, counts, rate)
    lingering = counts.sum() ** 0.3 * min(1, rate / float(facts["threshold_qmf"])) ** 2
    return float(3 + 3 * lingering + (counts * chances) @ (1 + 1.3 * rate * degrees))
