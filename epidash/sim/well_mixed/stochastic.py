"""Random runs of a compartment model in one population."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from epidash.failures import SimulationError
from epidash.sim import Array, Checkpoint, Seed
from epidash.sim.compartments.model import Model
from epidash.sim.compartments.random_switches import triggers_of
from epidash.sim.compartments.rate_bounds import timed_instructions
from epidash.sim.compartments.schedule import Schedule
from epidash.sim.compartments.system import system_of
from epidash.sim.well_mixed import mass_action
from epidash.sim.well_mixed import stochastic_kernel as kernel

EVENTS_PER_CHECKPOINT = 200_000


class Run(NamedTuple):
    """The state (rows × days), the day and height of the peak, and the days with a measure on."""

    curves: Array
    peak: Array
    days_on: float = 0.0


def simulator(
    model: Model, schedule: Schedule, initial: Sequence[float], days: Array, step: float | None
) -> Callable[[Seed | None, Checkpoint], Run]:
    """A function from a seed to a run sampled on `days`: exact, or leaping by `step`.

    In a leap each person leaves a compartment with probability 1 − exp(−step · hazard). With no
    seed, each leap moves its mean.
    """
    starts, ends = zip(*schedule.spans(days[-1]), strict=True)
    system = system_of(model)
    timeline = kernel.Timeline(
        ends=np.array(ends, float),
        settings=np.array([model.registers(schedule.on(start)) for start in starts], float),
        dated=np.array([any(a <= day < b for a, b in schedule.dated) for day in starts]),
        triggers=triggers_of(model, schedule),
        timed_instructions=timed_instructions(system),
    )
    most = max(1, EVENTS_PER_CHECKPOINT * 10 // (10 + len(system.instructions)))
    simple = None if step else mass_action.mass_action_of(model, timeline, np.array(initial))
    # One generator serves every run, since numba is slow to take up a new one.
    random = np.random.default_rng(0)

    def simulate(seed: Seed | None, checkpoint: Checkpoint) -> Run:
        random.bit_generator.state = np.random.PCG64(0 if seed is None else seed).state
        state = np.array([*initial, 0.0])
        clock, curves = (
            np.array([0, 0, state[system.ill_rows].sum(), 0]),
            np.empty((len(state), len(days))),
        )
        progress = kernel.Progress(
            state, clock, np.full(len(schedule.triggers), np.nan), days, curves
        )
        run, outcome = (timeline, random, progress, most), kernel.PAUSED
        while outcome == kernel.PAUSED:
            checkpoint(clock[0] / days[-1])
            if step:
                outcome = kernel.leaps(system, *run, float(step), seed is not None)
            elif simple:
                outcome = mass_action.exact_events(simple, *run)
            else:
                outcome = kernel.exact_events(system, *run)
        if outcome == kernel.BAD_RATE:
            raise SimulationError("bad_rate", day=clock[0])
        return Run(curves, clock[1:3], clock[3])

    return simulate
