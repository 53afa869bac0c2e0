"""SIS, SIRS and the contact process on a multigraph, event by event.

This is the optimised Gillespie algorithm of Cota and Ferreira (2017), with the infected vertices
held in power-of-two degree classes. A member of class c owns 2^shift[c] *slots*, and over half of
them are real stubs. Every slot fires at the infection rate. One that is no stub, or that leads to
a vertex that is not susceptible, is a phantom event: time passes and nothing changes. In the
contact process each infected vertex owns one slot, which fires along a random stub.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, uint64

from epidash.sim import Array, Seed
from epidash.sim.compilation import kernel
from epidash.sim.graphs.graph import Graph

HUB = 0
SUSCEPTIBLE, INFECTED, IMMUNE = range(3)


class Rules(NamedTuple):
    """Recovery has rate 1. With a `waning` of 0 it gives no immunity.

    `field` is the rate of infection from outside, summed over all vertices. Without one, the hub is
    infected whenever nobody is.
    """

    rate: float
    waning: float = 0.0
    contact: bool = False
    field: float = 0.0


class Epidemic(NamedTuple):
    """Class c's infected vertices are `members[first[c]:first[c] + counts[c]]`.

    `counters` holds the number immune, who come first in `immune`, and the hub's position there.
    `infections` counts each vertex's, unless it is empty. `class_beyond` has the class of each
    stub's target: the next event needs only that, so it need not wait for two loads from memory.
    """

    state: Array
    members: Array
    counts: Array
    first: Array
    shift: Array
    class_of: Array
    class_beyond: Array
    immune: Array
    counters: Array
    infections: Array
    generator: Array


def everyone_infected(graph: Graph, rules: Rules, seed: Seed, tally: bool = False) -> Epidemic:
    degrees, vertices = graph.degree_counts()
    shifts = np.zeros(len(degrees)) if rules.contact else np.ceil(np.log2(degrees))
    shift, group = np.unique(shifts.astype(np.int64), return_inverse=True)
    counts = np.bincount(group, vertices).astype(np.int64)
    class_of = np.repeat(np.arange(len(counts), dtype=np.uint8)[::-1], counts[::-1])
    return Epidemic(
        state=np.full(graph.size, INFECTED, np.uint8),
        members=np.arange(graph.size, dtype=np.uint32),
        counts=counts,
        # Vertices run from the highest degree down, and classes from the lowest up.
        first=graph.size - np.cumsum(counts),
        shift=shift,
        class_of=class_of,
        class_beyond=class_of[graph.targets[: 0 if rules.contact else None]],
        immune=np.empty(graph.size if rules.waning else 0, np.uint32),
        counters=np.zeros(2, np.int64),
        infections=np.zeros(graph.size if tally else 0, np.uint32),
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
def _recover(epidemic: Epidemic, index: int) -> tuple[int, int]:
    """Heal the index-th infected vertex. Return it, and how many slots it owned."""
    group = uint64(0)
    while index >= epidemic.counts[group]:
        index -= epidemic.counts[group]
        group += uint64(1)
    position = uint64(epidemic.first[group] + index)
    vertex = epidemic.members[position]
    epidemic.state[vertex] = SUSCEPTIBLE
    epidemic.counts[group] -= 1
    last = uint64(epidemic.first[group] + epidemic.counts[group])
    epidemic.members[position] = epidemic.members[last]
    return vertex, 1 << epidemic.shift[group]


@njit(inline="always")
def _put_immune(epidemic: Epidemic, position: int, vertex: int) -> None:
    epidemic.immune[uint64(position)] = vertex
    if vertex == HUB:
        epidemic.counters[1] = position


@njit(inline="always")
def _lose_immunity(epidemic: Epidemic, position: int, immune: int) -> None:
    epidemic.state[epidemic.immune[uint64(position)]] = SUSCEPTIBLE
    _put_immune(epidemic, position, epidemic.immune[uint64(immune - 1)])


@njit(inline="always")
def _infect(epidemic: Epidemic, vertex: int, group: int) -> int:
    """Infect a susceptible vertex, and return how many slots it owns."""
    epidemic.state[vertex] = INFECTED
    if len(epidemic.infections):
        epidemic.infections[vertex] += 1
    epidemic.members[uint64(epidemic.first[group] + epidemic.counts[group])] = vertex
    epidemic.counts[group] += 1
    return 1 << epidemic.shift[group]


@njit(inline="always")
def _owner(epidemic: Epidemic, slot: int) -> tuple[int, int]:
    """The infected vertex that owns a slot, and the slot's number within that vertex.

    The slot is negative, counted back from the last, since the hubs there own the most.
    """
    group = uint64(len(epidemic.counts))
    while slot < 0:
        group -= uint64(1)
        slot += epidemic.counts[group] << epidemic.shift[group]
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


@njit(inline="always")
def _run(
    graph: Graph, epidemic: Epidemic, rules: Rules, duration: float, most_events: int, timed: bool
) -> tuple[float, float, float]:
    rate, waning, contact, field = rules
    kept = epidemic.generator
    generator = (kept[0], kept[1], kept[2], kept[3])
    infected, slots = _totals(epidemic)
    immune = epidemic.counters[0] if waning else 0
    slots_per_rate = 1 / rate
    elapsed = integral = square_integral = 0.0

    while elapsed < duration and most_events > 0:
        most_events -= 1
        spreading = infected + rate * slots
        total_rate = spreading + (waning * immune + field) if waning or field else spreading
        # Mean waiting time: unbiased for stationary averages, and saves a logarithm.
        wait = 1 / total_rate
        if timed:
            uniform, generator = next_uniform(generator)
            wait *= -np.log1p(-uniform)
            if elapsed + wait >= duration:
                elapsed = duration
                break
        elapsed += wait
        integral += wait * infected
        square_integral += wait * infected * infected

        uniform, generator = next_uniform(generator)
        event = uniform * total_rate
        if event < infected:
            recovered, freed = _recover(epidemic, int(event))
            slots -= freed
            infected -= 1
            if waning:
                epidemic.state[recovered] = IMMUNE
                _put_immune(epidemic, immune, recovered)
                immune += 1
            if infected > 0 or field:
                continue
            target, group = np.uint32(HUB), epidemic.class_of[HUB]
            if waning and epidemic.state[target] == IMMUNE:
                _lose_immunity(epidemic, epidemic.counters[1], immune)
                immune -= 1
        elif not (waning or field) or event < spreading:
            slot = min(int((event - infected) * slots_per_rate), slots - 1)
            source, stub = _owner(epidemic, slot - slots)
            start, end = graph.offsets[source], graph.offsets[uint64(source + 1)]
            if contact:
                uniform, generator = next_uniform(generator)
                stub = int(uniform * (np.int64(end) - start))
            if start + stub >= end:
                continue
            target = graph.targets[uint64(start + stub)]
            group = np.uint8(0) if contact else epidemic.class_beyond[uint64(start + stub)]
        elif immune > 0 and (not field or event < spreading + waning * immune):
            _lose_immunity(epidemic, min(int((event - spreading) / waning), immune - 1), immune)
            immune -= 1
            continue
        elif field:
            uniform, generator = next_uniform(generator)
            target = np.uint32(uniform * len(epidemic.state))
            group = epidemic.class_of[target]
        else:
            continue
        if epidemic.state[target] == SUSCEPTIBLE:
            slots += _infect(epidemic, target, group)
            infected += 1

    kept[0], kept[1], kept[2], kept[3] = generator
    epidemic.counters[0] = immune
    return elapsed, integral, square_integral


# Nothing here allocates. Without numba's runtime, the helpers need not count references.
@kernel(error_model="numpy", _nrt=False)
def advance(
    graph: Graph, epidemic: Epidemic, rules: Rules, duration: float, most_events: int, timed: bool
) -> tuple[float, float, float]:
    """Run for `duration`, or for `most_events` if those end sooner.

    Returns the time that passed, and the time integrals of the number infected and of its square.
    A `timed` run draws real waiting times and stops exactly on time, as a trajectory must.
    """
    if rules.waning or rules.contact or rules.field or timed:
        return _run(graph, epidemic, rules, duration, most_events, timed)
    # A second copy, from which the compiler drops all that plain SIS does not need.
    return _run(graph, epidemic, Rules(rules.rate, 0.0, False, 0.0), duration, most_events, False)
