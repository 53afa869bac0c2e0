"""Undirected multigraphs as 32-bit adjacency arrays, and the power-law configuration model."""

from typing import NamedTuple

import numpy as np
from numba import njit

from epidash.sim import Array, Seed

SMALLEST_DEGREE = 3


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


def from_edges(edges: Array) -> Graph:
    """The multigraph with these rows as edges. Vertices of equal degree keep their order."""
    degrees = np.bincount(edges.ravel())
    order = np.argsort(-degrees, kind="stable")
    rank = np.empty(len(order), np.uint32)
    rank[order] = np.arange(len(order))
    return _adjacency(np.ascontiguousarray(rank[edges]), degrees[order])


def in_given_order(size: int, edges: Array) -> Graph:
    """The same without renumbering, for measures that do not need the hub first."""
    return _adjacency(
        np.ascontiguousarray(edges, np.uint32), np.bincount(edges.ravel(), None, size)
    )


def natural_cutoff(size: int, exponent: float) -> int:
    """The largest degree allowed, following Lorenzoni Filho (2025).

    >>> natural_cutoff(10_000, 3.0)
    300
    """
    factor = SMALLEST_DEGREE if exponent >= 2.5 else 1
    # The margin keeps an exact power, such as 1000^(2/3), from rounding down.
    return int(factor * size ** (1 / (exponent - 1)) + 1e-9)


def degree_distribution(size: int, exponent: float) -> tuple[Array, Array]:
    """The possible degrees k and their probabilities, in proportion to k^−exponent."""
    degrees = np.arange(SMALLEST_DEGREE, natural_cutoff(size, exponent) + 1)
    weights = degrees.astype(float) ** -exponent
    return degrees, weights / weights.sum()


def power_law_multigraph(size: int, exponent: float, seed: Seed) -> Graph:
    """Draw power-law degrees and match their stubs at random, without self-loops.

    Parallel edges are kept (Lorenzoni Filho 2025).
    """
    random = np.random.default_rng(seed)
    possible, chances = degree_distribution(size, exponent)
    degrees = random.choice(possible, size, p=chances)
    while degrees.sum() % 2:
        degrees[random.integers(size)] = random.choice(possible, p=chances)
    degrees = np.sort(degrees)[::-1]

    stubs = np.repeat(np.arange(size, dtype=np.uint32), degrees)
    random.shuffle(stubs)
    edges = stubs.reshape(-1, 2)
    _open_loops(edges, random)
    return _adjacency(edges, degrees)


def _open_loops(edges: Array, random: np.random.Generator) -> None:
    """Trade an end of each self-loop with a random edge elsewhere, which keeps every degree."""
    for loop in np.flatnonzero(edges[:, 0] == edges[:, 1]):
        vertex = edges[loop, 0]
        while edges[loop, 1] == vertex:
            other = random.integers(len(edges))
            if edges[other, 0] != vertex and edges[other, 1] != vertex:
                edges[loop, 1], edges[other, 0] = edges[other, 0], vertex


def _adjacency(edges: Array, degrees: Array) -> Graph:
    offsets = np.zeros(len(degrees) + 1, np.uint32)
    offsets[1:] = np.cumsum(degrees)
    targets = np.empty(edges.size, np.uint32)
    _place_ends(edges, offsets.copy(), targets)
    return Graph(offsets, targets)


@njit(cache=True, nogil=True)
def _place_ends(edges: Array, next_free: Array, targets: Array) -> None:
    for edge in range(len(edges)):
        for end in range(2):
            vertex = edges[edge, end]
            targets[next_free[vertex]] = edges[edge, 1 - end]
            next_free[vertex] += 1
