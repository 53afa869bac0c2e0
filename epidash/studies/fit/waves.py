"""Which wave of a series each fitted group belongs to."""

import numpy as np
import pandas as pd

from epidash.core.task import Output
from epidash.sim import Array
from epidash.sim.fitting.optimiser import Problem
from epidash.studies.fit.schema import Fit

DEEP = 0.5
"""A trough parts two waves if it is below this share of the highest point on each side."""


def troughs_of(curve: Array) -> list[int]:
    """
    >>> troughs_of(np.array([0, 9, 6, 8, 2, 3, 1, 7, 0]))
    [6]
    """
    rims = np.minimum(np.maximum.accumulate(curve), np.maximum.accumulate(curve[::-1])[::-1])
    deep = np.flatnonzero(curve < DEEP * rims)
    valleys = np.split(deep, np.flatnonzero(np.diff(deep) > 1) + 1)
    return [int(valley[curve[valley].argmin()]) for valley in valleys if len(valley)]


def with_waves(fit: Fit, groups: pd.DataFrame, problem: Problem, output: Output) -> pd.DataFrame:
    """A group is in the wave in which it peaks."""
    days, curve, _ = output["curve"]
    peaks, starts = days[output["each"].argmax(axis=1)], fit.wave_days() or days[troughs_of(curve)]
    unsure = output["on_bound"] | output["undetermined"]
    errors = {
        unknown.name: np.nan if is_unsure else error * (unknown.scale or 1)
        for unknown, error, is_unsure in zip(
            problem.unknowns, output["errors"], unsure, strict=True
        )
    }
    waves = np.searchsorted(starts, peaks, "right")
    return groups.assign(
        q_error=[errors.get(f"q_{number}", errors.get("q", np.nan)) for number in groups["group"]],
        peak_day=peaks,
        wave=1 + (waves if fit.waves else np.unique(waves, return_inverse=True)[1]),
    )


def waves_table(groups: pd.DataFrame) -> pd.DataFrame:
    by_wave = groups.groupby("wave")
    table = by_wave.agg(groups=("group", "count"), size=("size", "sum"), q=("q", "mean"))
    return table.assign(
        close_contacts=1 + 1 / (1 - table["q"].where(table["q"] < 0.999))
    ).reset_index()
