"""Whom to vaccinate in a network (Cohen, Havlin and ben-Avraham 2003)."""

from collections.abc import Callable

import numpy as np

from epidash.sim import Array
from epidash.sim.graphs.graph import Graph

Chooser = Callable[[np.random.Generator], Array]


def chooser(graph: Graph, strategy: str, doses: int) -> Chooser:
    """A function that picks `doses` distinct vertices: at `random`, by `degree` or otherwise.

    By acquaintance, random people each name a random contact until that many have been named.
    A vertex is first named after an exponential time, at the sum of 1/k over its neighbours.
    """
    if doses == 0:
        return lambda random: np.empty(0, np.intp)
    if strategy == "random":
        return lambda random: random.choice(graph.size, doses, replace=False, shuffle=False)
    degrees = graph.degrees
    if strategy == "degree":
        return lambda random: _least(random.random(graph.size) - degrees, doses)
    named = np.bincount(graph.targets, np.repeat(1 / degrees, degrees), graph.size)
    return lambda random: _least(random.standard_exponential(graph.size) / named, doses)


def _least(keys: Array, count: int) -> Array:
    # In order, since how a partition arranges them depends on the processor.
    return np.sort(np.argpartition(keys, count - 1)[:count])
