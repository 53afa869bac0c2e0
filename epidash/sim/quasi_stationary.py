"""Time averages of SIS in its quasi-stationary state."""

from typing import NamedTuple

import numpy as np

from epidash.sim import Array, Checkpoint, Seed, carry_on
from epidash.sim.graph import Graph
from epidash.sim.sis_kernel import advance, everyone_infected

BLOCKS = 32
EVENTS_PER_CHECKPOINT = 1_000_000


class Averages(NamedTuple):
    density: float
    density_error: float
    susceptibility: float
    susceptibility_error: float


def measure(
    graph: Graph,
    rate: float,
    relax_time: float,
    average_time: float,
    seed: Seed,
    checkpoint: Checkpoint = carry_on,
) -> Averages:
    """Density ⟨ρ⟩ and susceptibility N(⟨ρ²⟩ − ⟨ρ⟩²)/⟨ρ⟩ under hub reactivation.

    The run starts with every vertex infected. The errors are jackknife standard errors over
    blocks of time, so they hold while a block is longer than the correlation time.
    """
    epidemic = everyone_infected(graph, seed)
    durations = [relax_time] + [average_time / BLOCKS] * BLOCKS
    spans = np.zeros((len(durations), 3))
    for span, duration in zip(spans, durations, strict=True):
        while span[0] < duration:
            checkpoint(min(1.0, spans[:, 0].sum() / (relax_time + average_time)))
            span += advance(graph, epidemic, rate, duration - span[0], EVENTS_PER_CHECKPOINT)

    blocks = spans[1:]
    total = blocks.sum(axis=0)
    density, susceptibility = _moments(total, graph.size)
    errors = np.sqrt((BLOCKS - 1) * np.var(_moments((total - blocks).T, graph.size), axis=1))
    return Averages(float(density), float(errors[0]), float(susceptibility), float(errors[1]))


def _moments(integrals: Array, size: int) -> tuple[Array, Array]:
    time, first, second = integrals
    mean = first / time
    return mean / size, np.maximum(second / first - mean, 0)
