"""A compartment model in many places joined by travel."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epidash.failures import SimulationError
from epidash.sim import Array, Checkpoint, no_checkpoint
from epidash.sim.compartments.dormand_prince import QUARTIC, STAGES
from epidash.sim.compartments.expression import POWER, Program
from epidash.sim.compartments.model import Model
from epidash.sim.compartments.schedule import Trigger
from epidash.sim.compartments.switches import Switches
from epidash.sim.compartments.trajectory import Trajectory, interpolated
from epidash.sim.metapopulation.commuting import NO_COMMUTES, Stages, stages_of
from epidash.sim.metapopulation.layout import (
    CLOCK,
    REST_BLOCK,
    Commutes,
    Exposure,
    Links,
    Record,
    System,
    Work,
)
from epidash.sim.metapopulation.places_kernel import advance, restart
from epidash.sim.metapopulation.resting_kernel import catch_up
from epidash.sim.metapopulation.slopes_kernel import SOFT_POWER, per_resident

ENTRIES_PER_CHECKPOINT = 3_000_000
MOST_STEPS = 2_000_000
SLOW_TRAVEL = 2e-3
"""Of a place's people in a day."""
_LINE = 8
"""Floats in a cache line."""


class Span(NamedTuple):
    """What holds until day `end`: travel, and each parameter as one value or one a place."""

    end: float
    parameters: Mapping[str, float | Array]
    links: Links
    commutes: Commutes = NO_COMMUTES


class FrameSampling(NamedTuple):
    """Which places to sample, and how often. Past `most_frames`, the step doubles.

    Given a `fold`, a frame's rows are those that this matrix adds up from the state's. Frames
    of the `fourth_order` are as accurate as the steps, and take a little longer.
    """

    places: Array
    step: float
    most_frames: int
    fold: Array | None = None
    fourth_order: bool = False


NO_FRAMES = FrameSampling(np.empty(0), 1, 1)


class Spread(NamedTuple):
    """`frames` is times × rows × sampled places. A place with no peak, or no arrival, has NaN."""

    totals: Trajectory
    final: Array
    peak_times: Array
    peak_heights: Array
    arrival_times: Array
    frame_times: Array
    frames: Array


def links_of(travel: sparse.csr_array, shifts: Sequence[int] = ()) -> Links:
    """The matrix that takes X to its change by travel, in the kernel's form.

    On a lattice most places trade with the places at `shifts` from them, which vectorises.
    """
    count, used = travel.shape[0], [0, *shifts] if shifts else []
    padded = np.array(used + [0] * (-len(used) % 5), np.int64)
    bands = _aligned(len(padded), _padded(count))
    offsets, sources, rates = travel.indptr, travel.indices, travel.data
    if used:
        rows = np.repeat(np.arange(count), np.diff(offsets))
        band_at = np.full(2 * count, -1)
        band_at[used] = np.arange(len(used))
        band = band_at[sources - rows]
        bands[band[band >= 0], rows[band >= 0]] = rates[band >= 0]
        offsets = np.searchsorted(rows[band < 0], np.arange(count + 1))
        sources, rates = sources[band < 0], rates[band < 0]
    # Rows of one length in a run, so that the processor can tell where each will end.
    lengths = np.diff(offsets)
    listed = np.argsort(lengths, kind="stable")[np.count_nonzero(lengths == 0) :]
    unsigned = (np.asarray(x, np.uint32) for x in (listed, offsets, sources))
    return Links._make([padded, bands, *unsigned, np.asarray(rates, float)])


def links_of_trips(trips: sparse.csc_array, populations: Array) -> Links:
    """The links that give X the change Σⱼ fⱼᵢXⱼ − Σⱼ fᵢⱼXᵢ, where f is trips per resident."""
    count, rates, origins = len(populations), np.empty(trips.nnz), trips.indices.astype(np.uint32)
    bands, offsets = _aligned(5, _padded(count)), trips.indptr.astype(np.uint32)
    per_resident(trips.data, origins, 1 / populations, rates, bands[0])
    shifts, every = np.zeros(len(bands), np.int64), np.arange(count, dtype=np.uint32)
    return Links(shifts, bands, every, offsets, origins, rates)


def scaled(links: Links, factor: float) -> Links:
    if factor == 1:
        return links
    return links._replace(bands=factor * links.bands, rates=factor * links.rates)


def can_rest(model: Model, span: Span) -> bool:
    """Whether travel is slow and local, and nothing happens in a place that has no infection."""
    links, parameters = span.links, span.parameters
    if model.uses_time or model.vectors or model.roles.can_persist or not len(links.shifts):
        return False
    healthy = [0.0 if row in model.carrier_rows else 1.0 for row in range(len(model.compartments))]
    is_still = not any(model.flows(healthy, {x: float(np.max(y)) for x, y in parameters.items()}))
    is_local = (
        np.abs(links.shifts).max() <= REST_BLOCK and len(links.listed) < links.bands.shape[1] / 50
    )
    return bool(is_still and is_local and np.abs(links.bands[0]).max() <= SLOW_TRAVEL)


