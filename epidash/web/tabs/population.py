"""The Population tab."""

from epidash.charts.population import CHARTS
from epidash.studies.fields import Draft
from epidash.studies.population import model_of
from epidash.studies.result import Summary
from epidash.web.equations import equations, flow_diagram
from epidash.web.tabs.tab import (
    Headline,
    Tab,
    final_size_headline,
    headline,
    peak_headline,
    percent,
    r0_headline,
)

INTRODUCTION = r"""
Everyone is as likely to meet one person as another. People are **susceptible** ($S$), **infected**
($I$) and, in some models, **exposed** ($E$) or **recovered** ($R$), and there are $N$ in all. Each
arrow carries the number who move in a day:
"""
MOSQUITOES = r"""
Mosquitoes are healthy ($S_V$) or infected ($I_V$), after Esteva and Vargas (1998). Births and
deaths are in the equations but not the arrows. $R_0$ counts one generation, from person to mosquito
or back, so a case leads to $R_0^2$ more, and herd immunity is $1 - 1/R_0^2$.
"""
METHOD = r"""
$R_0$ is the number of cases that one case makes while everyone is susceptible, before any
intervention. In SIR it is $\beta/\gamma$, or $\beta N/\gamma$ with density-dependent transmission.

Infections grow while $S$ is above the dotted line, which marks **herd immunity**: a share
$1 - 1/R_0$ immune. That is the peak, not the end, since those infected by then go on to infect
more. The **final size** counts everyone infected by the last day, the first cases included. Where
the susceptible are renewed, the infected settle at an **endemic level** instead.

An **intervention** multiplies a parameter from its first day up to its last. The dashed curves show
the outbreak without any.

The equations are solved adaptively to a relative tolerance of $10^{-10}$. New infections are the
integral of the infection term over each day. See Karvat (2025).
"""


def how_it_works(draft: Draft) -> str:
    model = model_of(draft)
    mosquitoes = MOSQUITOES if model.vectors else ""
    return "\n\n".join([INTRODUCTION, flow_diagram(model), equations(model), mosquitoes, METHOD])


def headlines(summary: Summary) -> list[Headline]:
    needed = (
        "must be immune to stop growth"
        if summary["herd_immunity"]
        else "R₀ is too low for an epidemic"
    )
    shown = [r0_headline(summary), peak_headline(summary)]
    if "endemic_infected" in summary:
        shown.append(
            headline(
                summary,
                "endemic_infected",
                "Endemic level",
                "infected in the long run, if left alone",
            )
        )
    else:
        shown.append(final_size_headline(summary))
    shown.append(headline(summary, "herd_immunity", "Herd immunity", needed, percent))
    if "infections_averted" in summary:
        shown.append(
            headline(summary, "infections_averted", "Infections averted", "by the last day")
        )
    return shown


TAB = Tab(
    study="population",
    label="Population",
    question="How does an epidemic rise and fall?",
    introduction="One town where everyone mixes. Move a slider, or add a lockdown, and watch.",
    basis="Everything here is modelled.",
    how_it_works=how_it_works,
    headlines=headlines,
    charts=CHARTS,
)
