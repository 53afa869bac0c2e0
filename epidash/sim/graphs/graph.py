"""Undirected multigraphs as 32-bit adjacency arrays."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epidash.sim import Array, Checkpoint, no_checkpoint
from epidash.sim.compilation import kernel

STUBS_PER_CHECKPOINT = 2_000_000


class Graph(NamedTuple):
    """Vertex v has neighbours `targets[offsets[v]:offsets[v + 1]]`, one entry for each edge.

    Vertices are numbered by falling degree, so vertex 0 is the hub and the busiest vertices
    share cache lines.
    """

    offsets: Array
    targets: Array

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def degrees(self) -> Array:
        return np.diff(self.offsets).astype(np.int64)

    def degree_counts(self) -> tuple[Array, Array]:
        """The distinct degrees, falling, and how many vertices have each."""
        degrees = np.diff(self.offsets)
        firsts = np.append(0, np.flatnonzero(degrees[1:] != degrees[:-1]) + 1)
        return degrees[firsts].astype(np.int64), np.diff(firsts, append=self.size)

    def neighbours(self, vertex: int) -> Array:
        return self.targets[self.offsets[vertex] : self.offsets[vertex + 1]]

    def parts(self, checkpoint: Checkpoint) -> Iterator[tuple[int, int]]:
        """Ranges of vertices with a moment's work in each, and a checkpoint before each."""
        marks = np.arange(0, len(self.targets), STUBS_PER_CHECKPOINT).astype(self.offsets.dtype)
        firsts = np.unique([0, *np.searchsorted(self.offsets, marks), self.size]).tolist()
        for first, last in itertools.pairwise(firsts):
            checkpoint(self.offsets[first] / len(self.targets))
            yield first, last


def from_edges(edges: Array, checkpoint: Checkpoint = no_checkpoint) -> Graph:
    """The multigraph with these rows as edges. Vertices of equal degree keep their order."""
    renumbered, order = by_falling_degree(edges)
    return adjacency(renumbered, np.bincount(edges.ravel())[order], checkpoint)[0]


def by_falling_degree(edges: Array) -> tuple[Array, Array]:
    """The edges with their vertices renumbered as a `Graph` has them, and each one's old number."""
    order = np.argsort(-np.bincount(edges.ravel()), kind="stable")
    rank = np.empty(len(order), np.uint32)
    rank[order] = np.arange(len(order))
    return np.ascontiguousarray(rank[edges]), order


def edge_of_each_stub(edges: Array) -> Array:
    """For each entry in the `targets` of `from_edges`, its row of `edges`."""
    return np.argsort(by_falling_degree(edges)[0].ravel(), kind="stable") // 2


def in_given_order(size: int, edges: Array) -> Graph:
    """The same without renumbering, for measures that do not need the hub first."""
    return adjacency(
        np.ascontiguousarray(edges, np.uint32), np.bincount(edges.ravel(), None, size)
    )[0]


def lattice(side: int, dimensions: int) -> Graph:
    """A ring or a square with its opposite edges joined. Vertices count along the rows.

    >>> lattice(3, dimensions=2).neighbours(0).tolist()
    [6, 3, 2, 1]
    """
    grid = np.arange(side**dimensions, dtype=np.uint32).reshape((side,) * dimensions)
    beside = [np.roll(grid, step, axis) for axis in range(dimensions) for step in (1, -1)]
    offsets = np.arange(0, len(beside) * (grid.size + 1), len(beside), dtype=np.uint32)
    return Graph(offsets, np.stack(beside, axis=-1).ravel())


def allocate(count: int, checkpoint: Checkpoint) -> Array:
    """Zeros, written a part at a time. The system can take a second to hand over so much memory."""
    stubs = np.empty(count, np.uint32)
    for first in range(0, count, STUBS_PER_CHECKPOINT):
        checkpoint(0)
        stubs[first : first + STUBS_PER_CHECKPOINT] = 0
    return stubs


def adjacency(
    edges: Array, degrees: Array, checkpoint: Checkpoint = no_checkpoint, with_mates: bool = False
) -> tuple[Graph, Array]:
    """The graph and, on request, each stub's mate: where its edge's other end is in `targets`."""
    offsets = np.zeros(len(degrees) + 1, np.uint32)
    np.cumsum(degrees, out=offsets[1:], dtype=np.uint32)
    targets = allocate(edges.size, checkpoint)
    mates = allocate(edges.size if with_mates else 0, checkpoint)
    next_free = offsets.copy()
    for first in range(0, len(edges), STUBS_PER_CHECKPOINT):
        checkpoint(first / len(edges))
        _place_ends(edges[first : first + STUBS_PER_CHECKPOINT], next_free, targets, mates)
    return Graph(offsets, targets), mates


@kernel()
def _place_ends(edges: Array, next_free: Array, targets: Array, mates: Array) -> None:
    for edge in range(len(edges)):
        one, other = edges[edge, 0], edges[edge, 1]
        here, there = next_free[one], next_free[other]
        targets[here], targets[there] = other, one
        next_free[one], next_free[other] = here + 1, there + 1
        if len(mates):
            mates[here], mates[there] = there, here
