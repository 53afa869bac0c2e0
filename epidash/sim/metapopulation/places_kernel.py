"""Dormand–Prince steps for a compartment model in many places joined by travel."""

import numpy as np
from numba import njit

from epidash.sim import Array
from epidash.sim.compartments.dormand_prince import (
    ERROR_WEIGHTS,
    NODES,
    STAGES,
    WEIGHTS,
    allowed_error,
    next_step,
)
from epidash.sim.compartments.switches import Watches, first_crossing
from epidash.sim.compilation import kernel
from epidash.sim.metapopulation.layout import (
    ABSOLUTE_TOLERANCE,
    NOISE,
    TILE,
    Exposure,
    Links,
    Record,
    System,
    Work,
)
from epidash.sim.metapopulation.recording_kernel import (
    record_frames,
    record_peak,
    record_peaks_and_arrivals,
)
from epidash.sim.metapopulation.resting_kernel import catch_up, choose_awake
from epidash.sim.metapopulation.slopes_kernel import find_exposure, find_slope
from epidash.sim.metapopulation.sums_kernel import array_kernel, inlined, total_at, weighted_sum

_UNDERFLOW = 1e-200
_EXTINCT = 0.01
STEPS_TO_REVIEW, DAYS_TO_REVIEW = 32, 5.0


@njit(inline="always")
def _runs_in(work: Work, rows: int) -> int:
    """How many runs of the flat state cover these first rows of the places that are awake."""
    return rows * work.clock[0].stretches if work.clock[0].resting else 1


@njit(inline="always")
def _run(work: Work, rows: int, index: int) -> tuple[int, int]:
    width = work.state.shape[1]
    if not work.clock[0].resting:
        return 0, rows * width
    stretch, row = divmod(index, rows)
    return row * width + work.awake[stretch, 0], row * width + work.awake[stretch, 1]


@inlined
def _worst_error(work: Work, k: Array, first: int, last: int, tolerance: float) -> float:
    """The largest error in a step of one day, as a share of that allowed."""
    y, trial = work.state.reshape(k.shape[1]), work.trial.reshape(k.shape[1])
    e, worst = ERROR_WEIGHTS, 0
    for at in range(first, last, TILE):
        start, end = y[at : min(at + TILE, last)], trial[at:]
        error = work.scratch[: len(start)]
        terms = (k[0, at:], k[2, at:], k[3, at:], k[4, at:], k[5, at:], k[6, at:])
        weighted_sum(error, (e[0], e[2], e[3], e[4], e[5], e[6]), terms)
        for index in range(len(error)):
            allowed = allowed_error(start[index], end[index], ABSOLUTE_TOLERANCE, tolerance)
            error[index] = abs(error[index] / allowed)
        # Positive floats order as their bits do, NaN on top, and a maximum of integers vectorises.
        for index in range(len(error)):
            worst = max(worst, work.scratch_bits[index])
    work.scratch_bits[0] = worst
    return work.scratch[0] if np.isfinite(work.scratch[0]) else np.inf


@inlined
def _prepare_stage(work: Work, stage: int, h: float) -> None:
    """Set `trial` to where a stage's slope is taken. The last is the step's end."""
    size, a = work.state.size, WEIGHTS[stage]
    y, trial = work.state.reshape(size), work.trial.reshape(size)
    k = work.slopes.reshape(STAGES, size)
    # No rate depends on the last row, which only counts infections.
    rows, w = len(work.state) - (stage < STAGES - 1), (1.0, h * a[0], h * a[1], h * a[2], h * a[3])
    for index in range(_runs_in(work, rows)):
        at, end = _run(work, rows, index)
        out, terms = trial[at:end], (y[at:], k[0, at:], k[1, at:], k[2, at:], k[3, at:])
        if stage == 1:
            weighted_sum(out, w[:2], terms[:2])
        elif stage == 2:
            weighted_sum(out, w[:3], terms[:3])
        elif stage == 3:
            weighted_sum(out, w[:4], terms[:4])
        elif stage == 4:
            weighted_sum(out, w, terms)
        elif stage == 5:
            weighted_sum(out, (*w, h * a[4]), (*terms, k[4, at:]))
        else:
            # The second stage has no weight in the step or in its error.
            used = (*terms[:2], *terms[3:], k[4, at:], k[5, at:])
            weighted_sum(out, (*w[:2], *w[3:], h * a[4], h * a[5]), used)


@array_kernel
def _try_step(
    system: System, links: Links, exposure: Exposure, work: Work, h: float, tolerance: float
) -> float:
    """Fill `trial` and the last slope, and return the worst error as a share of that allowed."""
    for stage in range(1, STAGES):
        _prepare_stage(work, stage, h)
        time = work.clock[0].time + (NODES[stage] if stage < STAGES - 1 else 1.0) * h
        if len(exposure.room):
            find_exposure(system, exposure, work, time, exposure.presence.changing)
        find_slope(system, links, work, time, work.slopes[stage])
    k, rows, worst = work.slopes.reshape(STAGES, work.state.size), len(work.state), 0.0
    for index in range(_runs_in(work, rows)):
        first, last = _run(work, rows, index)
        worst = max(worst, _worst_error(work, k, first, last, tolerance))
    return h * worst


