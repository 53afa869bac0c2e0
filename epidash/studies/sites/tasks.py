"""The tasks of the small-world study, and their costs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from epidash.core.fields import Draft
from epidash.core.task import Done, Output, Plan, Task, stream
from epidash.sim import Array, Checkpoint, part_of
from epidash.sim.graphs import small_world, structure
from epidash.sim.graphs.small_world import Lattice, Network
from epidash.sim.metapopulation import places
from epidash.studies.compartmental import outputs
from epidash.studies.compartmental import planning_results as planning
from epidash.studies.compartmental.frames import channels_of, pack_frames
from epidash.studies.compartmental.metapopulation import TRAVEL
from epidash.studies.sites.schema import NETWORK_NAMES, NetworkName, Sites

TOLERANCE = 3e-5
"""Relative, for each step. Extinction day and advance rate come out good to about 1e-5."""
TOLERANCE_WITH_TRIGGERS = 1e-7
"""Each switch passes its error in time on to all the later ones."""
MEASURES = ("extinction_day", "duration", "advance_rate", "shortcut_count")
MOST_SITES_DRAWN = 2500
ANIMATION_CELLS = 700_000
SITE_FRAMES = 12_000
EVERY_PATH_UP_TO = 10_000
SAMPLED_SOURCES = 500
MOST_NETWORKS_MEASURED = 20
SHORTCUTS_MEASURED = (0.0, *(float(f"{p:.3g}") for p in np.geomspace(1e-4, 1, 13)))
WARM_UPS: Mapping[str, Draft] = {
    "sites": {"sites": 5, "days": 1},
    "structure": {"sites": 5, "days": 1, "structure": True},
}


def animated_sites(scenario: Sites) -> Array:
    """Every site, or every few along each axis. The first site is always among them."""
    grid = scenario.grid
    stride = -(-grid.side // round(MOST_SITES_DRAWN ** (1 / grid.dimensions)))
    row, column = divmod(scenario.first_site, grid.side)
    rows = np.arange(row % stride, grid.size // grid.side, stride)
    return (rows[:, None] * grid.side + np.arange(column % stride, grid.side, stride)).ravel()


def _solve(
    scenario: Sites, network: Network, animated: Array, frames: int, checkpoint: Checkpoint
) -> places.Spread:
    grid, schedule = scenario.grid, scenario.schedule
    days, expected = scenario.last_day, scenario.expected_days()
    conservative = scenario.coupling_form == "conservative"
    matrix = small_world.coupling_matrix(grid.size, network.edges, scenario.coupling, conservative)
    links = places.links_of(matrix, grid.shifts)
    spans = (
        places.Span(end, rates, places.scaled(links, rates[TRAVEL]))
        for start, end in schedule.spans(days)
        for rates in [schedule.on(start)]
    )
    is_steady = not (scenario.interventions or scenario.vaccination)
    only_span = places.Span(days, schedule.on(0), links)
    infected = scenario.infected * (np.arange(grid.size) == scenario.first_site)

    def report(share_of_days: float) -> None:
        day = share_of_days * days
        checkpoint(max(share_of_days, day / max(1.2 * expected, 1.15 * day)))

    return places.solve(
        scenario.expansion.model,
        scenario.start_of(np.full(grid.size, scenario.site_population), infected),
        spans,
        days,
        places.FrameSampling(
            animated,
            2.0 ** np.floor(np.log2(min(expected, 500) / frames / 2)),
            frames,
            scenario.expansion.fold,
        ),
        triggers=schedule.triggers,
        stop_when_over=scenario.days is None and not scenario.stays_endemic,
        may_rest=is_steady and places.can_rest(scenario.expansion.model, only_span),
        tolerance=TOLERANCE_WITH_TRIGGERS if schedule.triggers else TOLERANCE,
        checkpoint=report,
    )


class NetworkRun(Task):
    """The outbreak on one draw of the network. The first is animated."""

    scenario: Sites
    number: int

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario, model = self.scenario, self.scenario.definition
        network = scenario.draw(self.number)
        animated = animated_sites(scenario)[: None if self.number == 0 else 0]
        cells = max(len(animated), 1) * max(len(channels_of(model)) - 1, 2)
        spread = _solve(scenario, network, animated, min(500, ANIMATION_CELLS // cells), checkpoint)

        totals = scenario.expansion.total_trajectory(spread.totals)
        infections, final = totals.states[-1, -1], scenario.expansion.totals(spread.final)
        everyone = scenario.site_population * scenario.grid.size
        measures = (
            totals.first_reaches(model.recovered_rows, 0.95 * everyone),
            totals.first_reaches(-1, 0.95 * infections) if infections > 0 else None,
            small_world.advance_rate(spread.peak_times, scenario.distances),
            len(network.shortcuts),
        )
        left = np.maximum(final[model.susceptible_rows].sum(axis=0), 0)
        output = {
            **outputs.from_trajectory(scenario, spread.totals),
            "measures": np.array(measures, float),
            "by_site": np.array([spread.peak_times, spread.peak_heights, left], np.float32),
        }
        if self.number == 0:
            output |= pack_frames(spread.frames, model, scenario.site_population)
            output |= {"frame_times": spread.frame_times, "shortcuts": network.shortcuts}
        return output


class SiteRun(Task):
    """One site's curves on the first network, far finer than the animation has room for."""

    scenario: Sites
    site: int

    def run(self, checkpoint: Checkpoint) -> Output:
        frames = int(np.clip(16 * self.scenario.expected_days(), 800, SITE_FRAMES))
        network, site = self.scenario.draw(0), np.array([self.site])
        spread = _solve(self.scenario, network, site, frames, checkpoint)
        return {"days": spread.frame_times, "curves": np.maximum(spread.frames[:, :, 0].T, 0)}


