"""Dormand–Prince steps for a compartment model in many places joined by travel.

The model's program is interpreted an instruction at a time over all places at once, so the
interpreter costs little and each inner loop is vectorised. States are rows × places. Between the
ends of a step, values come from the cubic that matches the state and its slope at both.
"""

from typing import NamedTuple

import numpy as np
from numba import njit, uint64
from scipy.integrate import RK45

from epidash.sim import Array
from epidash.sim.expression import DIVIDE, MULTIPLY
from epidash.sim.stochastic_kernel import apply_operation

STAGES = 7
_WEIGHTS = np.zeros((STAGES, STAGES))
_WEIGHTS[:6, :5], _WEIGHTS[6, :6] = RK45.A, RK45.B
_ERROR_WEIGHTS = np.array(RK45.E)

RESOLUTION = 1e-9
"""The absolute tolerance, in people. A front is pulled by tiny values, so it must be tiny too."""
_NOISE = 10 * RESOLUTION
_UNDERFLOW = 1e-200
_EXTINCT = 0.01

CLOCK = np.dtype([("time", "f8"), ("step", "f8"), ("frame_step", "f8"), ("frames", "i8")])


class System(NamedTuple):
    """The model's program and state changes, and the travel matrix in CSR form."""

    instructions: Array
    registers: Array
    flow_registers: Array
    changes: Array
    infected_rows: Array
    travel_offsets: Array
    travel_sources: Array
    travel_rates: Array


class Work(NamedTuple):
    """Where the solver stands. `slopes[0]` is the slope of `state`."""

    clock: Array
    state: Array
    trial: Array
    slopes: Array
    scratch: Array


class Record(NamedTuple):
    """Each place's highest peak so far, and evenly spaced frames of the `filmed` places."""

    peak_times: Array
    peak_heights: Array
    filmed: Array
    frames: Array


@njit(cache=True, nogil=True, error_model="numpy")
def _interpret(system: System, state: Array) -> None:
    registers = system.registers
    compartments, places = len(state) - 1, state.shape[1]
    total = registers[compartments]
    total[:] = 0.0
    for row in range(compartments):
        for place in range(places):
            registers[row, place] = state[row, place]
            total[place] += state[row, place]
    for operation, left, right, target in system.instructions:
        a, b, out = registers[left], registers[right], registers[target]
        if operation == MULTIPLY:
            for place in range(places):
                out[place] = a[place] * b[place]
        elif operation == DIVIDE:
            for place in range(places):
                out[place] = a[place] / b[place]
        else:
            for place in range(places):
                out[place] = apply_operation(operation, a[place], b[place])


@njit(cache=True, nogil=True, fastmath={"contract"})
def _add_scaled(total: Array, factor: float, values: Array) -> None:
    if factor != 0:
        for index in range(len(total)):
            total[index] += factor * values[index]


@njit(cache=True, nogil=True, fastmath={"contract"})
def _travel(system: System, people: Array, slope: Array) -> None:
    offsets, sources, rates = system.travel_offsets, system.travel_sources, system.travel_rates
    entry = uint64(0)
    for place in range(len(people)):
        change = 0.0
        while entry < offsets[place + 1]:
            change += rates[entry] * people[sources[entry]]
            entry += uint64(1)
        slope[place] = change


@njit(cache=True, nogil=True)
def find_slope(system: System, state: Array, slope: Array) -> None:
    _interpret(system, state)
    slope[-1] = 0.0
    for row in range(len(state)):
        if row < len(state) - 1:
            _travel(system, state[row], slope[row])
        for column, register in enumerate(system.flow_registers):
            _add_scaled(slope[row], system.changes[row, column], system.registers[register])


@njit(cache=True, nogil=True, error_model="numpy")
def _try_step(system: System, work: Work, step: float, tolerance: float) -> float:
    """Fill `trial` and the last slope, and return the worst error as a share of that allowed."""
    state, trial, error = work.state.ravel(), work.trial.ravel(), work.scratch
    for stage in range(1, STAGES):
        for index in range(len(state)):
            trial[index] = state[index]
        for earlier in range(stage):
            _add_scaled(trial, step * _WEIGHTS[stage, earlier], work.slopes[earlier].ravel())
        find_slope(system, work.trial, work.slopes[stage])
    error[:] = 0.0
    for stage in range(STAGES):
        _add_scaled(error, step * _ERROR_WEIGHTS[stage], work.slopes[stage].ravel())
    for index in range(len(state)):
        size = max(abs(state[index]), abs(trial[index]))
        error[index] = abs(error[index]) / (RESOLUTION + tolerance * size)
    worst = 0.0
    for share in error:
        if not share <= worst:
            worst = share if np.isfinite(share) else np.inf
    return worst


