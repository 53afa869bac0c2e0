"""The Small world tab."""

from epidash.core.fields import Draft
from epidash.core.result import Summary
from epidash.i18n import join, tr
from epidash.studies.sites.schema import Sites
from epidash.views.planning.tab import with_planning
from epidash.views.shared.equations import equations
from epidash.views.shared.tab import Headline, Tab, headline, peak_headline, r0_headline
from epidash.views.sites.charts import CHARTS

NETWORK = tr(r"""
$N$ sites stand on a ring or a square, each tied to $k$ neighbours on either side. A
**Newman–Watts** network adds $pN$ shortcuts between random pairs. A **Watts–Strogatz** network
moves one end of each tie to a random site, with chance $p$. Each site has its own epidemic:
""")
COUPLING = {
    "mean": tr(r"""
Travel adds $-D\,(X_j - \bar X_j)$ to each compartment $X$ of site $j$, where the bar is the mean
over the sites that it is tied to. That conserves people while the sites are equally large.
"""),
    "conservative": tr(r"""
Travel adds $-D X_j + D \sum_i X_i / k_i$ to each compartment $X$ of site $j$, summed over the sites
$i$ that it is tied to, each with $k_i$ ties. Nobody is lost, and well-connected sites grow.
"""),
}
MEASURES = tr(r"""
Vectors do not travel. An **intervention** multiplies a rate, or travel, in every site.

- **Extinction day** is when 95% of everyone has recovered. Below $R_0 \approx 3.15$ that never
  happens, so **duration** is given too: when 95% of the run's infections have happened.
- **Advance rate** is the mean, over the sites that peak after the first one, of their distance
  along the lattice over the delay of their peak.
- With no time span, the run ends when fewer than 0.01 are infected and no site's count is growing,
  or after 36,500 days. If the infection can persist, it lasts 730 days.
- **Clustering** is the share of pairs of a site's neighbours that are tied, and **path length** the
  mean number of ties between two sites. A world is small where paths are already short but
  clustering is still high.

The model follows Fávaro (2024).
""")


def how_it_works(draft: Draft) -> str:
    coupling = COUPLING["conservative" if draft.get("coupling_form") == "conservative" else "mean"]
    return join("\n\n", [NETWORK, equations(Sites.model_in(draft)), coupling, MEASURES])


def headlines(summary: Summary) -> list[Headline]:
    return [
        headline(
            summary, "extinction_day", tr("Extinction day"), tr("95% of everyone has recovered")
        ),
        headline(summary, "advance_rate", tr("Advance rate"), tr("sites each day")),
        headline(summary, "duration", tr("Duration"), tr("days for 95% of the infections")),
        peak_headline(summary),
        r0_headline(summary, tr("within one site")),
    ]


_OWN = Tab(
    study="sites",
    label=tr("Small world"),
    question=tr("How much do a few shortcuts speed it up?"),
    introduction=tr("An outbreak creeps from town to town, until a shortcut lets it jump ahead."),
    basis=tr("The network and the epidemic are both modelled."),
    how_it_works=how_it_works,
    headlines=headlines,
    charts=CHARTS,
    player=tr("The sites"),
    clicks={"charted_site": tr("Click to chart a site"), "origin": tr("Click to start it there")},
    opening={"structure": True},
)
TAB = with_planning(_OWN)
