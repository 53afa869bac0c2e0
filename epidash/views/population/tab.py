"""The Population tab."""

from epidash.core.fields import Draft
from epidash.core.result import Summary
from epidash.formatting import percent
from epidash.i18n import join, tr
from epidash.studies.compartmental.schema import is_built
from epidash.studies.population.schema import Population
from epidash.views.planning.tab import with_planning
from epidash.views.population.charts import CHARTS
from epidash.views.shared.equations import RECURSION, equations, flow_diagram
from epidash.views.shared.tab import (
    Headline,
    Tab,
    averted_headlines,
    extinction_headlines,
    final_size_headline,
    headline,
    peak_headline,
    r0_headline,
    size_headline,
)

INTRODUCTION = tr(r"""
Everyone is as likely to meet one person as another. People are **susceptible** ($S$), **infected**
($I$) and, in some models, **exposed** ($E$) or **recovered** ($R$), and there are $N$ in all. Each
arrow carries the number who move in a day:
""")
MOSQUITOES = tr(r"""
Mosquitoes are healthy ($S_V$) or infected ($I_V$), after Esteva and Vargas (1998). Births and
deaths are in the equations but not the arrows. $R_0$ counts one generation, from person to mosquito
or back, so a case leads to $R_0^2$ more, and herd immunity is $1 - 1/R_0^2$.
""")
METHOD = tr(r"""
$R_0$ is the number of cases that one case makes while everyone is susceptible, before any
intervention. In SIR it is $\beta/\gamma$, or $\beta N/\gamma$ with density-dependent transmission.
In any model it is the largest eigenvalue of the **next-generation matrix**.

Infections grow while $S$ is above the dotted line, which marks **herd immunity**: the share
that, made immune, brings $R_0$ to 1, which in SIR is $1 - 1/R_0$.
That is the peak, not the end, since those infected by then go on to infect more. The **final size**
counts everyone infected by the last day, the first cases included. Where the susceptible are
renewed, the infected settle at an **endemic level** instead.

An **intervention** multiplies a parameter from its first day up to its last. The dashed curves show
the outbreak without any.

The accurate solver is adaptive, with a relative tolerance of $10^{-10}$. **Euler**, **RK2** and
**RK4** take fixed steps, with errors that shrink as $h$, $h^2$ and $h^4$; **RKF45** chooses its
own. **Gillespie's** method draws every event at random, and **tau-leaping** a step's worth at once,
with a step that keeps the final size and the peak within 2% of Gillespie's unless you set one.
A run **dies out early** if it ends with under a tenth of the susceptible infected.

$R_t$ is the number of cases from each case with that day's people and parameters: in SIR,
$R_0\,S/N$. The **phase plane** draws the infected against the susceptible. See Karvat (2025).
""")


def how_it_works(draft: Draft) -> str:
    model = Population.model_in(draft)
    if model.is_recursion:
        return RECURSION
    mosquitoes = MOSQUITOES if model.vectors and not is_built(draft.get("model")) else ""
    return join("\n\n", [INTRODUCTION, flow_diagram(model), equations(model), mosquitoes, METHOD])


def basis(draft: Draft) -> str:
    if draft.get("observed"):
        return tr("The dots are data that came with this scenario. Everything else is modelled.")
    return (
        tr("The epidemic is modelled.") if draft.get("ages") else tr("Everything here is modelled.")
    )


def headlines(summary: Summary) -> list[Headline]:
    if "peak_incidence" in summary:
        shown = [
            headline(summary, "duration", tr("Duration"), tr("days with new cases in a group")),
            headline(summary, "peak_incidence", tr("Peak"), tr("new cases in a day")),
            final_size_headline(summary),
            headline(summary, "close_contacts", tr("Close contacts"), tr("in the first group")),
        ]
    else:
        needed = (
            tr("must be immune to stop growth")
            if summary["herd_immunity"]
            else tr("R₀ is too low for an epidemic")
        )
        shown = [
            r0_headline(summary),
            peak_headline(summary),
            _outcome(summary),
            headline(summary, "herd_immunity", tr("Herd immunity"), needed, percent),
        ]
        if "duration" in summary:
            detail = tr("days until under half a person is infected")
            shown.append(headline(summary, "duration", tr("Duration"), detail))
    return shown + averted_headlines(summary) + extinction_headlines(summary)


def _outcome(summary: Summary) -> Headline:
    if "endemic_infected" in summary:
        detail = tr("infected in the long run, if left alone")
        return headline(summary, "endemic_infected", tr("Endemic level"), detail)
    return size_headline(summary)


_OWN = Tab(
    study="population",
    label=tr("Population"),
    question=tr("How does an epidemic rise and fall?"),
    introduction=tr("One town where everyone mixes. Move a slider, or add a lockdown, and watch."),
    basis=basis,
    how_it_works=how_it_works,
    headlines=headlines,
    charts=CHARTS,
    variant=tr("Everyone mixes"),
)
TAB = with_planning(_OWN)
