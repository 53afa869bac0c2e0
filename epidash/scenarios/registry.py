"""Every study, by the name that a scenario gives in `study`."""

from typing import Any

from epidash.core.study import Study
from epidash.scenarios import pins
from epidash.studies import (
    agents,
    clusters,
    fit,
    mobility,
    multigraph,
    outbreak,
    population,
    rt,
    scaling,
    sites,
)

_IN_ORDER = (
    *(population, agents, sites, mobility, multigraph, outbreak),
    *(fit, rt, scaling, clusters, pins),
)
STUDIES: dict[str, Study[Any]] = {module.STUDY.name: module.STUDY for module in _IN_ORDER}
