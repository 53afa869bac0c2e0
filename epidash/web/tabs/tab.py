"""What a study adds to the page. The rest is shared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from epidash.charts.chart import Chart
from epidash.studies.fields import Draft
from epidash.studies.result import Summary


class Headline(NamedTuple):
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class Tab:
    """`basis` says what is measured and what is modelled. `how_it_works` is Markdown with TeX.

    A tab with a `player` title shows the animation beside its first chart. If it `selects`, a
    click on a place turns that chart to the place. `opening` holds the fields in which the tab's
    first scenario differs from the defaults. A study with a `parent` shares that study's tab, and
    each is offered under its `variant` name.
    """

    study: str
    label: str
    question: str
    introduction: str
    basis: str
    how_it_works: str | Callable[[Draft], str]
    headlines: Callable[[Summary], Sequence[Headline]]
    charts: Sequence[Chart]
    player: str = ""
    selects: bool = False
    parent: str = ""
    variant: str = ""
    opening: Draft = field(default_factory=dict)

    def explanation(self, draft: Draft) -> str:
        return self.how_it_works if isinstance(self.how_it_works, str) else self.how_it_works(draft)

    def first_draft(self) -> Draft:
        return {"study": self.study, **self.opening}


def figures(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, with whole people left whole.

    >>> figures(3007.96), figures(4.9202), figures(0.026285), figures(3.2e9)
    ('3,008', '4.92', '0.0263', '3.2 billion')
    """
    if 1e8 <= abs(value) < 1e13:
        return f"{value / 1e9:,.4g} billion" if abs(value) >= 1e9 else f"{value / 1e6:.4g} million"
    if 10 ** (digits - 1) <= abs(value) < 1e8:
        return f"{value:,.0f}"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.12f}".rstrip("0").rstrip(".") if 1e-6 <= abs(value) < 1e8 else f"{rounded:g}"


def percent(share: float) -> str:
    """
    >>> percent(0.94054), percent(0.99976), percent(0.00002)
    ('94.1%', '99.98%', '0.002%')
    """
    return f"{figures(100 * share, 4 if share > 0.999 else 3)}%"


def headline(
    summary: Summary, key: str, label: str, detail: str, show: Callable[[float], str] = figures
) -> Headline:
    """A summary value with its standard error, or a dash with the reason that there is none."""
    if summary[key] is None:
        return Headline(label, "—", summary.get(f"{key}_reason", ""))
    if error := summary.get(f"{key}_error"):
        detail = f"± {figures(error, 1 if error < 10 else 2)}; {detail}"
    return Headline(label, show(summary[key]), detail)


def r0_headline(summary: Summary, detail: str = "cases from each case, at first") -> Headline:
    return headline(summary, "r0", "R₀", detail)


def peak_headline(summary: Summary) -> Headline:
    day = figures(summary["peak_day"] or 0)
    return headline(summary, "peak_infected", "Peak", f"infected at once, on day {day}")


def final_size_headline(summary: Summary) -> Headline:
    share = percent(summary["attack_rate"] or 0)
    detail = f"ever infected, {share} of {figures(summary['population'])}"
    return headline(summary, "final_size", "Final size", detail)


def extinction_headlines(summary: Summary) -> list[Headline]:
    runs = summary.get("replicates", 1)
    if runs == 1 or summary["early_extinction"] is None:
        return []
    return [Headline("Dies out early", percent(summary["early_extinction"]), f"of {runs:,} runs")]
