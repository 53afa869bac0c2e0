"""Charts of moving agents."""

from epidash.i18n import tr
from epidash.studies.agents.schema import MODEL
from epidash.views.shared.chart import Chart, table_named
from epidash.views.shared.curves import FINAL_SIZES, INCIDENCE, compartment_curves

CHARTS = (
    Chart(
        "curves",
        tr("Agents and equations"),
        table_named("curves"),
        lambda table, result: compartment_curves(table, (), MODEL),
        by_day=True,
    ),
    INCIDENCE,
    FINAL_SIZES,
)
