"""The Multigraph tab."""

from epidash.core.fields import Draft
from epidash.core.result import Summary
from epidash.formatting import figures
from epidash.i18n import tr
from epidash.views.multigraph.charts import CHARTS
from epidash.views.shared.tab import Headline, Tab, headline

PROCESSES = {
    "sis": tr(r"""
Each vertex is susceptible or infected. An infected one recovers at rate 1, and infects along each
of its edges at rate $\lambda$, so two parallel edges transmit twice as fast.
"""),
    "sirs": tr(r"""
An infected vertex infects along each of its edges at rate $\lambda$, so two parallel edges transmit
twice as fast. It recovers at rate 1, and is then immune until that wanes at rate $\alpha$.
"""),
    "contact": tr(r"""
In the **contact process** an infected vertex of degree $k$ recovers at rate 1, and infects along
each of its edges at rate $\lambda/k$. A hub is then no more infectious than anyone else.
"""),
}
METHOD = tr(r"""
Power-law degrees follow $P(k) \sim k^{-\gamma}$ from 3 to a cutoff, and their ends are matched at
random without self-loops. The **simple graph** is that multigraph with its parallel edges rewired.

In a finite network the infection always dies out in the end. To study the state before that, the
largest hub is infected again whenever the last case recovers, or an external field infects each
vertex at rate $10/N$. Averages over time then give the **density** $\langle\rho\rangle$ and the
**susceptibility**

$$
\chi = N\,\frac{\langle\rho^2\rangle - \langle\rho\rangle^2}{\langle\rho\rangle}
$$

The **threshold** $\lambda_c$ is where $\chi$ is highest. Mean-field theories predict it. The
heterogeneous one, **HMF**, sees only the degrees, and the quenched one, **QMF**, the whole
adjacency matrix with its largest eigenvalue $\Lambda$. Both give 1 for the contact process, and
otherwise

$$
\lambda_\mathrm{HMF} = \frac{\langle k\rangle}{\langle k^2\rangle}, \qquad
\lambda_\mathrm{QMF} = \frac{1}{\Lambda}
$$

The pair theories, **pQMF** and **pHMF**, also follow the two ends of each edge together. A
correlated theory uses this graph's own mixing of degrees.

**Localisation** is $Y_4 = \sum_i \phi_i^4$, for the unit vector $\phi$ of each vertex's infections
at the threshold, under the external field. It is near $1/N$ when all take part alike, and stays
large when a few hubs hold the infection. A theory's $\phi$ is its leading eigenvector.

Left to itself, the infection from **one seed** dies out below the threshold and grows above it. At
the threshold the mean number infected grows as a power of time: $t^{0.23}$ on a square lattice.

Every infection and recovery is simulated, by the optimised Gillespie algorithm of Cota and Ferreira
(2017). Error bars are standard errors from long blocks of time, so they allow for correlation. The
study follows Lorenzoni Filho (2025).
""")


def how_it_works(draft: Draft) -> str:
    return PROCESSES.get(str(draft.get("process")), PROCESSES["sis"]) + METHOD


def headlines(summary: Summary) -> list[Headline]:
    at_rate = (
        "" if summary["rate"] is None else ", " + tr("at λ = {rate}", rate=figures(summary["rate"]))
    )
    edges, hub = (figures(summary[key] or 0) for key in ("edges", "largest_degree"))
    size = tr("{edges} edges; the hub has {hub}", edges=edges, hub=hub)
    shown = [
        headline(
            summary,
            "threshold",
            tr("Threshold λc"),
            tr("the rate above which it persists, by simulation"),
        )
    ]
    if "threshold_simple" in summary:
        shown.append(
            headline(
                summary, "threshold_simple", tr("Simple graph's"), tr("without parallel edges")
            )
        )
    by_pairs = tr(
        "the threshold by pair quenched mean-field theory, which tracks neighbours in pairs"
    )
    shown.append(headline(summary, "threshold_pqmf", tr("pQMF theory"), by_pairs))
    if "threshold_simple" not in summary:
        shown.append(
            headline(
                summary,
                "threshold_qmf",
                tr("QMF theory"),
                tr("the same, tracking each vertex alone"),
            )
        )
    return [
        *shown,
        headline(
            summary,
            "susceptibility",
            tr("Highest χ"),
            tr("how much the infected fluctuate") + at_rate,
        ),
        headline(
            summary,
            "density",
            tr("Density ρ"),
            tr("share infected in the long run") + at_rate,
        ),
        headline(summary, "vertices", tr("Vertices"), size),
    ]


TAB = Tab(
    study="multigraph",
    label=tr("Multigraph"),
    variant=tr("Thresholds"),
    question=tr("How contagious must it be to persist?"),
    introduction=tr("An infection that can return, on a network with hubs and parallel edges."),
    basis=tr("The epidemic is modelled, and so is the network unless you bring your own."),
    how_it_works=how_it_works,
    headlines=headlines,
    charts=CHARTS,
    player=tr("The process"),
    opening={"average_time": 40_000, "animate": True, "localisation": True},
)
