"""SIR and SEIR outbreaks on a network, and whom to vaccinate against them."""

from epidash.core.study import Study
from epidash.studies.outbreak import measures, results, tasks
from epidash.studies.outbreak.form import OutbreakForm
from epidash.studies.outbreak.schema import Outbreak

STUDY = Study(
    Outbreak,
    plan=tasks.plan,
    combine=results.combine,
    required_tasks=tasks.required_tasks,
    megabytes=tasks.megabytes,
    warm_ups=tasks.WARM_UPS,
    kernels=tasks.kernels,
    measures=measures.summary_keys,
    presets=measures.PRESETS,
    form=OutbreakForm(),
)
