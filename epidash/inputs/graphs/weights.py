"""The weights of a graph's edges, for the studies that can use them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Weighed(NamedTuple):
    """The edges or arcs as a file gives them, each with its weight."""

    pairs: NDArray[np.int64]
    values: NDArray[np.float64]


def weighed(pairs: NDArray[np.int64], values: Iterable[Any]) -> Weighed | None:
    """None if no edge has a weight. Otherwise one without has 1, as all these formats agree."""
    given = list(values)
    if all(value is None for value in given):
        return None
    return Weighed(pairs, np.array([1 if x is None else _number(x) for x in given], float))


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def weights_of(edges: NDArray[np.int64], given: Weighed) -> NDArray[np.float64]:
    """Each edge's share of the weight between its two vertices.

    Where a file gives a pair from both ends and that counts once, the two must agree. If they do
    not, or a weight is no number of 0 or more, the pair's edges have NaN.

    >>> arcs = Weighed(np.array([[0, 1], [1, 0], [1, 2], [2, 1]]), np.array([3.0, 3, 1, 2]))
    >>> weights_of(np.array([[0, 1], [1, 2]]), arcs).tolist()
    [3.0, nan]
    """
    both = np.concatenate([edges, given.pairs])
    keys = both.min(axis=1) * (both.max() + 1) + both.max(axis=1)
    pairs, which = np.unique(keys, return_inverse=True)
    of_edges, of_given = which[: len(edges)], which[len(edges) :]
    kept, lines = (np.bincount(x, minlength=len(pairs)) for x in (of_edges, of_given))
    values = np.where(np.isfinite(given.values) & (given.values >= 0), given.values, np.nan)
    forward = given.pairs[:, 0] < given.pairs[:, 1]
    ahead, back = (np.bincount(of_given[x], values[x], len(pairs)) for x in (forward, ~forward))
    once = np.where(np.isclose(ahead, back, atol=0), ahead, np.nan)
    return np.where(kept == lines, ahead + back, once)[of_edges] / kept[of_edges]
