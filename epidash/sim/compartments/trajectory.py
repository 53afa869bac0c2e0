"""An epidemic's trajectory in continuous time, with its peak and the times it crosses a level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from epidash.sim import Array

MOST_TURNS = 8
"""A front makes hundreds of ripples, of which only the tallest are worth finding exactly."""


@dataclass(frozen=True)
class Trajectory:
    """A solver's `states` and `slopes` (rows × `times`), and both as functions of time.

    Each of the `spells` is a trigger's number, and when it came on and went off.
    """

    times: Array
    states: Array
    slopes: Array
    at: Callable[[Array | float], Array]
    slope_at: Callable[[float], Array]
    spells: Array = field(default_factory=lambda: np.empty((0, 3)))

    def peak(self, rows: Array) -> tuple[float, float]:
        """When the sum of `rows` is highest, and its height: at an end or a root of its slope."""

        def slope(time: float) -> float:
            return float(self.slope_at(time)[rows].sum())

        slopes, heights = self.slopes[rows].sum(axis=0), self.states[rows].sum(axis=0)
        turns = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
        # Rounding makes many turns where a curve is flat. Only the tall ones can be the peak.
        tall = turns[heights[turns] >= heights.max() / 2]
        if len(tall) > MOST_TURNS:
            tall = np.sort(tall[np.argsort(-_tops(self.times, heights, slopes, tall))[:MOST_TURNS]])
        candidates = [(self.times[0], heights[0]), (self.times[-1], heights[-1])]
        for turn in tall:
            # Just short of the step's end, where an intervention may change the slope.
            start = self.times[turn]
            time = _root(slope, start, np.nextafter(self.times[turn + 1], start))
            candidates.append((time, self.at(time)[rows].sum()))
        time, height = max(candidates, key=lambda candidate: candidate[1])
        return float(time), float(height)

    def first_reaches(self, rows: int | Sequence[int], level: float) -> float | None:
        """When a row, or the sum of several, first reaches `level`; None if it never does."""
        summed = np.array(rows, int, ndmin=1)
        reached = np.flatnonzero(self.states[summed].sum(axis=0) >= level)
        if len(reached) == 0:
            return None
        before, after = self.times[max(reached[0] - 1, 0)], self.times[reached[0]]
        return _root(lambda time: self.at(time)[summed].sum() - level, before, after)

    def time_above(self, row: int, level: float) -> float:
        """The time between its crossings of that level."""
        times = np.union1d(self.times, self.peak(np.array([row]))[:1])
        is_above = self.at(times)[row] > level
        crossings = [
            _root(lambda time: self.at(time)[row] - level, times[at], times[at + 1])
            for at in np.flatnonzero(np.diff(is_above))
        ]
        spells = np.diff([times[0], *crossings, times[-1]])
        return float(spells[0 if is_above[0] else 1 :: 2].sum())

    def combined(self, matrix: Array) -> "Trajectory":
        """With the rows that the matrix makes of these."""
        return Trajectory(
            self.times,
            matrix @ self.states,
            matrix @ self.slopes,
            lambda time: matrix @ self.at(time),
            lambda time: matrix @ self.slope_at(time),
            self.spells,
        )


def _tops(times: Array, heights: Array, slopes: Array, turns: Array) -> Array:
    """The highest point of the cubic across each of these steps, over which the slope turns."""
    length, gain = times[turns + 1] - times[turns], heights[turns + 1] - heights[turns]
    rise, end_rise = length * slopes[turns], length * slopes[turns + 1]
    third, second = rise + end_rise - 2 * gain, 3 * gain - 2 * rise - end_rise
    below = np.sqrt(np.maximum(second**2 - 3 * third * rise, 0)) - second
    share = np.minimum(1, rise / np.maximum(below, 1e-300))
    return heights[turns] + share * (rise + share * (second + share * third))


def interpolated(times: Array, states: Array, slopes: Array) -> Trajectory:
    """The cubics that join a solver's steps, matching the state and its slope at each."""
    # An intervention's edge appears twice, with a slope for each side. A spline needs them apart.
    times = times + 1e-9 * np.append(False, np.diff(times) == 0)
    apart = np.append(True, np.diff(np.maximum.accumulate(times)) > 1e-14)
    times, states, slopes = times[apart], states[:, apart], slopes[:, apart]

    def cubic_at(time: Array | float, derivative: bool = False) -> Array:
        """Only the steps that are asked about are worked out, since there may be many rows."""
        step = np.searchsorted(times[1:-1], time, side="right")
        length = times[step + 1] - times[step]
        share, start, slope = (time - times[step]) / length, states[:, step], slopes[:, step]
        mean = (states[:, step + 1] - start) / length
        third = slope + slopes[:, step + 1] - 2 * mean
        second = mean - slope - third
        if derivative:
            return slope + share * (2 * second + 3 * share * third)
        return start + share * length * (slope + share * (second + share * third))

    return Trajectory(times, states, slopes, cubic_at, lambda time: cubic_at(time, True))


def summed(trajectories: Sequence[Trajectory], starts: Sequence[float], days: float) -> Trajectory:
    """The total of outbreaks that begin on different days, the first on day 0.

    Until its day a later one is all in the first row, and then its first cases count as infections.
    """
    if len(trajectories) == 1:
        return trajectories[0]
    later = list(zip(trajectories[1:], starts[1:], strict=True))

    def at(time: Array | float) -> Array:
        times = np.atleast_1d(time)
        total = trajectories[0].at(times)
        for trajectory, start in later:
            begun, first_cases = times >= start, trajectory.states[1:-1, 0].sum()
            total += begun * trajectory.at(np.clip(times - start, 0, trajectory.times[-1]))
            total[0] += ~begun * trajectory.states[:-1, 0].sum()
            total[-1] += begun * first_cases * (start > 0)
        return total if np.ndim(time) else total[:, 0]

    def slope_at(time: float) -> Array:
        others = (trajectory.slope_at(time - start) for trajectory, start in later if time >= start)
        return sum(others, trajectories[0].slope_at(time))

    every = np.concatenate(
        [trajectory.times + start for trajectory, start in zip(trajectories, starts, strict=True)]
    )
    times = np.unique(np.minimum(every, days))
    slopes = sum(
        np.array(
            [np.interp(times - start, trajectory.times, row, left=0) for row in trajectory.slopes]
        )
        for trajectory, start in zip(trajectories, starts, strict=True)
    )
    return Trajectory(times, at(times), np.asarray(slopes), at, slope_at)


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


def sample_days(days: float) -> Array:
    per_day = samples_per_day(days)
    return np.arange(np.ceil(days) * per_day + 1) / per_day


def time_over(days: Array, excess: Array) -> Array:
    """For how long each row is above zero, if it runs straight from day to day.

    >>> time_over(np.arange(3.0), np.array([[-1, 3, -3], [0, 0, 0.0]])).tolist()
    [1.25, 0.0]
    """
    low, high = np.sort([excess[..., :-1], excess[..., 1:]], axis=0)
    shares = np.divide(high, high - low, out=1.0 * (high > 0), where=high > low)
    return shares.clip(0, 1) @ np.diff(days)