@array_kernel
def _is_over(system: System, work: Work, totals: Array) -> bool:
    rows = system.carrying_rows
    carriers = 0.0
    for row in rows:
        carriers += totals[row]
    if carriers >= _EXTINCT:
        return False
    for place in range(system.places):
        if total_at(work.slopes[0], rows, place) > 0 and total_at(work.state, rows, place) > NOISE:
            return False
    return True


@kernel(fastmath={"reassoc"}, _nrt=False)
def _accept(source: Array, target: Array, awake: Array, resting: Array, totals: Array) -> None:
    """Copy rows and sum them. Values near underflow become zero, since denormals are slow."""
    for row in range(len(source)):
        total = resting[row]
        for first, end in awake:
            given, taken = source[row, first:end], target[row, first:end]
            for place in range(len(given)):
                value = given[place]
                taken[place] = value if abs(value) > _UNDERFLOW else 0.0
                total += value
        totals[row] = total


@array_kernel
def _review(system: System, links: Links, work: Work, record: Record, totals: Array) -> None:
    """Bring every place up to date, and choose anew which of them rest."""
    clock = work.clock[0]
    catch_up(system, work)
    clock.stretches, clock.resting = 1, False
    work.awake[0, 0], work.awake[0, 1] = 0, work.state.shape[1]
    find_slope(system, links, work, clock.time, work.slopes[STAGES - 1])
    work.resting[:, :] = 0.0
    _accept(work.slopes[STAGES - 1], work.slopes[0], work.awake[:1], work.resting[1], totals)
    choose_awake(system, links, work, record)


@array_kernel
def restart(
    system: System, links: Links, exposure: Exposure, work: Work, record: Record, totals: Array
) -> None:
    """Find the slope again, for new rates. A count that turns down here has peaked."""
    _accept(work.state, work.trial, work.awake[:1], work.resting[0], totals[0])
    if len(exposure.room):
        find_exposure(system, exposure, work, work.clock[0].time, exposure.presence.sums)
    new_slope, rows = work.slopes[STAGES - 1], system.infected_rows
    find_slope(system, links, work, work.clock[0].time, new_slope)
    for place in range(system.places):
        if total_at(work.slopes[0], rows, place) > 0 >= total_at(new_slope, rows, place):
            record_peak(record, place, work.clock[0].time, total_at(work.state, rows, place))
    _accept(new_slope, work.slopes[0], work.awake[:1], work.resting[1], totals[1])


@array_kernel
def _first_crossing(work: Work, watches: Watches, step: float, sums: Array) -> tuple[int, float]:
    """Of the totals over all places. `sums` is room for four of them."""
    for at, rows in enumerate((work.state, work.slopes[0], work.trial, work.slopes[STAGES - 1])):
        for row in range(len(rows)):
            sums[at, row] = rows[row].sum()
    return first_crossing(watches, sums[0], sums[1], sums[2], sums[3], step)


@array_kernel
def advance(
    system: System,
    links: Links,
    exposure: Exposure,
    work: Work,
    record: Record,
    watches: Watches,
    sums: Array,
    end: float,
    stop_when_over: bool,
    tolerance: float,
    times: Array,
    totals: Array,
) -> tuple[int, bool, int]:
    """Try up to `len(times)` steps towards `end`, stopping where a trigger trips.

    It returns how many were taken, whether the outbreak is over, and that trigger or −1.
    `totals[k]` gets the state and its slope, summed over places, at `times[k]`.
    """
    clock = work.clock[0]
    taken, tripping = 0, -1
    for _ in range(len(times)):
        clock.step = min(clock.step, system.longest_step)
        # Even steps up to `end`, so that none is a sliver.
        count = np.ceil((end - clock.time) / clock.step)
        step = (end - clock.time) / max(count, 1.0)
        error = _try_step(system, links, exposure, work, step, tolerance)
        proposed = next_step(step, error)
        clock.step = max(proposed, clock.step) if count <= 1 and error < 1e-3 else proposed
        if error > 1:
            continue
        if len(watches.levels) and tripping < 0:
            tripping, share = _first_crossing(work, watches, step, sums)
            if tripping >= 0:
                end, clock.step = clock.time + share * step, step
                continue
        record_peaks_and_arrivals(system, work, record, step)
        record_frames(work, record, step)
        awake = work.awake[: clock.stretches]
        _accept(work.trial, work.state, awake, work.resting[0], totals[taken, 0])
        _accept(work.slopes[STAGES - 1], work.slopes[0], awake, work.resting[1], totals[taken, 1])
        clock.time = times[taken] = end if count <= 1 else clock.time + step
        taken, clock.steps_since = taken + 1, clock.steps_since + 1
        is_due = (
            clock.steps_since >= STEPS_TO_REVIEW or clock.time - clock.reviewed > DAYS_TO_REVIEW
        )
        if len(work.blocks) and is_due:
            _review(system, links, work, record, sums[0])
        if stop_when_over and _is_over(system, work, totals[taken - 1, 0]):
            return taken, True, -1
        if count <= 1:
            return taken, False, tripping
    return taken, False, -1
