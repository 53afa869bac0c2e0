"""A compartment model in one well-mixed population."""

import contextlib
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import OdeSolution, solve_ivp

from epidash.failures import SimulationError
from epidash.sim import Array, Checkpoint, no_checkpoint
from epidash.sim.compartments.derivatives import differentiate
from epidash.sim.compartments.expression import TIME
from epidash.sim.compartments.model import Model
from epidash.sim.compartments.schedule import Schedule
from epidash.sim.compartments.switches import Switches, Watches
from epidash.sim.compartments.system import system_of
from epidash.sim.compartments.trajectory import Trajectory, interpolated
from epidash.sim.well_mixed import ode_kernel

RELATIVE_TOLERANCE, COMPILED_TOLERANCE = 1e-10, 1e-9
ABSOLUTE_TOLERANCE = 1e-14
RUNAWAY = 1e60
SMALLEST_TROUGH = 1e-80
"""The absolute tolerance of the infected, where a later wave can grow from what is left."""
SLOPES_PER_CHECKPOINT = 16
STEPS_AT_ONCE, MOST_CELLS = 1000, 5_000_000
"""Past this many steps × rows, the equations are taken to be stiff."""


class _Piece(NamedTuple):
    """A stretch with no change of parameters. `states` and `slopes` are rows × `times`."""

    times: Array
    states: Array
    slopes: Array
    tripped: int
    at: Any = None


class _StiffError(Exception):
    pass


_Stepper = Callable[[Array, dict[str, float], float, float, Watches], _Piece]


def is_compiled(model: Model) -> bool:
    """Whether it is solved by a kernel, as a model in age bands is."""
    return bool(model.tallies)


def solve(
    model: Model,
    schedule: Schedule,
    initial: Sequence[float],
    days: float,
    checkpoint: Checkpoint = no_checkpoint,
    tolerance: float | None = None,
    compiled: bool = False,
) -> Trajectory:
    """Integrate with LSODA, which is adaptive and turns to a stiff method when it must.

    A model in age bands takes `compiled` Dormand–Prince steps instead, unless it proves stiff, and
    any other may. Either solver restarts at each edge of a window and each switch of a trigger, so
    cannot step over one.
    """
    if compiled or is_compiled(model):
        stepper = _compiled(
            model, schedule, initial, days, checkpoint, tolerance or COMPILED_TOLERANCE
        )
        with contextlib.suppress(_StiffError):
            pieces, spells = _pieces(stepper, schedule, initial, days)
            return replace(interpolated(*_joined(pieces)), spells=spells)
    stepper = _lsoda(model, schedule, initial, days, checkpoint, tolerance or RELATIVE_TOLERANCE)
    pieces, spells = _pieces(stepper, schedule, initial, days)
    at = OdeSolution([0, *(x.times[-1] for x in pieces)], [x.at for x in pieces])

    def slope_at(time: float) -> Array:
        rates = schedule.on(time)
        for number, start, end in spells:
            if start <= time < end:
                rates |= dict(zip(schedule.triggers[int(number)][-2:], (1, start), strict=True))
        return model.slope(at(time), rates, time)

    return Trajectory(*_joined(pieces), at, slope_at, spells)


def _joined(pieces: list[_Piece]) -> tuple[Array, Array, Array]:
    times, states, slopes = (
        np.concatenate([x[part] for x in pieces], axis=-1) for part in range(3)
    )
    return times, states, slopes


def _pieces(
    stepper: _Stepper, schedule: Schedule, initial: Sequence[float], days: float
) -> tuple[list[_Piece], Array]:
    state, pieces, tripped = np.array([*initial, 0.0]), [], -1
    switches = Switches(schedule.triggers, len(state))
    for time, end in schedule.spans(days):
        rates = schedule.on(time)
        while time < end:
            switches.update(time, state, tripped)
            piece = stepper(state, rates | switches.parameters, time, end, switches.watches(time))
            pieces += [piece] if piece.times[-1] > time else []
            time, state, tripped = piece.times[-1], piece.states[:, -1], piece.tripped
            # A rounding error below zero must not be the seed of the next stretch.
            state = np.where(state > -1e-9, np.maximum(state, 0), state)
    return pieces, switches.spells


def _can_return(model: Model, schedule: Schedule) -> bool:
    """Whether a later wave can grow from what is left of the first."""
    return bool(schedule.windows) or model.roles.can_persist or model.uses_time


