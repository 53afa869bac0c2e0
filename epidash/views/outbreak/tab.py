"""The Multigraph tab's outbreaks."""

from epidash.core.result import Summary
from epidash.formatting import figures, percent
from epidash.i18n import tr
from epidash.views.outbreak.charts import CHARTS
from epidash.views.shared.tab import Headline, Tab, headline

HOW_IT_WORKS = tr(r"""
Each vertex is a person, and each edge a contact. An infectious person infects along each edge at
the rate $\beta$, so two parallel edges transmit twice as fast, and recovers for good at the rate
$\gamma$. In SEIR the infected first wait $1/\sigma$ days on average. Every run is exact, and goes
on until nobody is infected.

Most runs either die out at once or grow **large**. The curves and their bands are of the large
ones. **Percolation theory** gives their chance and their size on a large random graph with the same
degrees $k$, from the chance $T$ that an edge transmits:

$$
T = \frac{\beta}{\beta + \gamma}, \qquad
R_0 = T\,\frac{\langle k^2\rangle - \langle k\rangle}{\langle k\rangle}
$$

A vaccine is given before the first case, and protects wholly or not at all. Giving it to **the best
connected** needs the whole network to be known. Asking random people to name an **acquaintance**
does not, and still finds the well connected, since they are named most often (Cohen, Havlin and
ben-Avraham 2003).
""")


def _share(summary: Summary, key: str, label: str, theory: float | None) -> Headline:
    if summary[key] is None:
        return headline(summary, key, label, "")
    values = {"error": percent(summary.get(f"{key}_error") or 0), "runs": summary["replicates"]}
    if f"{key}_error" not in summary:
        detail = tr("from one run")
    elif theory is None:
        detail = tr("± {error}, from {runs:,} runs", **values)
    else:
        detail = tr("± {error}; theory gives {theory}", theory=percent(theory), **values)
    return Headline(label, percent(summary[key]), detail)


def headlines(summary: Summary) -> list[Headline]:
    peak = tr("infected at once, on day {day}", day=figures(summary["large_peak_day"] or 0))
    edges, hub = (figures(summary[key]) for key in ("edges", "largest_degree"))
    chance, size = (summary[f"percolation_{name}"] for name in ("chance", "attack_rate"))
    return [
        _share(summary, "large_outbreak_chance", tr("Chance of a large outbreak"), chance),
        _share(summary, "large_attack_rate", tr("Infected, if it is large"), size),
        headline(summary, "large_peak_infected", tr("Peak"), peak),
        headline(summary, "r0", "R₀", tr("cases from each case, before any vaccine")),
        headline(
            summary,
            "vertices",
            tr("People"),
            tr("{edges} edges; the hub has {hub}", edges=edges, hub=hub),
        ),
    ]


TAB = Tab(
    study="outbreak",
    label=tr("Multigraph"),
    parent="multigraph",
    variant=tr("Outbreaks"),
    question=tr("Will one case become an outbreak?"),
    introduction=tr(
        "Follow an infection through a network of contacts, and choose whom to vaccinate."
    ),
    basis=tr("The epidemic is modelled, and so is the network unless you bring your own."),
    how_it_works=HOW_IT_WORKS,
    headlines=headlines,
    charts=CHARTS,
    player=tr("One outbreak"),
)
