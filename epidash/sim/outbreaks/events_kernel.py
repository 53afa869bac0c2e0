"""One outbreak on a multigraph, exactly, as a search for the earliest infection of each vertex.

When a vertex is infected, it draws its latent and infectious periods, and a time of transmission
along each edge. The earliest such time that any neighbour gives a vertex is when it is infected
(Kiss, Miller and Simon 2017). Those still to come wait in a heap with four children a node.
"""

from typing import NamedTuple

import numpy as np
from numba import uint64

from epidash.sim import Array
from epidash.sim.compilation import array_helper, kernel
from epidash.sim.graphs.graph import Graph

NOBODY = -1
CLOSED = -1.0
"""The time due of a vertex that is immune or already infected: no transmission is earlier."""
INFECTED, WAITING = range(2)


class Rates(NamedTuple):
    """`beta` is along each edge, or for each unit of its weight. In SIR `sigma` is infinite."""

    beta: float
    gamma: float
    sigma: float


class Search(NamedTuple):
    """By vertex: its earliest time `due` so far, the `source` of that, and its `slot` in the heap.

    The heap holds `keys` and `vertices`. `order` lists the infected, and the rows of `times` have
    the infection, onset and recovery of each in turn. `counts` has those infected and waiting.
    """

    due: Array
    source: Array
    slot: Array
    keys: Array
    vertices: Array
    order: Array
    times: Array
    counts: Array


@array_helper
def _put(search: Search, at: int, key: float, vertex: int) -> None:
    search.keys[at], search.vertices[at], search.slot[vertex] = key, vertex, at


@array_helper
def _rise(search: Search, at: int, key: float, vertex: int) -> None:
    at = uint64(at)
    while at > 0:
        parent = (at - uint64(1)) >> uint64(2)
        if search.keys[parent] <= key:
            break
        _put(search, at, search.keys[parent], search.vertices[parent])
        at = parent
    _put(search, at, key, vertex)


@array_helper
def _remove_first(search: Search, last: int) -> None:
    """The gap sinks to the bottom with no test of the last entry, which seldom belongs higher.

    Keys past the end are infinite, so that the least of four children is found with no branch.
    """
    keys, key, vertex = search.keys, search.keys[last], search.vertices[last]
    keys[last], at, child = np.inf, uint64(0), uint64(1)
    while child < uint64(last):
        one = child + uint64(keys[child + uint64(1)] < keys[child])
        other = child + uint64(2) + uint64(keys[child + uint64(3)] < keys[child + uint64(2)])
        least = one + (other - one) * uint64(keys[other] < keys[one])
        _put(search, at, keys[least], search.vertices[least])
        at, child = least, uint64(4) * least + uint64(1)
    if last:
        _rise(search, at, key, vertex)


@kernel(error_model="numpy", _nrt=False)
def spread(
    graph: Graph,
    weights: Array,
    rates: Rates,
    search: Search,
    random: np.random.Generator,
    most_stubs: int,
) -> None:
    """Until nobody is waiting, or `most_stubs` have been tried. `weights` may be empty."""
    infected, waiting = search.counts[INFECTED], search.counts[WAITING]
    per_edge, infectious, latent = 1 / rates.beta, 1 / rates.gamma, 1 / rates.sigma
    while waiting and most_stubs > 0:
        time, vertex = search.keys[0], search.vertices[0]
        waiting -= 1
        _remove_first(search, waiting)
        onset = time + latent * random.standard_exponential() if latent else time
        recovery = onset + infectious * random.standard_exponential()
        search.due[vertex], search.order[infected] = CLOSED, vertex
        search.times[0, infected], search.times[1, infected] = time, onset
        search.times[2, infected] = recovery
        infected += 1
        first, end = graph.offsets[vertex], graph.offsets[uint64(vertex + 1)]
        most_stubs -= int(end - first)
        for stub in range(uint64(first), uint64(end)):
            target = graph.targets[stub]
            due = search.due[target]
            if due <= onset:
                continue
            wait = per_edge / weights[stub] if len(weights) else per_edge
            when = onset + wait * random.standard_exponential()
            if when < min(recovery, due):
                search.due[target], search.source[target] = when, vertex
                is_new = due == np.inf
                _rise(search, waiting if is_new else search.slot[target], when, target)
                waiting += is_new
    search.counts[INFECTED], search.counts[WAITING] = infected, waiting


@kernel(_nrt=False)
def peak_of(onsets: Array, recoveries: Array) -> tuple[float, int]:
    """When most are infectious at once, and how many. Both arrays are in order."""
    recovered, highest, time = 0, 0, 0.0
    for count in range(len(onsets)):
        while recovered < count and recoveries[recovered] <= onsets[count]:
            recovered += 1
        if count + 1 - recovered > highest:
            highest, time = count + 1 - recovered, onsets[count]
    return time, highest
