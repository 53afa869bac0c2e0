"""The Data tab's Rₜ."""

import math

from epidash.core.result import Summary
from epidash.formatting import figures
from epidash.i18n import fill, join, numeral, tr
from epidash.sim.renewal.posterior import FEWEST_CASES
from epidash.studies.rt.serial_interval import DISEASES
from epidash.views.phrasing import FORMATS
from epidash.views.rt.case_map import encode_map
from epidash.views.rt.charts import CHARTS, chance
from epidash.views.rt.sentences import SOURCES
from epidash.views.shared.credits import basis_of, credit_of
from epidash.views.shared.tab import Headline, Onward, Tab

_PUBLISHED = join(
    "\n",
    (
        tr(
            "- {label}: {mean:g} ± {sd:g} days, from {sources}.",
            label=x.label,
            mean=x.mean,
            sd=x.sd,
            sources=SOURCES[name],
        )
        for name, x in DISEASES.items()
    ),
)
HOW_IT_WORKS = (
    tr(r"""
$R_t$ is the number of cases that each case leads to, if things stay as on day $t$. Above 1,
cases grow. The **serial interval** gives the share $w_k$ of those that follow after $k$ days, so
earlier cases $I$ make $R_t \Lambda_t$ new ones likely. Over a window of days, $R_t$ then has a
gamma distribution (Cori et al. 2013):

$$
\Lambda_t = \sum_k w_k I_{t-k}, \qquad
R_t \sim \mathrm{Gamma}\left(1 + \sum I,\; 0.2 + \sum \Lambda\right)
$$

Each estimate is drawn on its window's last day, and describes infections from before then. The
**interval** allows for chance in the counts. It does not allow for a wrong serial interval, for
imported cases, or for changes in reporting. The **doubling time** is $\ln 2 / r$, where
$1/R_t = \sum w_k e^{-rk}$. It describes the present, and is no forecast.

**Weekly counts** are spread over their days at the growth rate of their own $R_t$, again and again
until the two agree (Nash et al. 2023). The **endemic channel** shows the quartiles of the same week
in earlier years. A week above it has more cases than in three of every four of those years.

Cases by Brazilian municipality also play on a **map**. From their last day you can start a Mobility
scenario: an SIR model whose $R_0$ is the latest $R_t$, and which grows at the same rate. It starts
from the reported cases alone, and everyone else is susceptible.

The serial intervals, each with its standard deviation:
""")
    + _PUBLISHED
)


def headlines(summary: Summary) -> list[Headline]:
    return [*_latest(summary), *_others(summary)]


def _latest(summary: Summary) -> list[Headline]:
    label = tr("Rₜ on {value}", value=FORMATS["day"](summary.get("last_date", summary["last_day"])))
    if summary["rt"] is None:
        return [Headline(label, "—", summary["rt_reason"])]
    if summary["few_cases"]:
        cases = tr(
            "{window_cases:.0f} in the last window, of the {fewest_cases} needed",
            window_cases=summary["window_cases"],
            fewest_cases=FEWEST_CASES,
        )
        return [Headline(label, tr("Too few cases"), cases)]
    ends = summary["rt_low"], summary["rt_high"]
    digits = 2 if ends[1] - ends[0] > 0.02 else 3
    interval = tr(
        "95% interval: {low} to {high}",
        low=numeral(format(ends[0], f".{digits}f")),
        high=numeral(format(ends[1], f".{digits}f")),
    )
    proviso = tr("that cases are growing")
    if summary["overdispersed"]:
        proviso = tr("overstates the certainty, as the counts are noisy")
    return [
        Headline(label, fill("{rt:.2f}", rt=summary["rt"]), interval),
        Headline(tr("Chance above 1"), chance(summary["chance_above_1"]), proviso),
        _pace(summary),
    ]


def _pace(summary: Summary) -> Headline:
    rate, low, high = (summary[f"growth_rate{end}"] for end in ("", "_low", "_high"))
    label = tr("Doubling time") if rate > 0 else tr("Halving time")
    if abs(rate) < math.log(2) / 365:
        return Headline(label, tr("Over a year"), tr("cases are about level"))
    detail = tr("but cases may be falling") if rate > 0 else tr("but cases may be growing")
    if low * high > 0:
        ends = sorted(math.log(2) / abs(x) for x in (low, high))
        detail = tr(
            "95% interval: {low} to {high}",
            low=figures(ends[0]),
            high=figures(ends[1]),
        )
    return Headline(label, tr("{days} days", days=figures(math.log(2) / abs(rate), 2)), detail)


def _others(summary: Summary) -> list[Headline]:
    shown = []
    if "places" in summary:
        count = tr(
            "{places_growing:,} of {places_ranked:,}",
            places_growing=summary["places_growing"],
            places_ranked=summary["places_ranked"],
        )
        shown.append(Headline(tr("Places growing"), count, tr("their whole interval is above 1")))
    if "channel_year" in summary:
        count = tr(
            "{weeks_above_channel} of {channel_weeks}",
            weeks_above_channel=summary["weeks_above_channel"],
            channel_weeks=summary["channel_weeks"],
        )
        shown.append(
            Headline(
                tr("Above the channel"),
                count,
                tr("weeks of {channel_year}", channel_year=summary["channel_year"]),
            )
        )
    mean = tr("{days} days", days=figures(summary["serial_mean"]))
    return shown or [
        Headline(tr("Serial interval"), mean, tr("assumed, from one case to the next"))
    ]


TAB = Tab(
    study="rt",
    label=tr("Data"),
    parent="fit",
    variant="Rₜ",
    question=tr("Is the epidemic growing?"),
    introduction=tr("Estimate Rₜ, the cases that each case leads to, from daily or weekly counts."),
    basis=lambda draft: tr("{basis} Rₜ is estimated, and is no forecast.", basis=basis_of(draft)),
    how_it_works=HOW_IT_WORKS,
    headlines=headlines,
    charts=CHARTS,
    credits=credit_of,
    player=tr("Reported cases, on the map"),
    encode_film=encode_map,
    onward=Onward(tr("Fit a model"), tr("Fit a model to the same cases")),
    opening={"data": {"where": {"state": []}}},
)
