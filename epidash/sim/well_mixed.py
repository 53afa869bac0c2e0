"""A compartment model in one well-mixed population."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import OdeSolution, solve_ivp

from epidash.errors import RunError
from epidash.sim import Array, Checkpoint, carry_on
from epidash.sim.compartments import Model
from epidash.sim.course import Course

RELATIVE_TOLERANCE = 1e-10
ABSOLUTE_TOLERANCE = 1e-14
SMALLEST_TROUGH = 1e-80
"""The absolute tolerance of the infected, where a later wave can grow from what is left."""


class Window(NamedTuple):
    """Multiplies a parameter on [start, end). Where windows overlap, their factors multiply."""

    parameter: str
    factor: float
    start: float
    end: float


def solve(
    model: Model,
    parameters: Mapping[str, float],
    initial: Sequence[float],
    days: float,
    checkpoint: Checkpoint = carry_on,
    windows: Sequence[Window] = (),
) -> Course:
    """Integrate with LSODA, which is adaptive and turns to a stiff method when it must.

    The solver starts afresh at each edge of a window, so that it cannot step over one.
    """

    def slope(state: Array, rates: Mapping[str, float]) -> Array:
        if state.ndim == 1:
            return model.changes @ model.flows(state[:-1].tolist(), rates)
        return model.changes @ np.broadcast_arrays(*model.flows(list(state[:-1]), rates))

    def watched_slope(elapsed: float, state: Array, start: float, rates: dict[str, float]) -> Array:
        checkpoint((start + elapsed) / days)
        return slope(state, rates)

    # However few the first infected are, their growth must be followed.
    smallest = min([1.0, *(people for people in initial if people > 0)])
    floors = np.full(len(initial) + 1, ABSOLUTE_TOLERANCE * smallest)
    if windows or model.endemic:
        floors[model.rows(model.infected)] = SMALLEST_TROUGH
    edges = sorted({0, days, *(min(x, days) for w in windows for x in (w.start, w.end))})
    state, times, states, slopes, pieces = np.array([*initial, 0.0]), [], [], [], []
    for start, end in itertools.pairwise(edges):
        rates = _rates_on(start, parameters, windows)
        # Each piece counts time from its own start, where a fast change needs the digits.
        solution = solve_ivp(
            watched_slope,
            (0, end - start),
            state,
            method="LSODA",
            dense_output=True,
            args=(start, rates),
            rtol=RELATIVE_TOLERANCE,
            atol=floors,
        )
        if not solution.success or not np.isfinite(solution.y).all():
            raise RunError(
                f"The equations could not be solved past day {start + solution.t[-1]:.4g}."
            )
        state = np.maximum(solution.y[:, -1], 0)
        times.append(np.append(start + solution.t[:-1], end))
        states.append(solution.y)
        slopes.append(slope(solution.y, rates))
        pieces.append(lambda time, piece=solution.sol, start=start: piece(time - start))

    at = OdeSolution(edges, pieces)
    return Course(
        times=np.concatenate(times),
        states=np.hstack(states),
        slopes=np.hstack(slopes),
        at=at,
        slope_at=lambda time: slope(at(time), _rates_on(time, parameters, windows)),
    )


def _rates_on(
    day: float, parameters: Mapping[str, float], windows: Sequence[Window]
) -> dict[str, float]:
    rates = dict(parameters)
    for parameter, factor, start, end in windows:
        if start <= day < end:
            rates[parameter] *= factor
    return rates
