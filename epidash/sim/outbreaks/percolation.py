"""What percolation theory expects of an outbreak on a large random graph with given degrees.

A large outbreak is as large as bond percolation's giant component (Newman 2002). It is less likely
than that has it, since a case's edges share one infectious period (Kenah and Robins 2007).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from epidash.sim import Array

_NEARLY_ALL = 1 - 1e-9
_LOG_PERIODS = np.linspace(-22, 4, 261)
"""Of an infectious period over its mean. On this scale the trapezoid rule converges fast."""


class Expected(NamedTuple):
    """`attack_rate` is a share of all vertices, and `chance` is from one random case."""

    attack_rate: float
    chance: float


def reproduction_number(degrees: Array, counts: Array, transmissibility: float) -> float:
    """The cases from a case that was reached along an edge.

    >>> reproduction_number(np.array([5]), np.array([100]), 0.5)
    2.0
    """
    stubs = counts * degrees.astype(float)
    return float(transmissibility * (stubs @ (degrees - 1)) / stubs.sum())


def expected(
    degrees: Array, counts: Array, open_counts: Array, beta: float, gamma: float
) -> Expected:
    """Of the `counts` of vertices with each degree, `open_counts` are not immune."""
    reached = open_counts * degrees / (counts @ degrees.astype(float))
    periods = np.exp(_LOG_PERIODS)
    weights = periods * np.exp(-periods)

    def share_joined(transmits: Array, weights: Array) -> float:
        """Of the open vertices, if edges transmit with one of these chances, by these weights."""

        def escapes(dead_end: float, exponents: Array) -> Array:
            return weights @ (1 - transmits[:, None] * (1 - dead_end)) ** exponents

        dead_end = _least_fixed_point(lambda x: 1 - reached @ (1 - escapes(x, degrees - 1)))
        return max(0.0, float(open_counts @ (1 - escapes(dead_end, degrees)) / open_counts.sum()))

    size = share_joined(np.array([beta / (beta + gamma)]), np.ones(1))
    chance = share_joined(-np.expm1(-beta / gamma * periods), weights / weights.sum())
    return Expected(size * open_counts.sum() / counts.sum(), chance if size else 0.0)


def _least_fixed_point(function: Callable[[float], float]) -> float:
    """Of a generating function. It is 1 unless the function's slope there is above 1."""
    if function(_NEARLY_ALL) >= _NEARLY_ALL - 1e-14:
        return 1.0
    return 0.0 if function(0) <= 0 else float(brentq(lambda x: function(x) - x, 0, _NEARLY_ALL))
