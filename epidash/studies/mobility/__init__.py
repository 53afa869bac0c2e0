"""An epidemic carried by daily trips across a real region (Costa 2025)."""

from epidash.core.study import Study
from epidash.studies.compartmental.place_curves import adding_place_curves, ignoring_place_curves
from epidash.studies.mobility import measures, results, tasks
from epidash.studies.mobility.form import MobilityForm
from epidash.studies.mobility.schema import Mobility

STUDY = Study(
    Mobility,
    plan=ignoring_place_curves(tasks.plan),
    combine=adding_place_curves(results.combine, lambda scenario: scenario.places.populations),
    required_tasks=tasks.required_tasks,
    megabytes=tasks.megabytes,
    warm_ups=tasks.WARM_UPS,
    kernels=tasks.kernels,
    measures=measures.summary_keys,
    presets=measures.PRESETS,
    form=MobilityForm(),
)
