"""The Population tab."""

from epidash.charts.population import CHARTS
from epidash.studies.result import Summary
from epidash.web.tabs.tab import (
    Headline,
    Tab,
    final_size_headline,
    headline,
    peak_headline,
    percent,
    r0_headline,
)

HOW_IT_WORKS = r"""
Everyone is **susceptible** ($S$), **infected** ($I$) or **recovered** ($R$), and is as likely to
meet one person as another. With $N = S + I + R$:

$$
\frac{dS}{dt} = -\beta \frac{SI}{N}, \quad \frac{dI}{dt} = \beta \frac{SI}{N} - \gamma I, \quad
\frac{dR}{dt} = \gamma I
$$

One case among the susceptible makes $R_0 = \beta/\gamma$ more. With density-dependent
transmission the infection term is $\beta SI$, and $R_0 = \beta N/\gamma$.

Infections grow while $S > N/R_0$, so **herd immunity** is reached when a share $1 - 1/R_0$ is
immune, where $S$ crosses the dotted line. That is the peak, not the end: those infected by then go
on to infect more. The **final size** counts everyone infected by the last day, the first cases
included.

The equations are solved adaptively to a relative tolerance of $10^{-10}$. New infections are the
integral of the infection term over each day. See Karvat (2025).
"""


def headlines(summary: Summary) -> list[Headline]:
    needed = (
        "must be immune to stop growth"
        if summary["herd_immunity"]
        else "R₀ is too low for an epidemic"
    )
    return [
        r0_headline(summary),
        peak_headline(summary),
        final_size_headline(summary),
        headline(summary, "herd_immunity", "Herd immunity", needed, percent),
    ]


TAB = Tab(
    study="population",
    label="Population",
    question="How does an epidemic rise and fall?",
    introduction="The SIR model in one town where everyone mixes. Move a slider and watch.",
    basis="Everything here is modelled.",
    how_it_works=HOW_IT_WORKS,
    headlines=headlines,
    charts=CHARTS,
)
