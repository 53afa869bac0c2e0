"""What a study adds to the page. The rest is shared."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

from epidash.core.fields import Draft
from epidash.core.measures import measure
from epidash.core.result import Result, Summary
from epidash.formatting import figures, from_to, percent
from epidash.i18n import fill, tr
from epidash.scenarios.seeking.sought import as_found, is_searching
from epidash.views.shared import sweep_charts
from epidash.views.shared.chart import Chart
from epidash.views.shared.headline import Headline
from epidash.views.shared.ranges import charts as range_charts
from epidash.views.shared.ranges.headlines import headlines_of


class Onward(NamedTuple):
    """The button that opens a result's `onward` scenario."""

    label: str
    hint: str


_TO_POPULATION = Onward(
    tr("Open as scenario"), tr("Try interventions on the fitted model, in the Population tab")
)


@dataclass(frozen=True)
class Tab:
    """`basis` says what is measured and what is modelled. `how_it_works` is Markdown with TeX,
    and `credits` names the sources of any bundled data.

    A tab with a `player` title shows the animation beside its first chart. If it `selects`, a
    click on a place turns that chart to the place. One with its own way to `encode_film` gives
    the animation the main place. With `clicks`, the user picks one of those
    fields, and a click sets it. `opening` holds the fields in which the tab's first scenario
    differs from the defaults. A study with a `parent` shares that study's tab, and each is offered
    under its `variant` name.
    """

    study: str
    label: str
    question: str
    introduction: str
    basis: str | Callable[[Draft], str]
    how_it_works: str | Callable[[Draft], str]
    headlines: Callable[[Summary], Sequence[Headline]]
    charts: Sequence[Chart]
    credits: Callable[[Draft], str] = field(default_factory=lambda: lambda draft: "")
    player: str = ""
    selects: bool = False
    encode_film: Callable[[Result], dict[str, Any]] | None = None
    clicks: Mapping[str, str] = field(default_factory=dict)
    parent: str = ""
    variant: str = ""
    opening: Draft = field(default_factory=dict)
    onward: Onward = _TO_POPULATION

    def basis_of(self, draft: Draft) -> str:
        return self.basis if isinstance(self.basis, str) else self.basis(draft)

    def method_of(self, draft: Draft) -> str:
        return self.how_it_works if isinstance(self.how_it_works, str) else self.how_it_works(draft)

    def explanation(self, draft: Draft) -> str:
        return fill(
            "{method_of}\n\n{credits}", method_of=self.method_of(draft), credits=self.credits(draft)
        )

    @property
    def all_charts(self) -> Sequence[Chart]:
        return (*sweep_charts.CHARTS, range_charts.SEARCH, *self._with_those_of_ranges(self.charts))

    @staticmethod
    def _with_those_of_ranges(charts: Sequence[Chart]) -> list[Chart]:
        """They follow the main chart, and the one that may stand beside it."""
        after = 2 + next((at for at, chart in enumerate(charts) if not chart.is_sheet), 0)
        return [*charts[:after], *range_charts.OF_RANGES, *charts[after:]]

    def charts_of(self, result: Result) -> list[Chart]:
        """A sweep has charts of its own, in place of the study's."""
        if result.scenario.sweep:
            return [chart for chart in sweep_charts.CHARTS if chart.applies(result)]
        if is_searching(result):
            return [range_charts.SEARCH]
        if result.scenario.seek is None:
            return [x for x in self._with_those_of_ranges(self.charts) if x.applies(result)]
        found = as_found(result)
        own = [range_charts.of_the_answer(x) for x in self.charts if x.applies(found)]
        shown = (x for x in self._with_those_of_ranges(own) if x in own or x.applies(result))
        return [range_charts.SEARCH, *shown]

    def headlines_of(self, result: Result) -> Sequence[Headline]:
        summary, sweep = result.summary, result.scenario.sweep
        if sweep is None:
            return headlines_of(result, self.headlines)
        count = tr(
            "{finished_points:,} of {points:,}",
            finished_points=summary["finished_points"],
            points=summary["points"],
        )
        shown = [Headline(tr("Points"), count, tr("click one to open its scenario"))]
        for key in sweep.plot:
            ends = [summary[f"{key}_{end}"] for end in ("lowest", "highest")]
            span = "—" if None in ends else reduce(from_to, dict.fromkeys(map(figures, ends)))
            shown.append(Headline(measure(key).label, span, measure(key).unit))
        return shown

    def first_draft(self) -> Draft:
        return {"study": self.study, **self.opening}


def headline(
    summary: Summary, key: str, label: str, detail: str, show: Callable[[float], str] = figures
) -> Headline:
    """A summary value with its standard error, or a dash with the reason that there is none."""
    if summary[key] is None:
        return Headline(label, "—", summary.get(f"{key}_reason", ""))
    if error := summary.get(f"{key}_error"):
        detail = fill(
            "± {error}; {detail}", error=figures(error, 1 if error < 10 else 2), detail=detail
        )
    return Headline(label, show(summary[key]), detail)


def interval_headline(summary: Summary, key: str, label: str) -> Headline:
    """An estimate with its 95% interval."""
    ends = [summary[f"{key}_{end}"] for end in ("low", "high")]
    if ends.count(None) == 1:
        bound = (
            fill("≥ {ends}", ends=figures(ends[0]))
            if ends[1] is None
            else fill("≤ {ends}", ends=figures(ends[1]))
        )
        return Headline(label, bound, summary.get(f"{key}_error_reason", ""))
    if summary[key] is None:
        return headline(summary, key, label, "")
    detail = (
        tr("no interval")
        if None in ends
        else tr("95% interval: {low} to {high}", low=figures(ends[0]), high=figures(ends[1]))
    )
    return Headline(label, figures(summary[key]), detail)


def r0_headline(summary: Summary, detail: str = tr("cases from each case, at first")) -> Headline:
    return headline(summary, "r0", "R₀", detail)


def peak_headline(summary: Summary) -> Headline:
    day = figures(summary["peak_day"] or 0)
    return headline(
        summary, "peak_infected", tr("Peak"), tr("infected at once, on day {day}", day=day)
    )


def final_size_headline(summary: Summary) -> Headline:
    detail = tr("ever infected, cases from outside included")
    if (share := summary["attack_rate"]) is not None:
        detail = tr(
            "ever infected, {share} of {population}",
            share=percent(share),
            population=figures(summary["population"]),
        )
    return headline(summary, "final_size", tr("Final size"), detail)


def size_headline(summary: Summary) -> Headline:
    """The final size or, where people can be infected again, the count of infections."""
    if summary["final_size"] is None and summary["new_infections"] is not None:
        return headline(summary, "new_infections", tr("Infections"), tr("by the last day"))
    return final_size_headline(summary)


def averted_headlines(summary: Summary) -> list[Headline]:
    if "infections_averted" not in summary:
        return []
    detail = tr("by the last day")
    if (summary["infections_averted"] or 0) < 0:
        detail = tr(
            "negative: by the last day, more are infected with the intervention than without"
        )
    return [headline(summary, "infections_averted", tr("Infections averted"), detail)]


def extinction_headlines(summary: Summary) -> list[Headline]:
    runs = summary.get("replicates", 1)
    if runs == 1 or summary["early_extinction"] is None:
        return []
    return [
        Headline(
            tr("Dies out early"),
            percent(summary["early_extinction"]),
            tr("of {runs:,} runs", runs=runs),
        )
    ]
