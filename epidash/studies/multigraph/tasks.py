"""Which tasks a multigraph scenario needs, and their costs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from epidash.core.fields import Draft
from epidash.core.task import Done, Plan, Task
from epidash.sim.thresholds.quasi_stationary import Averages
from epidash.studies.multigraph.runs import RateRun
from epidash.studies.multigraph.schema import Multigraph
from epidash.studies.multigraph.search import ThresholdSearch
from epidash.studies.networks.draws import Draw

_TINY = {"network": {"size": 30}, "rates": [0.1], "average_time": 1, "relax_time": 0}
WARM_UPS: Mapping[str, Draft] = {
    "processes": _TINY,
    "simple": _TINY | {"network": {"kind": "regular", "size": 30}},
}


def kernels(scenario: Multigraph) -> Sequence[str]:
    rewires = scenario.graph != "multigraph" or getattr(scenario.network, "kind", "") == "regular"
    return ["processes", "simple"] if rewires else ["processes"]


def searches_of(scenario: Multigraph, done: Done) -> list[ThresholdSearch]:
    runs: dict[Draw, dict[float, Averages]] = defaultdict(dict)
    for task, output in done.items():
        if isinstance(task, RateRun):
            runs[task.draw][task.rate] = Averages(*output["averages"])
    draws = scenario.draws()
    first_of_largest = len(draws) - scenario.replicates * len(scenario.graphs)
    return [
        ThresholdSearch(scenario, draw, done, runs[draw], at == 0, at == first_of_largest)
        for at, draw in enumerate(draws)
    ]


def plan(scenario: Multigraph, done: Done) -> Plan:
    tasks: dict[Task, float] = {}
    later = 0.0
    for search in searches_of(scenario, done):
        own, seconds = search.plan()
        tasks, later = tasks | own, later + seconds
    return Plan(tasks, later)


def megabytes(scenario: Multigraph) -> float:
    largest = scenario.draws()[-1].network
    return 1e-6 * (27 * largest.edge_estimate() + 50 * largest.size)
