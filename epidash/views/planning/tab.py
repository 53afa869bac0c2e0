"""Add the planning charts, headlines and explanations to a tab."""

from dataclasses import replace

from epidash.core.range_fields import split_quantile
from epidash.core.result import Summary
from epidash.formatting import figures
from epidash.i18n import fill, join, tr
from epidash.views.planning import explanations
from epidash.views.planning.charts import CHARTS
from epidash.views.shared.tab import Headline, Tab, headline


def headlines(summary: Summary) -> list[Headline]:
    shown = []
    for key in (x for x in summary if x.startswith("days_over_")):
        name = key.removeprefix("days_over_")
        stem, quantile = split_quantile(key)
        is_own = not (quantile and stem in summary)
        if is_own and f"peak_day_{name}" in summary and not key.endswith(("_error", "_reason")):
            day = figures(summary[f"peak_day_{name}"] or 0)
            shown += [
                headline(
                    summary,
                    f"peak_{name}",
                    tr("Peak in {name}", name=name),
                    tr("people, on day {day}", day=day),
                ),
                headline(
                    summary,
                    key,
                    tr("Days over in {name}", name=name),
                    tr("with more than its capacity"),
                ),
            ]
    if "deaths" in summary:
        shown.append(headline(summary, "deaths", tr("Deaths"), tr("by the last day")))
    if "deaths_averted" in summary:
        worse = (summary["deaths_averted"] or 0) < 0
        detail = (
            tr("negative: more die than by doing nothing") if worse else tr("against doing nothing")
        )
        shown.append(headline(summary, "deaths_averted", tr("Deaths averted"), detail))
    # With no intervention, the vaccine's part is all that is averted, which is shown already.
    if "infections_averted_by_vaccination" in summary and "intervention_days" in summary:
        detail = tr("infections")
        if (deaths := summary.get("deaths_averted_by_vaccination")) is not None:
            detail = tr("infections, and {deaths} deaths", deaths=figures(deaths))
        key = "infections_averted_by_vaccination"
        if (summary[key] or 0) < 0:
            detail += ". " + tr("Negative: by the last day, more are infected with it than without")
        shown.append(headline(summary, key, tr("The vaccine averts"), detail))
    return shown


def with_planning(tab: Tab) -> Tab:
    def joined(*sentences: str) -> str:
        return join(" ", filter(None, sentences))

    return replace(
        tab,
        charts=(tab.charts[0], *CHARTS, *tab.charts[1:]),
        headlines=lambda summary: [*tab.headlines(summary), *headlines(summary)],
        how_it_works=lambda draft: fill(
            "{method_of}\n\n{method}",
            method_of=tab.method_of(draft),
            method=explanations.method(draft),
        ),
        basis=lambda draft: joined(*explanations.basis(draft), tab.basis_of(draft)),
        credits=lambda draft: joined(tab.credits(draft), *explanations.credits(draft)),
    )
