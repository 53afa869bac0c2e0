"""Which tasks an outbreak needs, and their costs."""

from collections.abc import Mapping, Sequence

import numpy as np

from epidash.core.fields import Draft
from epidash.core.scenario import SINGLE_RUN
from epidash.core.task import Done, Plan, Task
from epidash.sim import Array
from epidash.studies.compartmental.ensemble import batches
from epidash.studies.networks.kinds import Regular
from epidash.studies.outbreak.runs import MOST_VERTICES_LISTED, Batch, Scene, Survey, TracedRun
from epidash.studies.outbreak.schema import Outbreak

_TINY = {"network": {"size": 30}, "replicates": 1, "trace": False}
WARM_UPS: Mapping[str, Draft] = {
    "outbreaks": _TINY,
    "simple": _TINY | {"network": {"kind": "regular", "size": 30}},
}


def kernels(scenario: Outbreak) -> Sequence[str]:
    rewires = scenario.graph == "simple" or isinstance(scenario.network, Regular)
    return ["outbreaks", "simple"] if rewires else ["outbreaks"]


def _reduced(scenario: Outbreak, strategy: str) -> Outbreak:
    """With only the fields that decide its runs."""
    unused = ["replicates", "compare_strategies", "large_share", "trace"]
    unused += ["coverage", "efficacy"] if strategy == "none" else []
    return scenario.changed(**SINGLE_RUN, **dict.fromkeys(unused, ...), vaccination=strategy)


def _seconds_a_run(scenario: Outbreak, strategy: str) -> float:
    """If it grew large. Past the processor's caches, each edge takes longer."""
    edges = scenario.network.edge_estimate()
    reach = min(1, 4 * scenario.beta / (scenario.beta + scenario.gamma))
    choosing = 2e-8 * scenario.size * (strategy != "none")
    return 1.5e-4 + choosing + 2e-8 * reach * edges * (1 + np.log1p(edges / 3e5))


def batches_of(scenario: Outbreak, strategy: str) -> list[Batch]:
    single, most = _reduced(scenario, strategy), 0.15 / _seconds_a_run(scenario, strategy)
    each = batches(scenario.replicates, int(np.clip(most, 1, 250)))
    return [Batch(scenario=single, first=first, count=count) for first, count in each]


def is_large(scenario: Outbreak, sizes: Array) -> Array:
    return sizes - scenario.first_count >= scenario.large_share * scenario.size * (1 - 1e-12)


def traced_run(scenario: Outbreak, strategy: str, done: Done) -> TracedRun | None:
    """The first large outbreak or, with none, the largest. None until that is known."""
    if (scene := done.get(Scene(draw=scenario.draw.fixed()))) is None:
        return None
    sizes = np.empty(0)
    for batch in batches_of(scenario, strategy):
        if batch not in done:
            return None
        sizes = np.append(sizes, done[batch]["runs"][:, 0])
        if (large := is_large(scenario, sizes)).any():
            sizes = large
            break
    shown = tuple(scene["vertices"].tolist())
    return TracedRun(scenario=_reduced(scenario, strategy), number=int(sizes.argmax()), shown=shown)


def plan(scenario: Outbreak, done: Done) -> Plan:
    draw, later = scenario.draw.fixed(), 0.0
    tasks: dict[Task, float] = {Survey(draw=draw): 0.002 + 1e-7 * draw.network.edge_estimate()}
    for strategy in scenario.strategies:
        each = _seconds_a_run(scenario, strategy)
        tasks |= {batch: each * batch.count for batch in batches_of(scenario, strategy)}
        if scenario.trace and (traced := traced_run(scenario, strategy, done)):
            tasks[traced] = 3 * each
        elif scenario.trace:
            later += 3 * each
    return Plan(tasks | ({Scene(draw=draw): 0.15} if scenario.trace else {}), later)


def required_tasks(scenario: Outbreak, tasks: Sequence[Task]) -> Sequence[Task]:
    """The survey, and the first runs."""
    return tasks[:2]


def megabytes(scenario: Outbreak) -> float:
    size, kept = scenario.size, len(batches_of(scenario, scenario.vaccination))
    each = 25 + 4e-6 * kept * size * (size <= MOST_VERTICES_LISTED)
    return 1e-6 * (40 * scenario.network.edge_estimate() + 180 * size) + each * len(
        scenario.strategies
    )
