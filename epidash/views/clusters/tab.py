"""The Data tab's clusters."""

from epidash.core.result import Summary
from epidash.formatting import percent
from epidash.i18n import fill, tr
from epidash.views.clusters.charts import CHARTS
from epidash.views.shared.credits import basis_of, credit_of
from epidash.views.shared.tab import Headline, Tab, headline

HOW_IT_WORKS = tr(r"""
Cases are taken in date order. One that is further than the **separation** from every centre starts
a cluster, and is its centre. Any other has, for each cluster, the weight

$$
w = d^{-\delta}\,t^{-\omega}
$$

where $d$ is its distance from the centre and $t$ the cluster's age in days. It joins the best
cluster if that has more than the share $L$ of its weights, and otherwise stays unassigned
(Policarpo 2023). Households share a place, so $d$ is at least a thousandth of the map's longer
side, and $t$ at least a day. A cluster is a guess from nearness, not a traced chain of infection.

The **dimension** is the slope of the number of boxes that hold a case against their side, on log
axes: 2 for cases spread over an area, 1 along a road, and less for tight clumps.
""")


def headlines(summary: Summary) -> list[Headline]:
    share = percent(summary["unassigned"] / summary["cases"])
    return [
        Headline(
            tr("Clusters"),
            fill("{clusters:,}", clusters=summary["clusters"]),
            tr("among {cases:,} cases", cases=summary["cases"]),
        ),
        Headline(
            tr("Unassigned"),
            fill("{unassigned:,}", unassigned=summary["unassigned"]),
            tr("{share} of the cases", share=share),
        ),
        headline(summary, "median_distance", tr("Nearest earlier case"), tr("the median distance")),
        headline(summary, "dimension", tr("Dimension"), tr("2 fills the map")),
    ]


TAB = Tab(
    study="clusters",
    label=tr("Data"),
    parent="fit",
    variant=tr("Clusters"),
    question=tr("Is it one outbreak, or several?"),
    introduction=tr("Group cases by where and when they fell ill, and watch each cluster grow."),
    basis=lambda draft: tr("{basis} The clusters are inferred.", basis=basis_of(draft)),
    how_it_works=HOW_IT_WORKS,
    headlines=headlines,
    charts=CHARTS,
    credits=credit_of,
    player=tr("The cases"),
    clicks={"centres": tr("A click adds a centre")},
)
