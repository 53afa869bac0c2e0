"""A compartment model in many places joined by travel."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicHermiteSpline

from epidash.errors import RunError
from epidash.sim import Array, Checkpoint, carry_on
from epidash.sim import places_kernel as kernel
from epidash.sim.compartments import Model
from epidash.sim.course import Course

PLACE_STEPS_PER_CHECKPOINT = 200_000


class Film(NamedTuple):
    """Which places to film, and how often. Past `most_frames`, the step doubles."""

    places: Array
    step: float
    most_frames: int


class Spread(NamedTuple):
    """`frames` is times × rows × filmed places. A place that has not peaked has NaN."""

    totals: Course
    final: Array
    peak_times: Array
    peak_heights: Array
    frame_times: Array
    frames: Array


def solve(
    model: Model,
    parameters: Mapping[str, float],
    initial: Array,
    travel: sparse.csr_array,
    days: float,
    film: Film,
    *,
    stop_when_over: bool = False,
    tolerance: float = 1e-9,
    checkpoint: Checkpoint = carry_on,
) -> Spread:
    """Integrate dX/dt = local transitions + `travel` @ X from `initial` (compartments × places).

    With `stop_when_over` the run ends before `days` once fewer than 0.01 people are infected and
    no place's count is growing.
    """
    system = _system(model, parameters, travel)
    work = _start(system, initial, film.step)
    first_infected = initial[model.infected_rows].sum(axis=0, dtype=float)
    record = kernel.Record(
        peak_times=np.where(first_infected > 0, 0.0, np.nan),
        peak_heights=first_infected,
        filmed=film.places.astype(np.uint32),
        frames=np.empty((film.most_frames, len(work.state), len(film.places))),
    )
    times = [np.zeros(1)]
    totals = [np.array([[work.state.sum(axis=1), work.slopes[0].sum(axis=1)]])]
    clock, ended = work.clock[0], False
    steps = max(1, min(1000, PLACE_STEPS_PER_CHECKPOINT // initial.shape[1]))
    while not ended:
        checkpoint(clock["time"] / days)
        new_times, new_totals = np.empty(steps), np.empty((steps, 2, len(work.state)))
        taken, ended = kernel.advance(
            system, work, record, float(days), stop_when_over, tolerance, new_times, new_totals
        )
        if not ended and not clock["step"] > 1e-12 * max(1.0, clock["time"]):
            raise RunError(f"The equations could not be solved past day {clock['time']:.4g}.")
        times.append(new_times[:taken])
        totals.append(new_totals[:taken])

    frame_times = np.arange(clock["frames"]) * clock["frame_step"]
    frames = record.frames[: clock["frames"]]
    if frame_times[-1] < clock["time"]:
        frame_times = np.append(frame_times, clock["time"])
        frames = np.concatenate([frames, work.state[None, :, film.places]])
    # A turn that the count has not clearly come down from is rounding on a plateau, or a pause.
    peaked = record.peak_heights > (1 + 10 * tolerance) * work.state[model.infected_rows].sum(
        axis=0
    )
    peaked &= np.isfinite(record.peak_times)
    return Spread(
        totals=_course(np.concatenate(times), np.concatenate(totals)),
        final=work.state,
        peak_times=np.where(peaked, record.peak_times, np.nan),
        peak_heights=np.where(peaked, record.peak_heights, np.nan),
        frame_times=frame_times,
        frames=frames,
    )


def _system(
    model: Model, parameters: Mapping[str, float], travel: sparse.csr_array
) -> kernel.System:
    program = model.program
    values = np.array(model.registers(parameters))
    return kernel.System(
        instructions=np.array(program.instructions, np.int64).reshape(-1, 4),
        registers=np.repeat(values[:, None], travel.shape[0], axis=1),
        flow_registers=np.array(program.outputs, np.int64),
        changes=model.changes,
        infected_rows=model.infected_rows.astype(np.uint32),
        travel_offsets=travel.indptr.astype(np.uint32),
        travel_sources=travel.indices.astype(np.uint32),
        travel_rates=travel.data.astype(float),
    )


def _start(system: kernel.System, initial: Array, frame_step: float) -> kernel.Work:
    state = np.vstack([initial, np.zeros(initial.shape[1])])
    work = kernel.Work(
        clock=np.array([(0.0, 1e-4, frame_step, 0)], kernel.CLOCK),
        state=state,
        trial=np.empty_like(state),
        slopes=np.empty((kernel.STAGES, *state.shape)),
        scratch=np.empty(state.size),
    )
    kernel.find_slope(system, state, work.slopes[0])
    return work


def _course(times: Array, totals: Array) -> Course:
    states, slopes = totals[:, 0].T, totals[:, 1].T
    spline = CubicHermiteSpline(times, states, slopes, axis=1)
    return Course(times, states, slopes, at=spline, slope_at=lambda time: spline(time, 1))
