"""Record the peaks, arrivals and frames that fall inside a step of the places solver.

Between the ends of a step, values come from the cubic that matches the state and its slope at both.
"""

import numpy as np
from numba import njit

from epidash.sim import Array
from epidash.sim.compartments.dormand_prince import STAGES
from epidash.sim.compartments.switches import cubic
from epidash.sim.metapopulation.layout import NOISE, Record, System, Work
from epidash.sim.metapopulation.sums_kernel import array_kernel, sum_rows, total_at, weighted_sum


@njit(inline="always")
def record_peak(record: Record, place: int, time: float, height: float) -> None:
    if height > max(record.peak_heights[place], NOISE):
        record.peak_heights[place], record.peak_times[place] = height, time


@array_kernel
def record_peaks_and_arrivals(system: System, work: Work, record: Record, step: float) -> None:
    """Note the peaks inside this step, as roots of dI/dt, and the arrivals."""
    rows, places, time = system.infected_rows, system.places, work.clock[0].time
    before, after = work.scratch[:places], work.scratch[places : 2 * places]
    for first, beyond in work.awake[: work.clock[0].stretches]:
        last = min(beyond, places)
        sum_rows(before[first:last], work.slopes[0], rows, first)
        sum_rows(after[first:last], work.slopes[STAGES - 1], rows, first)
        for place in range(first, last):
            if not before[place] > 0 >= after[place]:
                continue
            start, end = total_at(work.state, rows, place), total_at(work.trial, rows, place)
            rise, end_rise = step * before[place], step * after[place]
            a = 3 * (rise + end_rise - 2 * (end - start))
            b = 2 * (3 * (end - start) - 2 * rise - end_rise)
            share = min(1.0, 2 * rise / (np.sqrt(max(b * b - 4 * a * rise, 0.0)) - b))
            record_peak(
                record, place, time + share * step, cubic(start, rise, end, end_rise, share)
            )
    for place in range(len(record.arrival_times)):
        end = total_at(work.trial, rows, place)
        if end >= record.arrival_level and np.isnan(record.arrival_times[place]):
            start, share, move = total_at(work.state, rows, place), 0.5, 0.25
            for _ in range(40):
                ill = cubic(start, step * before[place], end, step * after[place], share)
                share += move if ill < record.arrival_level else -move
                move /= 2
            record.arrival_times[place] = time + share * step


@array_kernel
def _add_quartic(work: Work, record: Record, row: int, weight: float, out: Array) -> None:
    q, k, term = record.quartic, work.slopes, work.scratch[: work.state.shape[1]]
    slopes = (k[0, row], k[2, row], k[3, row], k[4, row], k[5, row], k[6, row])
    weighted_sum(term, (q[0], q[2], q[3], q[4], q[5], q[6]), slopes)
    for column, at in enumerate(record.sampled):
        out[column] += weight * term[at]


@array_kernel
def record_frames(work: Work, record: Record, step: float) -> None:
    """Take the frames inside this step. When full, drop every other one and double the interval."""
    clock, frames = work.clock[0], record.frames
    while len(record.sampled) and clock.frames * clock.frame_step <= clock.time + step:
        if clock.frames == len(frames):
            clock.frames = (len(frames) + 1) // 2
            clock.frame_step *= 2
            flat = frames.reshape(len(frames), frames[0].size)
            for frame in range(1, clock.frames):
                weighted_sum(flat[frame], (1.0,), (flat[2 * frame],))
            continue
        share = (clock.frames * clock.frame_step - clock.time) / step
        frames[clock.frames, :, :] = 0.0
        for row in range(len(work.state)):
            if record.frame_rows[row] < 0:
                continue
            start, end = work.state[row], work.trial[row]
            slope, end_slope = work.slopes[0, row], work.slopes[STAGES - 1, row]
            out = frames[clock.frames, record.frame_rows[row]]
            for column, at in enumerate(record.sampled):
                out[column] += cubic(
                    start[at], step * slope[at], end[at], step * end_slope[at], share
                )
            if len(record.quartic):
                _add_quartic(work, record, row, step * (share * (1 - share)) ** 2, out)
        clock.frames += 1
