"""The SIS process on a multigraph, event by event.

This is the optimised Gillespie algorithm of Cota and Ferreira (2017), with the infected vertices
held in power-of-two degree classes. A member of class c owns 2^shift[c] *slots*, and over half of
them are real stubs. Every slot fires at the infection rate. One that is no stub, or that leads to
an infected vertex, is a phantom event: time passes and nothing changes.

The helpers stay in this file, since numba renews a cached kernel only when its own file changes.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, uint64

from epidash.sim import Array, Seed
from epidash.sim.graph import Graph

HUB = 0


class Epidemic(NamedTuple):
    """Class c's infected vertices are `members[first[c]:first[c] + counts[c]]`."""

    infected: Array
    members: Array
    counts: Array
    first: Array
    shift: Array
    class_of: Array
    generator: Array


def everyone_infected(graph: Graph, seed: Seed) -> Epidemic:
    shifts = np.ceil(np.log2(np.maximum(graph.degrees, 1))).astype(np.uint8)
    sizes = np.bincount(shifts)
    shift = np.flatnonzero(sizes)
    counts = sizes[shift]
    return Epidemic(
        infected=np.ones(graph.size, np.bool_),
        members=np.arange(graph.size, dtype=np.uint32),
        counts=counts,
        # Vertices run from the highest degree down, and classes from the lowest up.
        first=graph.size - np.cumsum(counts),
        shift=shift,
        class_of=(np.cumsum(sizes > 0) - 1).astype(np.uint8)[shifts],
        generator=np.random.SFC64(seed).state["state"]["state"].copy(),
    )


@njit(inline="always")
def next_uniform(generator: Any) -> tuple[float, Any]:
    """One step of SFC64, as in NumPy. The state is a tuple, so that it stays in registers."""
    a, b, c, counter = generator
    bits = a + b + counter
    rotated = (c << uint64(24)) | (c >> uint64(40))
    stepped = (b ^ (b >> uint64(11)), c + (c << uint64(3)), rotated + bits, counter + uint64(1))
    return np.int64(bits >> uint64(11)) * 2.0**-53, stepped


# Indices are cast to unsigned, which spares numba's test for negative ones.


@njit(inline="always")
def _recover(epidemic: Epidemic, index: int) -> int:
    """Heal the index-th infected vertex, and return how many slots it owned."""
    group = uint64(0)
    while index >= epidemic.counts[group]:
        index -= epidemic.counts[group]
        group += uint64(1)
    position = uint64(epidemic.first[group] + index)
    epidemic.infected[epidemic.members[position]] = False
    epidemic.counts[group] -= 1
    last = uint64(epidemic.first[group] + epidemic.counts[group])
    epidemic.members[position] = epidemic.members[last]
    return 1 << epidemic.shift[group]


@njit(inline="always")
def _infect(epidemic: Epidemic, vertex: int) -> int:
    """Infect a susceptible vertex, and return how many slots it owns."""
    group = epidemic.class_of[vertex]
    epidemic.infected[vertex] = True
    epidemic.members[uint64(epidemic.first[group] + epidemic.counts[group])] = vertex
    epidemic.counts[group] += 1
    return 1 << epidemic.shift[group]


@njit(inline="always")
def _owner(epidemic: Epidemic, slot: int) -> tuple[int, int]:
    """The infected vertex that owns a slot, and the slot's number within that vertex."""
    group = uint64(0)
    while slot >= epidemic.counts[group] << epidemic.shift[group]:
        slot -= epidemic.counts[group] << epidemic.shift[group]
        group += uint64(1)
    shift = epidemic.shift[group]
    vertex = epidemic.members[uint64(epidemic.first[group] + (slot >> shift))]
    return vertex, slot & ((1 << shift) - 1)


@njit(inline="always")
def _totals(epidemic: Epidemic) -> tuple[int, int]:
    infected = slots = 0
    for group in range(len(epidemic.counts)):
        infected += epidemic.counts[group]
        slots += epidemic.counts[group] << epidemic.shift[group]
    return infected, slots


# Nothing here allocates. Without numba's runtime, the helpers need not count references.
@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def advance(
    graph: Graph, epidemic: Epidemic, rate: float, duration: float, most_events: int
) -> tuple[float, float, float]:
    """Run with hub reactivation for `duration`, or for `most_events` if those end sooner.

    Returns the time that passed, and the time integrals of the number infected and of its square.
    """
    state = epidemic.generator
    generator = (state[0], state[1], state[2], state[3])
    infected, slots = _totals(epidemic)
    slots_per_rate = 1 / rate
    elapsed = integral = square_integral = 0.0

    while elapsed < duration and most_events > 0:
        most_events -= 1
        total_rate = infected + rate * slots
        # Mean waiting time: unbiased for stationary averages, and saves a logarithm.
        wait = 1 / total_rate
        elapsed += wait
        integral += wait * infected
        square_integral += wait * infected * infected

        uniform, generator = next_uniform(generator)
        event = uniform * total_rate
        if event < infected:
            slots -= _recover(epidemic, int(event))
            infected -= 1
            if infected > 0:
                continue
            target = np.uint32(HUB)
        else:
            slot = min(int((event - infected) * slots_per_rate), slots - 1)
            source, stub = _owner(epidemic, slot)
            edge = graph.offsets[source] + stub
            if edge >= graph.offsets[uint64(source + 1)]:
                continue
            target = graph.targets[uint64(edge)]
            if epidemic.infected[target]:
                continue
        slots += _infect(epidemic, target)
        infected += 1

    state[0], state[1], state[2], state[3] = generator
    return elapsed, integral, square_integral
