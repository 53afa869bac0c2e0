"""The sentences of ranges and of searches, for every study."""

from functools import partial

from epidash.core.measures import measure
from epidash.formatting import figures
from epidash.i18n import join, tr
from epidash.views.phrasing import Phrases, Plural

MOST_SETTINGS_NAMED = 3


def _in_draws(count: int, of: int, where: tuple[str, ...], note: str) -> str:
    settings = join(", ", where[:MOST_SETTINGS_NAMED]) + (
        ", …" if where[MOST_SETTINGS_NAMED:] else ""
    )
    if count == 1:
        return tr(
            "In 1 of {of:,} draws, with {settings}: {note}", of=of, settings=settings, note=note
        )
    return tr(
        "In {count:,} of {of:,} draws, such as the one with {settings}: {note}",
        count=count,
        of=of,
        settings=settings,
        note=note,
    )


def _not_met(
    finding: str, key: str, name: str, target: float, value: float, outcome: float, **ends: float
) -> str:
    return tr(
        "No value of “{name}” from {low:,g} to {high:,g} brings “{label}” to {target:,.12g}. "
        "{finding} It comes closest, {outcome}, at {value}, which is the run shown.",
        name=name,
        low=ends["low"],
        high=ends["high"],
        label=measure(key).label,
        target=target,
        finding=finding,
        outcome=figures(outcome, 4),
        value=figures(value, 4),
    )


PHRASES: Phrases = {
    "drawn_value": "{name} = {value:figures/4}",
    "note_in_draws": _in_draws,
    "few_draws": "With only {count} draws, the ends of each interval are rough. Use 256 or more.",
    "draws_share_their_luck": (
        "Every draw has the same random seed, so the ranges show the effect of the inputs, and not "
        "all that luck can do."
    ),
    "draws_held_at_a_bound": Plural(
        "One draw of “{name}” fell past what that input allows, and is held at the limit.",
        "{count:,} draws of “{name}” fell past what that input allows, and are held at the limit.",
    ),
    "own_value_outside_range": (
        "“{name}” is {value:figures/4}, which is outside its own range. The curves and the "
        "headline numbers may then lie outside their bands."
    ),
    "no_draw_has_it": lambda reason: tr("No draw has a value. {reason}", reason=reason).strip(),
    "some_draws_lack_it": lambda count, of, reason, lowest, highest: tr(
        "It has no value in {count:,} of {of:,} draws, and runs from {lowest} to {highest} in the "
        "others. {reason}",
        count=count,
        of=of,
        lowest=figures(lowest),
        highest=figures(highest),
        reason=reason,
    ).strip(),
    "no_range_of": lambda key, reason: tr(
        "“{label}” has no interval. {reason}", label=measure(key).label, reason=reason
    ),
    "failed_draws_leave_no_range": (
        "Some draws could not be computed. Intervals and bands from the others would mislead, so "
        "there are none. Narrow the ranges."
    ),
    "sweep_ignores_ranges": "A sweep leaves the ranges out, and uses each input's own value.",
    "always_over": partial(_not_met, tr("It stays above that.")),
    "always_under": partial(_not_met, tr("It stays below that.")),
    "target_in_a_gap": partial(_not_met, tr("It passes that only where it has no value.")),
    "outcome_never_has_a_value": lambda key, name, low, high: tr(
        "“{label}” has no value for any “{name}” tried, from {low:,g} to {high:,g}.",
        label=measure(key).label,
        name=name,
        low=low,
        high=high,
    ),
    "every_value_meets_it": "Every value tried meets the target, so the input keeps its own.",
    "several_crossings": lambda values, shown: tr(
        "{count} values meet the target: {names}. The run shown has {shown}, which is the nearest "
        "to the scenario's own.",
        count=len(values),
        names=join("; ", (figures(x, 4) for x in values)),
        shown=figures(shown, 4),
    ),
    "outcome_jumps": (
        "The outcome jumps past the target without meeting it: it is {before:figures/4} at "
        "{left:figures/7}, and {after:figures/4} at {right:figures/7}."
    ),
    "search_has_one_seed": (
        "Every value is tried with the same random seed. Another seed may give another answer."
    ),
    "draws_over_target": lambda count, of, key: tr(
        "The search uses each input's own value, and “{label}” is over the target in {count:,} of "
        "{of:,} draws. To allow for the ranges, seek its 97.5% quantile.",
        label=measure(key).label,
        count=count,
        of=of,
    ),
    "note_in_search": Plural(
        "In the search, at {where}: {note}",
        "At {count:,} of the values tried, such as {where}: {note}",
    ),
    "fit_gives_no_ranges": (
        "“Open as scenario” carries no ranges, since the data do not bound {names:plain_list}."
    ),
    "fit_has_too_many_ranges": (
        "“Open as scenario” carries no ranges, since a scenario can have only {most}."
    ),
}
