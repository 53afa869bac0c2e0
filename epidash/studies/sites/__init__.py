"""An epidemic across a small-world network of sites (Fávaro 2024)."""

from epidash.core.study import Study
from epidash.studies.sites import measures, site_curves, tasks
from epidash.studies.sites.form import SitesForm
from epidash.studies.sites.schema import Sites

STUDY = Study(
    Sites,
    plan=site_curves.plan,
    combine=site_curves.combine,
    megabytes=site_curves.megabytes,
    warm_ups=tasks.WARM_UPS,
    kernels=tasks.kernels,
    measures=measures.summary_keys,
    presets=measures.PRESETS,
    form=SitesForm(),
)
