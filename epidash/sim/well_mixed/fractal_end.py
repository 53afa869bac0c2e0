"""When an outbreak of fractal SIR ends."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from epidash.sim import Checkpoint
from epidash.sim.compartments.model import Model
from epidash.sim.compartments.schedule import Schedule
from epidash.sim.well_mixed import ode

NOBODY, NEXT_TO_NONE = 0.5, 1e-5
HORIZONS = (512.0, 4096.0, 36_500.0)


class End(NamedTuple):
    """The days until under half a person is infected, and until nobody at all. NaN for never."""

    duration: float
    extinction: float


def end_of(model: Model, schedule: Schedule, start: Sequence[float], checkpoint: Checkpoint) -> End:
    """However long that takes, up to a century.

    For q < 1 the last stretch has a closed form: with dI/dt = −c·I^q it is I / ((1 − q)·|dI/dt|).
    """
    rows, q = model.infected_rows, schedule.parameters["q"]
    lowest = NEXT_TO_NONE if q < 1 else NOBODY
    for days in HORIZONS:
        run = ode.solve(model, schedule, start, days, lambda _: checkpoint(0))
        if (ill := run.states[rows].sum(axis=0))[-1] < lowest:
            break

    def last_day_above(level: float) -> float:
        if ill[-1] >= level or ill.max() < level:
            return np.nan if ill[-1] >= level else 0.0
        step = np.flatnonzero(ill >= level)[-1]
        return brentq(lambda day: run.at(day)[rows].sum() - level, *run.times[step : step + 2])

    duration, fading = last_day_above(NOBODY), last_day_above(lowest)
    if q >= 1 or not fading > 0:
        return End(duration, np.nan if q >= 1 else fading)
    slope = np.asarray(model.slope(run.at(fading), schedule.on(fading), fading))[rows].sum()
    return End(duration, fading + lowest / ((1 - q) * -slope))
