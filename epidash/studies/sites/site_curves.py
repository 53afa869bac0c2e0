"""A curve for each site: one more run on the first network, which follows the chosen sites."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.core.task import Done, Output, Plan, Task
from epidash.messages import Message
from epidash.sim import Array, Checkpoint
from epidash.studies.compartmental.curves import curves_table
from epidash.studies.compartmental.place_curves import (
    MOST_PLACES,
    each_place,
    ignoring_place_curves,
)
from epidash.studies.sites import results, tasks
from epidash.studies.sites.schema import Sites

MOST_CELLS = 3_000_000
"""Sites × compartments × frames."""
FEWEST_FRAMES = 100


class EachSiteRun(Task):
    scenario: Sites
    sites: tuple[int, ...]

    def frames(self) -> int:
        rows = len(self.sites) * (len(self.scenario.definition.compartments) + 1)
        wanted = np.clip(16 * self.scenario.expected_days(), 800, tasks.SITE_FRAMES)
        return int(max(FEWEST_FRAMES, min(wanted, MOST_CELLS // rows)))

    def run(self, checkpoint: Checkpoint) -> Output:
        network, sites = self.scenario.draw(0), np.array(self.sites)
        spread = tasks._solve(self.scenario, network, sites, self.frames(), checkpoint)
        return {"days": spread.frame_times, "frames": np.maximum(spread.frames, 0)}


def _sites_drawn(scenario: Sites) -> Array:
    """Those chosen, or every site, or every few of them with the first site among them."""
    wish = scenario.place_curves
    assert wish is not None
    if wish.places:
        return np.array(wish.places, int)
    stride = -(-scenario.grid.size // MOST_PLACES[wish.layout])
    return np.arange(scenario.first_site % stride, scenario.grid.size, stride)


def _task_of(scenario: Sites) -> EachSiteRun:
    single = scenario.changed(replicates=..., structure=..., charted_site=..., place_curves=...)
    return EachSiteRun(scenario=single, sites=tuple(_sites_drawn(scenario).tolist()))


def plan(scenario: Sites, done: Done) -> Plan:
    planned, later = ignoring_place_curves(tasks.plan)(scenario, done)
    if scenario.place_curves is None:
        return Plan(planned, later)
    first, seconds = next(iter(planned.items()))
    return Plan({first: seconds, _task_of(scenario): seconds, **planned}, later)


def megabytes(scenario: Sites) -> float:
    return tasks.megabytes(scenario) + (4e-5 * MOST_CELLS if scenario.place_curves else 0)


def combine(scenario: Sites, done: Done) -> Result:
    result = replace(ignoring_place_curves(results.combine)(scenario, done), scenario=scenario)
    if (wish := scenario.place_curves) is None or (task := _task_of(scenario)) not in done:
        return result
    days, frames, model = done[task]["days"], done[task]["frames"], scenario.definition
    stacked = frames.transpose(1, 2, 0).reshape(frames.shape[1], -1)
    curves = curves_table({"days": np.tile(days, len(task.sites)), "curves": stacked}, model)
    codes = np.repeat(np.arange(len(task.sites)), len(days))
    curves["place"] = pd.Categorical.from_codes(codes, pd.Index(task.sites))
    notes = result.notes
    if not wish.places and len(task.sites) < scenario.grid.size:
        notes += (Message("some_sites_drawn", shown=len(task.sites), total=scenario.grid.size),)
    if result.summary["networks"] > 1:
        notes += (Message("sites_of_first_network"),)
    tables = result.tables | {"each_place": each_place(wish, model, curves)}
    return replace(result, tables=tables, notes=notes)
