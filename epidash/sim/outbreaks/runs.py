"""Exact runs of an outbreak on a graph, each to its end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epidash.sim import Array, Checkpoint, no_checkpoint
from epidash.sim.graphs.graph import Graph
from epidash.sim.outbreaks.events_kernel import (
    CLOSED,
    INFECTED,
    NOBODY,
    WAITING,
    Rates,
    Search,
    peak_of,
    spread,
)

STUBS_PER_CHECKPOINT = 2_000_000
STEPS = 512
SHORTEST_STEP = 2.0**-30


class Run(NamedTuple):
    """The `infected` in turn. The rows of `times` have their infections, onsets and recoveries."""

    infected: Array
    sources: Array
    times: Array


class Course(NamedTuple):
    """How many have been infected, had their onset and recovered, after each of `STEPS` steps.

    The `step` is a power of two, so that runs of any length share the times of the longest.
    """

    step: float
    counts: Array
    peak_time: float
    peak: int
    end: float


class Simulator:
    """Keeps its arrays from run to run. `weights` has one for each stub, if there are any."""

    def __init__(self, graph: Graph, rates: Rates, weights: Array | None = None) -> None:
        self._graph, self._rates = graph, Rates._make(map(float, rates))
        self._weights = np.empty(0) if weights is None else weights
        size = graph.size
        self._search = Search(
            due=np.full(size, np.inf),
            source=np.empty(size, np.int32),
            slot=np.empty(size, np.uint32),
            keys=np.full(size + 4, np.inf),
            vertices=np.empty(size, np.uint32),
            order=np.empty(size, np.uint32),
            times=np.empty((3, size)),
            counts=np.zeros(2, np.int64),
        )

    def run(
        self,
        first_cases: Sequence[int] | Array,
        immune: Array,
        random: np.random.Generator,
        checkpoint: Checkpoint = no_checkpoint,
    ) -> Run:
        """The `first_cases` are distinct, and are infected at time 0 even if they are `immune`."""
        search, count = self._search, len(first_cases)
        search.due[immune] = CLOSED
        search.due[first_cases], search.source[first_cases] = 0, NOBODY
        search.keys[:count], search.vertices[:count] = 0, first_cases
        search.counts[:] = 0, count
        while search.counts[WAITING]:
            checkpoint(search.counts[INFECTED] / self._graph.size)
            spread(self._graph, self._weights, self._rates, search, random, STUBS_PER_CHECKPOINT)
        infected = search.order[: search.counts[INFECTED]].astype(np.intp)
        search.due[infected] = search.due[immune] = np.inf
        return Run(infected, search.source[infected], search.times[:, : len(infected)].copy())


def course_of(run: Run) -> Course:
    infections, onsets, recoveries = run.times
    is_latent = onsets[0] > infections[0]
    rows = infections, np.sort(onsets) if is_latent else infections, np.sort(recoveries)
    end = float(rows[2][-1])
    step = 2.0 ** np.ceil(np.log2(max(end / STEPS, SHORTEST_STEP)))
    times = step * np.arange(STEPS + 1)
    counts = np.array([row.searchsorted(times, "right") for row in rows], np.int32)
    peak_time, peak = peak_of(rows[1], rows[2])
    return Course(step, counts, peak_time, peak, end)


def on_one_grid(steps: Array, counts: Array) -> tuple[Array, Array]:
    """The times of the longest step, and the courses' `counts` at them: runs × 3 × times.

    >>> counts = np.array([[np.arange(STEPS + 1)] * 3] * 2)
    >>> times, shared = on_one_grid(np.array([0.5, 2]), counts)
    >>> times[:3].tolist(), shared[:, 0, :3].tolist()
    ([0.0, 2.0, 4.0], [[0, 4, 8], [0, 1, 2]])
    """
    times = steps.max() * np.arange(STEPS + 1)
    columns = np.minimum(times / steps[:, None], STEPS).astype(int)
    return times, np.take_along_axis(counts, columns[:, None], axis=2)


def generations_of(run: Run, size: int) -> tuple[Array, Array]:
    """For each case in turn: the turn of its source, or −1, and its steps from a first case."""
    turn = np.empty(size, np.intp)
    turn[run.infected] = np.arange(len(run.infected))
    parents = np.where(run.sources == NOBODY, NOBODY, turn[run.sources])
    depths, above = (parents >= 0).astype(np.int64), parents.copy()
    # Each round doubles how far up its chain every case has counted.
    while len(climbing := np.flatnonzero(above >= 0)):
        depths[climbing] += depths[above[climbing]]
        above[climbing] = above[above[climbing]]
    return parents, depths
