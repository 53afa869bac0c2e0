"""Epidemic thresholds on multigraphs, simulated and in theory (Lorenzoni Filho 2025)."""

from epidash.core.study import Study
from epidash.studies.multigraph import measures, results, tasks
from epidash.studies.multigraph.schema import Multigraph
from epidash.studies.networks.form import NetworkForm

STUDY = Study(
    Multigraph,
    plan=tasks.plan,
    combine=results.combine,
    megabytes=tasks.megabytes,
    warm_ups=tasks.WARM_UPS,
    kernels=tasks.kernels,
    measures=measures.summary_keys,
    presets=measures.PRESETS,
    form=NetworkForm(),
)
