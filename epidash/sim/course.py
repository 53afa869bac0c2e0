"""The course of an epidemic in continuous time, and the landmarks on it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from epidash.sim import Array


@dataclass(frozen=True)
class Course:
    """A solver's `states` and `slopes` (rows × `times`), and both as functions of time."""

    times: Array
    states: Array
    slopes: Array
    at: Callable[[Array | float], Array]
    slope_at: Callable[[float], Array]

    def peak(self, rows: Array) -> tuple[float, float]:
        """When the sum of `rows` is highest, and its height: at an end or a root of its slope."""

        def slope(time: float) -> float:
            return float(self.slope_at(time)[rows].sum())

        slopes, heights = self.slopes[rows].sum(axis=0), self.states[rows].sum(axis=0)
        turns = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
        # Rounding makes many turns where a curve is flat. Only the tall ones can be the peak.
        tall = turns[heights[turns] >= heights.max() / 2]
        candidates = [(self.times[0], heights[0]), (self.times[-1], heights[-1])]
        for turn in tall:
            # Just short of the step's end, where an intervention may change the slope.
            start = self.times[turn]
            time = _root(slope, start, np.nextafter(self.times[turn + 1], start))
            candidates.append((time, self.at(time)[rows].sum()))
        time, height = max(candidates, key=lambda candidate: candidate[1])
        return float(time), float(height)

    def first_reaches(self, row: int, level: float) -> float | None:
        """When a row first reaches `level`, or None if it never does."""
        reached = np.flatnonzero(self.states[row] >= level)
        if len(reached) == 0:
            return None
        before, after = self.times[max(reached[0] - 1, 0)], self.times[reached[0]]
        return _root(lambda time: self.at(time)[row] - level, before, after)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    at_low, at_high = function(low), function(high)
    if at_low * at_high >= 0:
        return float(low if abs(at_low) <= abs(at_high) else high)
    return float(brentq(function, low, high))


def samples_per_day(days: float, samples: int = 400) -> int:
    """A power of two that gives a smooth curve, with every whole day on it.

    >>> samples_per_day(30), samples_per_day(500)
    (16, 1)
    """
    return int(2 ** max(0, np.ceil(np.log2(samples / max(days, 1)))))
