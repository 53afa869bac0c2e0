"""The Small world tab."""

from epidash.charts.sites import CHARTS
from epidash.studies.result import Summary
from epidash.web.tabs.tab import Headline, Tab, headline, peak_headline, r0_headline

HOW_IT_WORKS = r"""
$N$ sites stand on a ring, each tied to $k$ neighbours on either side. Then $pN$ **shortcuts** join
random pairs, which makes a Newman–Watts network. Site $j$ has its own epidemic, and trades people
with the sites that it is tied to:

$$
\begin{aligned}
dS_j/dt &= -\beta S_j I_j - D\,(S_j - \bar S_j) \\
dI_j/dt &= \beta S_j I_j - \gamma I_j - D\,(I_j - \bar I_j) \\
dR_j/dt &= \gamma I_j - D\,(R_j - \bar R_j)
\end{aligned}
$$

A bar is the mean over those sites. All sites are equally large, so each keeps its population.

- **Extinction day** is when 95% of everyone has recovered. Below $R_0 \approx 3.15$ that never
  happens, so **duration** is given too: when 95% of the run's infections have happened.
- **Advance rate** is the mean, over the sites that peak after the first one, of their distance
  along the ring over the delay of their peak.
- With no time span, the run ends when fewer than 0.01 people are infected and no site's count is
  growing, or after 36,500 days.

The model follows Fávaro (2024).
"""


def headlines(summary: Summary) -> list[Headline]:
    return [
        headline(summary, "extinction_day", "Extinction day", "95% of everyone has recovered"),
        headline(summary, "advance_rate", "Advance rate", "sites along the ring each day"),
        headline(summary, "duration", "Duration", "days for 95% of the infections"),
        peak_headline(summary),
        r0_headline(summary, "within one site"),
    ]


TAB = Tab(
    study="sites",
    label="Small world",
    question="How much do a few shortcuts speed it up?",
    introduction="An outbreak creeps around a ring of towns, until a shortcut lets it jump ahead.",
    basis="The network and the epidemic are both modelled.",
    how_it_works=HOW_IT_WORKS,
    headlines=headlines,
    charts=CHARTS,
    player="The ring and its shortcuts",
)
