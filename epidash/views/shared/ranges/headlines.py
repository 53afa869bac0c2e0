"""A search's answer, and the intervals that ranges add to a study's own headlines."""

from collections.abc import Callable, Sequence
from typing import Any

from epidash.core.measures import measure
from epidash.core.result import Result, Summary
from epidash.formatting import figures
from epidash.i18n import fill, tr
from epidash.scenarios.seeking.sought import is_searching
from epidash.scenarios.seeking.trials import trials_of
from epidash.views.shared.headline import Headline

Headlines = Callable[[Summary], Sequence[Headline]]

MOST_BUTTONS = 4
_KEEPS = {
    "": tr("keeps “{outcome}” at {target}"),
    "median": tr("keeps the median of “{outcome}” at {target}"),
    "97.5": tr("keeps “{outcome}” at or under {target} in 97.5% of the draws"),
    "2.5": tr("keeps “{outcome}” at or over {target} in 97.5% of the draws"),
}


def headlines_of(result: Result, own: Headlines) -> list[Headline]:
    summary = result.summary
    if is_searching(result):
        return [
            Headline(
                tr("Searching"),
                fill("{values_tried:,}", values_tried=summary["values_tried"]),
                tr("values tried so far"),
            )
        ]
    shown = _with_intervals(summary, own) if summary.get("finished_draws") else own(summary)
    return [*([_answer(result)] if result.scenario.seek else []), *shown]


def _with_intervals(summary: Summary, headlines: Headlines) -> list[Headline]:
    """Each end is worded by the study's own headline, so it has the same units and rounding."""
    low, high = ({x.label: x.value for x in headlines(_at(summary, y))} for y in ("2.5", "97.5"))
    shown = []
    for item in headlines(summary):
        ends = low.get(item.label), high.get(item.label)
        if None not in ends and ends[0] != ends[1]:
            item = item._replace(
                detail=tr(
                    "95% of draws: {low} to {high};\n{detail}",
                    low=ends[0],
                    high=ends[1],
                    detail=item.detail,
                )
            )
        shown.append(item)
    return shown


def _at(summary: Summary, ending: str) -> Summary:
    """With each number at one of its quantiles, where it has them."""
    ends = {key: summary.get(f"{key}_{ending}") for key, own in summary.items() if own is not None}
    known = {key: end for key, end in ends.items() if end is not None}
    return summary | {x: round(y) if isinstance(summary[x], int) else y for x, y in known.items()}


def _answer(result: Result) -> Headline:
    trials, value = trials_of(result.scenario), figures(result.summary["shown_value"], 4)
    if result.summary["sought"] is None:
        if (result.tables["seek"][trials.seek.outcome] < trials.seek.target).all():
            detail = tr("tried stays under the target; the run shown has {value}", value=value)
            return Headline(trials.node.full_label, tr("Every value"), detail)
        detail = tr("meets the target; the run shown has {value}", value=value)
        return Headline(trials.node.full_label, tr("No value"), detail)
    if trials.seek.outcome in result.summary and _misses(result):
        return Headline(
            trials.node.full_label, value, tr("is where the outcome jumps past the target")
        )
    words = {
        "outcome": measure(trials.key).label,
        "target": fill("{target:,.12g}", target=trials.seek.target),
    }
    return Headline(trials.node.full_label, value, _KEEPS[trials.quantile].format(**words))


def _misses(result: Result) -> bool:
    """A quantile's answer is on the safe side of a jump, so what is said of it still holds."""
    trials = trials_of(result.scenario)
    found, target = result.summary[trials.seek.outcome], trials.seek.target
    return trials.quantile in ("", "median") and abs(found - target) > 2e-3 * (abs(target) or 1)


def answers_of(result: Result) -> list[dict[str, Any]]:
    """A button for each crossing, the one shown first, with the form's values that apply it."""
    if result.scenario.seek is None or is_searching(result):
        return []
    node, shown = trials_of(result.scenario).node, result.summary["shown_value"]
    others = (x for x in result.tables["crossings"]["value"].tolist() if x != shown)
    label = (
        tr("Apply the closest: {name} = {value}")
        if result.summary["sought"] is None
        else tr("Apply {name} = {value}")
    )
    return [
        {
            "label": label.format(name=node.short_label, value=figures(x, 4)),
            "values": {"apply_answer": x},
        }
        for x in [shown, *others][:MOST_BUTTONS]
    ]
