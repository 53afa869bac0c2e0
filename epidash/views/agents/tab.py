"""The moving agents of the Population tab."""

from epidash.core.result import Summary
from epidash.i18n import tr
from epidash.views.agents.charts import CHARTS
from epidash.views.shared import tab
from epidash.views.shared.tab import Headline, Tab

HOW_IT_WORKS = tr(r"""
$N$ agents start at random in a square whose opposite edges are joined. Each day, every infected
agent within the reach $r$ of a susceptible one infects it with chance $\beta$, and every infected
agent recovers with chance $\gamma$. Then all take a step of random length and direction.

If they mixed perfectly, each would have $N \pi r^2$ neighbours, and the outbreak would follow the
SIR equations with the **effective rate**

$$
\beta_\mathrm{eff} = \beta\,N \pi r^2, \qquad R_0 = \beta_\mathrm{eff} / \gamma
$$

That is the purple curve. Agents who move little keep meeting the same few, so their outbreak is
slower and smaller. Raise the movement, and the two curves meet. See Karvat (2025).
""")


def headlines(summary: Summary) -> list[Headline]:
    return [
        tab.headline(summary, "effective_rate", tr("Effective rate"), tr("βNπr², per day")),
        tab.r0_headline(summary, tr("if everyone mixed")),
        tab.peak_headline(summary),
        tab.final_size_headline(summary),
        *tab.extinction_headlines(summary),
    ]


TAB = Tab(
    study="agents",
    label=tr("Population"),
    parent="population",
    variant=tr("Moving agents"),
    question=tr("What if people only meet their neighbours?"),
    introduction=tr("Agents wander and infect whoever is close. They lag behind the equations."),
    basis=tr("Everything here is modelled."),
    how_it_works=HOW_IT_WORKS,
    headlines=headlines,
    charts=CHARTS,
    player=tr("The agents"),
)
