"""The Multigraph tab."""

from epidash.charts.multigraph import CHARTS
from epidash.studies.result import Summary
from epidash.web.tabs.tab import Headline, Tab, figures, headline

HOW_IT_WORKS = r"""
Each vertex is susceptible or infected. An infected one recovers at rate 1, and infects along each
of its edges at rate $\lambda$, so two parallel edges transmit twice as fast. Generated degrees
follow $P(k) \sim k^{-\gamma}$ from 3 to the natural cutoff, and their ends are matched at random
without self-loops.

In a finite network the infection always dies out in the end. To study the state before that, the
largest hub is infected again whenever the last case recovers. Averages over time then give the
**density** $\langle\rho\rangle$ and the **susceptibility**

$$
\chi = N\,\frac{\langle\rho^2\rangle - \langle\rho\rangle^2}{\langle\rho\rangle}
$$

The **threshold** $\lambda_c$ is where $\chi$ is highest. Two mean-field theories predict it, the
heterogeneous one from the degrees and the quenched one from the adjacency matrix's largest
eigenvalue $\Lambda$:

$$
\lambda_\mathrm{HMF} = \frac{\langle k\rangle}{\langle k^2\rangle}, \qquad
\lambda_\mathrm{QMF} = \frac{1}{\Lambda}
$$

Every infection and recovery is simulated, by the optimised Gillespie algorithm of Cota and Ferreira
(2017). Error bars are standard errors from 32 blocks of time. The study follows Lorenzoni Filho
(2025).
"""


def headlines(summary: Summary) -> list[Headline]:
    at_rate = "" if summary["rate"] is None else f"at λ = {figures(summary['rate'])}"
    size = f"{figures(summary['edges'])} edges; the hub has {figures(summary['largest_degree'])}"
    return [
        headline(summary, "threshold", "Threshold λc", "simulated: where χ peaks"),
        headline(summary, "threshold_qmf", "QMF theory", "from the adjacency matrix"),
        headline(summary, "threshold_hmf", "HMF theory", "from the degrees alone"),
        headline(summary, "susceptibility", "Highest χ", at_rate),
        headline(summary, "density", "Density ρ", at_rate),
        headline(summary, "vertices", "Vertices", size),
    ]


TAB = Tab(
    study="multigraph",
    label="Multigraph",
    question="How contagious must it be to persist?",
    introduction="An infection that leaves no immunity, on a network with hubs and parallel edges.",
    basis="The epidemic is modelled, and so is the network unless you bring your own.",
    how_it_works=HOW_IT_WORKS,
    headlines=headlines,
    charts=CHARTS,
    opening={"average_time": 40_000},
)