def _lsoda(
    model: Model,
    schedule: Schedule,
    initial: Sequence[float],
    days: float,
    checkpoint: Checkpoint,
    tolerance: float,
) -> _Stepper:
    # However few the first infected are, their growth must be followed.
    smallest = max(1e-12, min([1.0, *(people for people in initial if people > 0)]))
    floors = np.full(len(initial) + 1, ABSOLUTE_TOLERANCE * smallest)
    if _can_return(model, schedule):
        floors[model.carrier_rows] = SMALLEST_TROUGH

    def step(
        state: Array, rates: dict[str, float], start: float, end: float, watches: Watches
    ) -> _Piece:
        slope = _slope_from(start, model, rates, lambda day: checkpoint(day / days))
        watched = np.flatnonzero(np.isfinite(watches.levels))
        events = [_event(watches.weights[x], watches.levels[x]) for x in watched]
        # Each piece counts time from its own start, where a fast change needs the digits.
        found = solve_ivp(
            slope, (0, end - start), state, "LSODA", dense_output=True,
            events=events or None, rtol=tolerance, atol=floors, max_step=model.longest_step,
        )  # fmt: skip
        if not found.success or not np.isfinite(found.y).all():
            raise SimulationError("not_solved", day=start + found.t[-1])
        tripped = next(
            (x for x, at in zip(watched, found.t_events or (), strict=True) if len(at)), -1
        )
        times = np.append(start + found.t[:-1], end if tripped < 0 else start + found.t[-1])
        flows = differentiate(
            model, rates | {TIME: times} if model.uses_time else rates, found.y[:-1]
        )[0]
        slopes = model.changes @ np.broadcast_arrays(times, *flows)[1:]
        return _Piece(times, found.y, slopes, int(tripped), lambda time: found.sol(time - start))

    return step


def _slope_from(
    start: float, model: Model, rates: dict[str, float], report: Callable[[float], None]
) -> Callable[[float, Array], Array]:
    """`Model.slope` by the time since `start`, with all that stays the same looked up once."""
    program, hosts, add_up = model.program, model.host_rows, model.changes.dot
    inputs, uses_time, calls = model.values_of(rates), model.uses_time, itertools.count()

    def slope(elapsed: float, state: Array) -> Array:
        if next(calls) % SLOPES_PER_CHECKPOINT == 0:
            report(start + elapsed)
        if uses_time:
            inputs[-1] = start + elapsed
        people = state.tolist()
        people[-1] = sum([people[row] for row in hosts])
        flows = program(people + inputs)
        if not math.hypot(*flows) < RUNAWAY:
            raise SimulationError("rate_runs_away", day=start + elapsed)
        return add_up(flows)

    return slope


def _event(weights: Array, level: float) -> Any:
    event: Any = lambda _, state: weights @ state - level  # noqa: E731
    event.terminal, event.direction = True, 1
    return event


def _compiled(
    model: Model,
    schedule: Schedule,
    initial: Sequence[float],
    days: float,
    checkpoint: Checkpoint,
    tolerance: float,
) -> _Stepper:
    system, carriers = system_of(model), np.array(model.carrier_rows, np.uint32)
    first = sum(initial[row] for row in model.carrier_rows) / max(len(carriers), 1)
    fewest = SMALLEST_TROUGH if _can_return(model, schedule) else first or 1.0
    budget = MOST_CELLS // len(model.changes)

    def step(
        state: Array, rates: dict[str, float], start: float, end: float, watches: Watches
    ) -> _Piece:
        nonlocal budget
        checkpoint(start / days)
        times, (states, slopes) = np.empty(STEPS_AT_ONCE), np.empty((2, STEPS_AT_ONCE, len(state)))
        times[0], states[0] = start, state
        count, tripped = ode_kernel.advance(
            system, np.array(model.registers(rates), float), carriers, watches, float(end),
            float(model.longest_step), fewest, tolerance, times, states, slopes,
        )  # fmt: skip
        if (
            (budget := budget - count) < 0
            or count == 1
            or not np.abs(states[count - 1]).max() < RUNAWAY
        ):
            raise _StiffError
        return _Piece(times[:count], states[:count].T.copy(), slopes[:count].T.copy(), tripped)

    return step
