"""The Data tab's urban scaling."""

from epidash.core.result import Summary
from epidash.formatting import percent
from epidash.i18n import fill, tr
from epidash.views.scaling.charts import CHARTS
from epidash.views.shared.credits import basis_of, credit_of
from epidash.views.shared.tab import Headline, Tab, headline, interval_headline

HOW_IT_WORKS = tr(r"""
Many things about a city grow as a power of its population $N$. For cases $C$,

$$
C = a\,N^b, \qquad \ln C = \ln a + b \ln N
$$

If the **exponent** $b$ is 1, everyone's risk is the same wherever they live. Above 1, larger places
have more cases for each person. Policarpo (2023) finds about 1.15 for COVID-19 in Brazil.

The line is the least-squares fit of $\ln C$ on $\ln N$, and its interval is Student's. A place with
no cases has no logarithm and is left out. With a column of dates, every date gets its own fit.
""")


def headlines(summary: Summary) -> list[Headline]:
    gain = 2 ** summary["exponent"]
    return [
        interval_headline(summary, "exponent", tr("Exponent")),
        Headline(
            tr("Twice the people"), fill("× {gain:.2f}", gain=gain), tr("the cases, by this law")
        ),
        headline(summary, "r_squared", "R²", tr("of the scatter is explained"), percent),
        Headline(
            tr("Places"),
            fill("{places:,}", places=summary["places"]),
            tr("and {left_out:,} left out", left_out=summary["left_out"]),
        ),
    ]


TAB = Tab(
    study="scaling",
    label=tr("Data"),
    parent="fit",
    variant=tr("Scaling"),
    question=tr("Do larger places suffer more than their share?"),
    introduction=tr("Set each place's cases against its population. A slope above 1 says they do."),
    basis=lambda draft: tr("{basis} The line is fitted.", basis=basis_of(draft)),
    how_it_works=HOW_IT_WORKS,
    headlines=headlines,
    charts=CHARTS,
    credits=credit_of,
)