class StructureRun(Task):
    """Clustering and path length of one draw of a network, at each value of p."""

    lattice: Lattice
    network: NetworkName
    shortcuts: tuple[float, ...]
    seed: int
    number: int

    def seconds(self) -> float:
        size = self.lattice.size
        sources = size if size <= EVERY_PATH_UP_TO else SAMPLED_SOURCES
        return len(self.shortcuts) * (1e-3 + 1.5e-9 * sources * size * (self.lattice.degree + 2))

    def run(self, checkpoint: Checkpoint) -> Output:
        size, seed, rows = self.lattice.size, stream(self.seed, "shortcuts", self.number), []
        sources = None
        if size > EVERY_PATH_UP_TO:
            random = np.random.default_rng(stream(self.seed, "sources", self.number))
            sources = random.choice(size, SAMPLED_SOURCES, replace=False)
        for index, p in enumerate(self.shortcuts):
            edges = small_world.NETWORKS[self.network](self.lattice, p, seed).edges
            part = part_of(checkpoint, index, len(self.shortcuts))
            rows.append((p, *structure.measure(size, edges, sources, part)))
        return {"rows": np.array(rows)}


def kernels(scenario: Sites) -> Sequence[str]:
    return ["sites", "structure"] if scenario.structure else ["sites"]


def plan(scenario: Sites, done: Done) -> Plan:
    # What no run depends on stays out of its task, so that changing that reuses the runs.
    single = scenario.changed(replicates=..., structure=..., charted_site=...)
    networks, seconds = (
        scenario.replicates if scenario.expected_shortcuts else 1,
        _seconds(scenario),
    )
    tasks: dict[Task, float] = {NetworkRun(scenario=single, number=0): seconds + 0.02}
    if scenario.charted_site is not None:
        tasks[SiteRun(scenario=single, site=scenario.charted_site)] = seconds
    tasks |= {NetworkRun(scenario=single, number=x): seconds for x in range(1, networks)}
    for baseline in baselines_of(scenario).values():
        tasks |= {NetworkRun(scenario=baseline, number=x): seconds for x in range(networks)}
    measuring = (
        [*own_structure_runs(scenario), *structure_sweep_runs(scenario)]
        if scenario.structure
        else []
    )
    return Plan(tasks | {task: task.seconds() for task in measuring})


def baselines_of(scenario: Sites) -> dict[str, Sites]:
    """Only vaccination is set against its absence here, since that doubles the cost."""
    single = scenario.changed(replicates=..., structure=..., charted_site=...)
    return planning.baselines(single) if scenario.vaccination else {}


def _seconds(scenario: Sites) -> float:
    fastest = scenario.early_rates_among(scenario.site_population)[2] + scenario.coupling
    steps = 50 + scenario.expected_days() * min(1.4 * fastest, 300)
    model, grid = scenario.expansion.model, scenario.grid
    work = len(model.program.instructions) + len(model.compartments) * (2 + grid.degree / 2)
    return 0.004 + steps * (2e-9 * work * grid.size + 2.5e-8 * scenario.expected_shortcuts + 2e-6)


def _structure_runs(
    scenario: Sites, network: Any, shortcuts: Sequence[float]
) -> list[StructureRun]:
    shared = {"lattice": scenario.grid, "network": network, "seed": scenario.seed}
    return [
        StructureRun(shortcuts=tuple(shortcuts), number=number, **shared)
        for number in range(min(scenario.replicates, MOST_NETWORKS_MEASURED))
    ]


def own_structure_runs(scenario: Sites) -> list[StructureRun]:
    return _structure_runs(scenario, scenario.network, [scenario.shortcuts])


def structure_sweep_runs(scenario: Sites) -> list[StructureRun]:
    shares = [p for p in SHORTCUTS_MEASURED if p * scenario.grid.size <= scenario.grid.free_pairs]
    return [
        task for network in NETWORK_NAMES for task in _structure_runs(scenario, network, shares)
    ]


def megabytes(scenario: Sites) -> float:
    grid, model = scenario.grid, scenario.expansion.model
    rows = len(model.compartments) + 1
    links = grid.size * grid.degree + 2 * scenario.expected_shortcuts
    networks = scenario.replicates if scenario.expected_shortcuts else 1
    kept = 24 * grid.size + 16 * rows * max(scenario.expected_days(), 2000)
    return 1e-6 * (
        80 * links
        + (200 * rows + 8 * len(model.program.workspace)) * grid.size
        + networks * kept * (1 + len(baselines_of(scenario)))
    )
