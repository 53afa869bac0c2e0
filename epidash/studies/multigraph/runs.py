"""What each task of the multigraph study computes, on one draw of the network."""

import math

import numpy as np

from epidash.core.task import Output, Task, stream
from epidash.sim import Checkpoint, part_of
from epidash.sim.graphs import mixing
from epidash.sim.thresholds import quasi_stationary, theory
from epidash.sim.thresholds.process_kernel import Rules
from epidash.studies.networks.draws import Draw
from epidash.studies.networks.layout import scene_of

VERTICES_LISTED = 1500
"""The largest hubs, and as many again of the rest."""
FRAMES = 181
SIDES = ("below", "at", "above")
"""Of the threshold: the three rates that are animated, or grown from one seed."""


class Survey(Task):
    """The network's degrees, and what the theories without pairs make of it."""

    draw: Draw
    contact: bool

    def run(self, checkpoint: Checkpoint) -> Output:
        graph, whole = self.draw.built(checkpoint)
        mixed = mixing.survey(graph, part_of(checkpoint, 0, 5))
        predictions = {
            "hmf": theory.heterogeneous(mixed, self.contact),
            "hmf_correlated": theory.heterogeneous_correlated(mixed, self.contact),
            "qmf": theory.quenched(graph, self.contact, checkpoint),
        }
        if self.contact:
            predictions["phmf"] = theory.pair_heterogeneous(mixed)
            predictions["phmf_correlated"] = theory.pair_heterogeneous_correlated(mixed)
        columns = (mixed.degrees, mixed.counts, mixed.neighbour_degree, mixed.multiplicity)
        return {
            "by_degree": np.array(columns)[:, ::-1],
            "whole": np.array(whole),
            **{name: np.array(x) for name, x in predictions.items()},
        }


class PairTheory(Task):
    """`waning` is None unless the process is SIRS."""

    draw: Draw
    contact: bool
    waning: float | None

    def run(self, checkpoint: Checkpoint) -> Output:
        graph = self.draw.graph(checkpoint)
        return {
            "pqmf": np.array(
                theory.pair_quenched(graph, self.waning or math.inf, self.contact, checkpoint)
            )
        }


class Simulation(Task):
    """The process at one infection rate."""

    draw: Draw
    contact: bool
    waning: float | None
    field: bool
    rate: float

    @property
    def rules(self) -> Rules:
        return Rules(
            self.rate, self.waning or 0.0, self.contact, quasi_stationary.FIELD * self.field
        )

    def events(self, purpose: str) -> np.random.SeedSequence:
        draw = self.draw
        return stream(
            draw.seed, purpose, self.rate, draw.network.edge_estimate(), draw.number, draw.simple
        )


class RateRun(Simulation):
    """The quasi-stationary averages at one infection rate."""

    relax_time: float
    average_time: float
    may_stop_early: bool

    def run(self, checkpoint: Checkpoint) -> Output:
        averages = quasi_stationary.measure(
            self.draw.graph(checkpoint), self.rules, self.relax_time, self.average_time,
            self.events("events"), checkpoint, self.may_stop_early,
        )  # fmt: skip
        return {"averages": np.array(averages)}


class Localisation(Simulation):
    """Y₄ over all vertices, and a sample of their chances of being infected."""

    relax_time: float
    average_time: float

    def run(self, checkpoint: Checkpoint) -> Output:
        graph = self.draw.graph(checkpoint)
        chances = quasi_stationary.infection_chances(
            graph, self.rules, self.relax_time, self.average_time, self.events("counts"), checkpoint
        )
        spread = np.geomspace(1, graph.size, 2 * VERTICES_LISTED).astype(int) - 1
        listed = np.union1d(np.arange(min(graph.size, VERTICES_LISTED)), spread)
        degrees = graph.offsets[listed + 1] - graph.offsets[listed]
        # A count's own scatter adds its mean to its square. This is that share of the squares.
        noise = chances.sum() / self.average_time / max(np.square(chances).sum(), 1e-300)
        return {
            "ipr": np.array(theory.ipr(chances)),
            "noise": np.array(noise),
            "vertices": np.array([listed, degrees, chances[listed]]),
        }


class AnimatedRun(Simulation):
    """One run from everyone infected, and the part of the graph that it is shown on."""

    duration: float

    def run(self, checkpoint: Checkpoint) -> Output:
        graph = self.draw.graph(checkpoint)
        vertices, scene = scene_of(self.draw.network, graph)
        times = np.linspace(0, self.duration, FRAMES)
        densities, states = quasi_stationary.trajectory(
            graph, self.rules, times, vertices, self.events("film"), checkpoint
        )
        return {"times": times, "densities": densities, "states": states, **scene}
