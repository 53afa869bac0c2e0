"""An epidemic on a graph that is kept from dying out: its time averages, and its trajectory."""

from typing import NamedTuple

import numpy as np

from epidash.sim import Array, Checkpoint, Seed, no_checkpoint, part_of
from epidash.sim.graphs.graph import Graph
from epidash.sim.thresholds.process_kernel import (
    INFECTED,
    SUSCEPTIBLE,
    Epidemic,
    Rules,
    advance,
    everyone_infected,
)

FIELD = 10.0
"""The external field infects each susceptible vertex at this rate over the graph's size."""
NO_FIELD = 1e-200
"""Too weak ever to act. As any field does, it keeps the hub from being infected again."""
BLOCKS, LONG_BLOCKS = 32, 8
EVENTS_PER_CHECKPOINT = 1_000_000
TRUSTED_TIMES = 320
"""Correlation times in a run: ten for each block."""
EARLY_STAGES = 6
STEADY = 0.01
"""The density's variance over its square. Below this a run is far above the threshold."""


class Averages(NamedTuple):
    """`time` is how long they were measured. It is `too_short` for the errors to be trusted."""

    density: float
    density_error: float
    susceptibility: float
    susceptibility_error: float
    correlation_time: float
    time: float
    too_short: bool


class _Clock:
    """Advances an epidemic, and reports the share of `whole` that has passed."""

    def __init__(
        self, graph: Graph, epidemic: Epidemic, rules: Rules, whole: float, checkpoint: Checkpoint
    ) -> None:
        self._graph, self._epidemic, self._whole, self._checkpoint = (
            graph,
            epidemic,
            whole,
            checkpoint,
        )
        self._rules = Rules(
            float(rules.rate), float(rules.waning), bool(rules.contact), float(rules.field)
        )
        self._passed = 0.0

    def run(self, duration: float, timed: bool = False) -> Array:
        """The time that passed, and the integrals of the number infected and of its square."""
        integrals = np.zeros(3)
        while integrals[0] < duration * (1 - 1e-12):
            self._checkpoint(min(1.0, (self._passed + integrals[0]) / self._whole))
            left = duration - integrals[0]
            integrals += advance(
                self._graph, self._epidemic, self._rules, left, EVENTS_PER_CHECKPOINT, timed
            )
        self._passed += integrals[0]
        return integrals