@njit(inline="always")
def _cubic(start: float, rise: float, end: float, end_rise: float, share: float) -> float:
    gap = end - start
    bend = 3 * gap - 2 * rise - end_rise + share * (rise + end_rise - 2 * gap)
    return start + share * (rise + share * bend)


@njit(cache=True, nogil=True, error_model="numpy")
def _watch_infected(system: System, work: Work, record: Record, step: float) -> bool:
    """Note the peaks inside this step, as roots of dI/dt. Return whether the outbreak is over."""
    total, growing = 0.0, False
    state, trial, slopes = work.state, work.trial, work.slopes
    for place in range(state.shape[1]):
        start = rise = end = end_rise = 0.0
        for row in system.infected_rows:
            start += state[row, place]
            end += trial[row, place]
            rise += step * slopes[0, row, place]
            end_rise += step * slopes[STAGES - 1, row, place]
        total += end
        growing |= end_rise > 0 and end > _NOISE
        if rise > 0 >= end_rise:
            a = 3 * (rise + end_rise - 2 * (end - start))
            b = 2 * (3 * (end - start) - 2 * rise - end_rise)
            share = min(1.0, 2 * rise / (np.sqrt(max(b * b - 4 * a * rise, 0.0)) - b))
            height = _cubic(start, rise, end, end_rise, share)
            if height > max(record.peak_heights[place], _NOISE):
                record.peak_heights[place] = height
                record.peak_times[place] = work.clock[0].time + share * step
    return total < _EXTINCT and not growing


@njit(cache=True, nogil=True, error_model="numpy")
def _film(work: Work, record: Record, step: float) -> None:
    """Take the frames inside this step. A full film drops every other frame and slows down."""
    clock, frames = work.clock[0], record.frames
    while clock.frames * clock.frame_step <= clock.time + step:
        if clock.frames == len(frames):
            clock.frames = (len(frames) + 1) // 2
            clock.frame_step *= 2
            flat = frames.reshape(len(frames), -1)
            for frame in range(clock.frames):
                for index in range(flat.shape[1]):
                    flat[frame, index] = flat[2 * frame, index]
            continue
        share = (clock.frames * clock.frame_step - clock.time) / step
        for row in range(len(work.state)):
            start, end = work.state[row], work.trial[row]
            slope, end_slope = work.slopes[0, row], work.slopes[STAGES - 1, row]
            out = frames[clock.frames, row]
            for column, at in enumerate(record.filmed):
                out[column] = _cubic(
                    start[at], step * slope[at], end[at], step * end_slope[at], share
                )
        clock.frames += 1


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _accept(source: Array, target: Array, totals: Array) -> None:
    """Copy rows and sum them. Values near underflow become zero, since denormals are slow."""
    for row in range(len(source)):
        total = 0.0
        for place in range(source.shape[1]):
            value = source[row, place]
            target[row, place] = value if abs(value) > _UNDERFLOW else 0.0
            total += value
        totals[row] = total


@njit(cache=True, nogil=True, error_model="numpy")
def advance(
    system: System,
    work: Work,
    record: Record,
    end: float,
    stop_when_over: bool,
    tolerance: float,
    times: Array,
    totals: Array,
) -> tuple[int, bool]:
    """Try up to `len(times)` steps; return how many were taken and whether the run has ended.

    `totals[k]` gets the state and its slope, summed over places, at `times[k]`.
    """
    clock = work.clock[0]
    taken = 0
    for _ in range(len(times)):
        last = clock.step >= end - clock.time
        step = end - clock.time if last else clock.step
        error = _try_step(system, work, step, tolerance)
        clock.step = step * min(5.0, max(0.2, 0.9 * error**-0.2))
        if error > 1:
            continue
        over = _watch_infected(system, work, record, step)
        _film(work, record, step)
        _accept(work.trial, work.state, totals[taken, 0])
        _accept(work.slopes[STAGES - 1], work.slopes[0], totals[taken, 1])
        clock.time = times[taken] = end if last else clock.time + step
        taken += 1
        if last or (over and stop_when_over):
            return taken, True
    return taken, False