def solve(
    model: Model,
    initial: Array,
    spans: Iterable[Span],
    days: float,
    sampling: FrameSampling = NO_FRAMES,
    *,
    commuting: bool = False,
    triggers: Sequence[Trigger] = (),
    stop_when_over: bool = False,
    may_rest: bool = False,
    arrival_level: float | None = None,
    tolerance: float = 1e-9,
    checkpoint: Checkpoint = no_checkpoint,
) -> Spread:
    """Integrate dX/dt = local transitions + travel from `initial` (compartments × places).

    Vectors do not travel. The solver restarts at each span's end, and the last must end on `days`.
    With `stop_when_over` the run ends sooner, once fewer than 0.01 are infected and no place's
    count is growing. The `triggers` watch the totals over all places. With `commuting`, the spans
    have `commutes`. With `may_rest`, which needs one span that `can_rest`, places far from the
    infection are skipped.
    """
    count, stages = initial.shape[1], stages_of(model, commuting)
    system, work = _system(model, stages, count), _start(model, stages, initial, sampling.step)
    if may_rest:
        work = work._replace(blocks=np.zeros((len(work.awake) - 1, 2), np.uint8))
    record = _record(model, initial, sampling, arrival_level)
    # The last frame may fall between the others' days.
    room, record = record.frames, record._replace(frames=record.frames[:-1])
    exposure = _exposure(model, stages, count)
    clock, rows = work.clock[0], len(work.state)
    times, totals = [], []
    over, tries, tripped = False, 0, -1
    switches, sums = Switches(triggers, rows), np.empty((4, rows))
    for span in spans:
        cost = (rows + len(system.instructions) // 4) * count + len(span.links.rates)
        cost += len(exposure.room) * len(span.commutes.home.shares)
        exposure = exposure._replace(commutes=span.commutes)
        steps, restarts = int(np.clip(ENTRIES_PER_CHECKPOINT // cost, 2, 500)), True
        while restarts or (not over and clock["time"] < span.end):
            if restarts:
                if triggers:
                    switches.update(clock["time"], work.state.sum(axis=1), tripped)
                values = model.values_of({**span.parameters, **switches.parameters})
                for row, value in enumerate(values, start=rows + 1):
                    work.registers[row, :count], work.wide[row] = value, np.ndim(value) > 0
                watches = switches.watches(clock["time"])
                times.append(np.array([clock["time"]]))
                totals.append(np.empty((1, 2, rows)))
                restart(system, span.links, exposure, work, record, totals[-1][0])
            checkpoint(clock["time"] / days)
            new_times, new_totals = np.empty(steps), np.empty((steps, 2, rows))
            taken, over, tripped = advance(
                system, span.links, exposure, work, record, watches, sums, float(span.end),
                stop_when_over, tolerance, new_times, new_totals,
            )  # fmt: skip
            tries, restarts = tries + max(taken, 1), tripped >= 0 and clock["time"] < span.end
            if tries > MOST_STEPS or not clock["step"] > 1e-12 * max(1.0, clock["time"]):
                raise SimulationError("not_solved", day=clock["time"])
            times.append(new_times[:taken].copy())
            totals.append(new_totals[:taken].copy())
        if over:
            break

    if may_rest:
        catch_up(system, work)
    final = work.state[:, :count].copy()
    frame_times = np.arange(clock["frames"]) * clock["frame_step"]
    frames = record.frames[: clock["frames"]]
    if len(frames) and frame_times[-1] < clock["time"]:
        frame_times = np.append(frame_times, clock["time"])
        last = final[:, record.sampled]
        frames = room[: len(frame_times)]
        frames[-1] = last if sampling.fold is None else sampling.fold @ last
    # A turn that the count has not clearly come down from is rounding on a plateau, or a pause.
    peaked = record.peak_heights > (1 + 10 * tolerance) * final[model.infected_rows].sum(axis=0)
    peaked &= np.isfinite(record.peak_times)
    states, slopes = np.concatenate(totals).transpose(1, 2, 0)
    return Spread(
        totals=replace(interpolated(np.concatenate(times), states, slopes), spells=switches.spells),
        final=final,
        peak_times=np.where(peaked, record.peak_times, np.nan),
        peak_heights=np.where(peaked, record.peak_heights, np.nan),
        arrival_times=record.arrival_times,
        frame_times=frame_times,
        frames=frames,
    )


def _code(program: Program, model: Model, stages: Stages) -> tuple[Array, Array]:
    """Its instructions and outputs."""
    compartments, presence = len(model.compartments), stages.presence
    people = np.r_[:compartments, presence.first_register + np.arange(presence.sums)]
    code = np.array(program.instructions, np.int64).reshape(-1, 4)
    outputs = np.array(program.outputs, np.int64)
    code[(code[:, 0] == POWER) & np.isin(code[:, 1], people), 0] = SOFT_POWER
    # The row that counts infections comes between the compartments and the other registers.
    code[:, 1:] += code[:, 1:] >= compartments
    return code, outputs + (outputs >= compartments)


def _exposure(model: Model, stages: Stages, places: int) -> Exposure:
    presence = stages.presence._replace(first_register=stages.presence.first_register + 1)
    room = _aligned(max(presence.sums, presence.hazards), _padded(places))
    return Exposure(presence, NO_COMMUTES, *_code(stages.hazards, model, stages), room)


def _system(model: Model, stages: Stages, places: int) -> System:
    compartments, (code, flows) = len(model.compartments), _code(stages.flows, model, stages)
    uses_total = compartments + 1 in code[:, 1:3] or compartments + 1 in flows

    rows, registers, signs = [], [], []
    for row, changes in enumerate(model.changes):
        columns = np.flatnonzero(changes) if changes.any() else np.zeros(1, int)
        for pair in (columns[first : first + 2] for first in range(0, len(columns), 2)):
            rows.append(row)
            registers.append(flows[pair[[0, -1]]])
            signs.append((changes[pair[0]], changes[pair[-1]] * (len(pair) - 1)))
    hosts = np.array(model.host_rows, np.uint32)
    return System(
        places=places,
        instructions=code,
        pair_rows=np.array(rows, np.uint32),
        pair_registers=np.array(registers, np.uint32).reshape(-1, 2),
        pair_signs=np.array(signs, float).reshape(-1, 2),
        total_rows=hosts if uses_total else hosts[:0],
        travels=np.isin(np.arange(compartments + 1), hosts),
        travelling_rows=hosts,
        infected_rows=model.infected_rows.astype(np.uint32),
        carrying_rows=np.array(model.carrier_rows, np.uint32),
        time_register=model.time_register + model.uses_time,
        longest_step=float(model.longest_step),
    )


def _padded(count: int) -> int:
    return count + -count % _LINE


def _aligned(*shape: int) -> Array:
    """Zeros that start on a cache line."""
    size = int(np.prod(shape))
    room = np.zeros(size + _LINE)
    skip = -room.ctypes.data // room.itemsize % _LINE
    return room[skip : skip + size].reshape(shape)


def _start(model: Model, stages: Stages, initial: Array, frame_step: float) -> Work:
    rows, count = len(initial) + 1, initial.shape[1]
    width, constants = _padded(count), np.array(stages.flows.workspace)
    state, scratch = _aligned(rows, width), _aligned(rows * width)
    state[:-1, :count] = initial
    memory = _aligned(rows + 2 + len(model.inputs) + len(constants), width)
    registers = memory[1:]
    registers[len(registers) - len(constants) :] = constants[:, None]
    presence, wide = stages.presence, np.arange(len(registers)) < rows
    wide[len(registers) - len(constants) :][: presence.sums + presence.hazards] = True
    return Work(
        clock=np.array([(0.0, 1e-4, frame_step, 0, 1, 0.0, 0, False)], CLOCK),
        state=state,
        trial=registers[:rows],
        registers=registers,
        memory=memory.ravel(),
        wide=wide,
        slopes=_aligned(STAGES, rows, width),
        scratch=scratch,
        scratch_bits=scratch.view(np.int64),
        awake=np.tile([0, width], (1 - -count // REST_BLOCK, 1)),
        resting=np.zeros((2, rows)),
        blocks=np.zeros((0, 2), np.uint8),
    )


def _record(model: Model, initial: Array, sampling: FrameSampling, level: float | None) -> Record:
    ill = initial[model.infected_rows].sum(axis=0, dtype=float)
    fold = np.eye(len(initial) + 1) if sampling.fold is None else sampling.fold
    return Record(
        peak_times=np.where(ill > 0, 0.0, np.nan),
        peak_heights=ill,
        arrival_times=np.empty(0) if level is None else np.where(ill >= level, 0.0, np.nan),
        arrival_level=float(level or 0),
        sampled=sampling.places.astype(np.uint32),
        frame_rows=np.where(fold.any(axis=0), fold.argmax(axis=0), -1),
        frames=np.empty((sampling.most_frames + 1, len(fold), len(sampling.places))),
        quartic=QUARTIC[: STAGES * sampling.fourth_order],
    )