def measure(
    graph: Graph,
    rules: Rules,
    relax_time: float,
    average_time: float,
    seed: Seed,
    checkpoint: Checkpoint = no_checkpoint,
    may_stop_early: bool = False,
) -> Averages:
    """Density ⟨ρ⟩ and susceptibility N(⟨ρ²⟩ − ⟨ρ⟩²)/⟨ρ⟩, starting from every vertex infected.

    A run that `may_stop_early` doubles its time until it has `average_time`, or until it is far
    above the threshold with its susceptibility known to 3%. Such runs cost the most and tell least.
    """
    clock = _Clock(
        graph, everyone_infected(graph, rules, seed), rules, relax_time + average_time, checkpoint
    )
    clock.run(relax_time)
    halvings = EARLY_STAGES if may_stop_early else 0
    blocks = np.array([clock.run(average_time / BLOCKS / 2**halvings) for _ in range(BLOCKS)])
    for stage in reversed(range(halvings)):
        found = _averages(blocks, graph.size)
        steady = found.susceptibility < STEADY * found.density * graph.size
        if (
            steady
            and not found.too_short
            and found.susceptibility_error < 0.03 * found.susceptibility
        ):
            break
        more = [clock.run(average_time / BLOCKS / 2**stage) for _ in range(BLOCKS // 2)]
        blocks = np.array([*(blocks[::2] + blocks[1::2]), *more])
    return _averages(blocks, graph.size)


def _averages(blocks: Array, size: int) -> Averages:
    """Errors are jackknife estimates over blocks of time, so they allow for shorter correlations.

    Where the blocks themselves look correlated, they are merged into longer ones.
    """
    total = blocks.sum(axis=0)
    density, susceptibility = _moments(total, size)
    variance = susceptibility * density / size

    def errors_of(parts: Array) -> tuple[Array, float]:
        errors = np.sqrt((len(parts) - 1) * np.var(_moments((total - parts).T, size), axis=1))
        return errors, total[0] * errors[0] ** 2 / (2 * variance) if variance > 0 else 0.0

    errors, correlation_time = errors_of(blocks)
    offsets = blocks[:, 1] / blocks[:, 0] - density * size
    autocorrelation = (
        offsets[1:] @ offsets[:-1] / (offsets @ offsets) if variance > 0 and offsets.any() else 0
    )
    too_short = total[0] < TRUSTED_TIMES * correlation_time or autocorrelation > 0.6
    if too_short or autocorrelation > 0.35:
        errors, correlation_time = errors_of(blocks.reshape(LONG_BLOCKS, -1, 3).sum(axis=1))
    values = (density, errors[0], susceptibility, errors[1], correlation_time, total[0])
    return Averages._make([*map(float, values), bool(too_short)])


def _moments(integrals: Array, size: int) -> tuple[Array, Array]:
    time, first, second = integrals
    mean = first / time
    return mean / size, np.maximum(second / np.maximum(first, 1e-300) - mean, 0)


def infection_chances(
    graph: Graph,
    rules: Rules,
    relax_time: float,
    average_time: float,
    seed: Seed,
    checkpoint: Checkpoint = no_checkpoint,
) -> Array:
    """Each vertex's infections per unit of time. Each lasts 1, so this is its chance to be ill."""
    epidemic = everyone_infected(graph, rules, seed, tally=True)
    clock = _Clock(graph, epidemic, rules, relax_time + average_time, checkpoint)
    clock.run(relax_time)
    epidemic.infections[:] = 0
    passed = clock.run(average_time)[0]
    return epidemic.infections / passed


def trajectory(
    graph: Graph,
    rules: Rules,
    times: Array,
    sampled: Array,
    seed: Seed,
    checkpoint: Checkpoint = no_checkpoint,
) -> tuple[Array, Array]:
    """From every vertex infected at time 0: the density, and the `sampled` vertices' states."""
    epidemic = everyone_infected(graph, rules, seed)
    clock = _Clock(graph, epidemic, rules, times[-1], checkpoint)
    densities, states = [], []
    for duration in np.diff(times, prepend=0):
        clock.run(duration, timed=True)
        densities.append(epidemic.counts.sum() / graph.size)
        states.append(epidemic.state[sampled])
    return np.array(densities), np.array(states)


def growth(
    graph: Graph,
    rules: Rules,
    times: Array,
    runs: int,
    seed: np.random.SeedSequence,
    checkpoint: Checkpoint = no_checkpoint,
) -> Array:
    """Runs from one random vertex each, which may die out.

    The rows are sums over them, at the `times`: of the number infected, of its square, and of 1
    for each that is still going.
    """
    events, starts = seed.spawn(2)
    epidemic, sums = everyone_infected(graph, rules, events), np.zeros((3, len(times)))
    unaided = rules._replace(field=NO_FIELD)
    for run, vertex in enumerate(np.random.default_rng(starts).integers(graph.size, size=runs)):
        epidemic.state[:], epidemic.counts[:], epidemic.counters[:] = SUSCEPTIBLE, 0, 0
        group = epidemic.class_of[vertex]
        epidemic.state[vertex], epidemic.counts[group] = INFECTED, 1
        epidemic.members[epidemic.first[group]] = vertex
        clock = _Clock(graph, epidemic, unaided, times[-1], part_of(checkpoint, run, runs))
        for at, duration in enumerate(np.diff(times, prepend=0)):
            clock.run(duration, timed=True)
            if not (infected := int(epidemic.counts.sum())):
                break
            sums[:, at] += infected, infected**2, 1
    return sums
