"""The sentences about a fit."""

from epidash.i18n import tr
from epidash.studies.compartmental.schema import MODEL_LABELS
from epidash.studies.fit.estimates import (
    NO_LOWER_BOUND,
    NO_UPPER_BOUND,
    NOT_DETERMINED,
    ON_BOUND,
    TIED,
)
from epidash.studies.tabular.series import KINDS
from epidash.views.phrasing import Phrases, Plural

_WEEKDAYS = (
    tr("Monday"),
    tr("Tuesday"),
    tr("Wednesday"),
    tr("Thursday"),
    tr("Friday"),
    tr("Saturday"),
    tr("Sunday"),
)
_STATUSES = {
    ON_BOUND: tr("on a bound"),
    NOT_DETERMINED: tr("not determined"),
    TIED: tr("tied"),
    NO_LOWER_BOUND: tr("no lower bound"),
    NO_UPPER_BOUND: tr("no upper bound"),
}
_WHY_NO_INTERVAL = {
    ON_BOUND: tr("It sits on a bound."),
    NOT_DETERMINED: tr("The data do not determine it."),
    TIED: tr("It is tied to other values."),
    NO_LOWER_BOUND: tr("The data set no lower bound: far smaller values fit about as well."),
    NO_UPPER_BOUND: tr("The data set no upper bound: far larger values fit about as well."),
}


def _model_name(model: str | None) -> str:
    return tr("Yours") if model is None else MODEL_LABELS[model].name


def _reports_on(day: int, busiest: int, has_dates: bool) -> str:
    if has_dates:
        return tr(
            "Reports on {weekday}, against {busiest}",
            weekday=_WEEKDAYS[day],
            busiest=_WEEKDAYS[busiest],
        )
    return tr(
        "Reports on days {day}, {other_day}, …, against days {busiest}, {other_busiest}, …",
        day=day,
        other_day=day + 7,
        busiest=busiest,
        other_busiest=busiest + 7,
    )


PHRASES: Phrases = {
    "line_list_read": "Read one case a row, from {start:day} to {end:day}.",
    "counts_read": "Read {column:quoted} as {kind}, from {start:day} to {end:day}.",
    "kind_of_count": lambda kind: KINDS[kind].lower(),
    "before_day_0": (
        "Left out for coming before day 0, the initial state: {counts:,} of the counts."
    ),
    "model_name": _model_name,
    "model_with_groups": Plural("{model}, 1 group", "{model}, {count} groups"),
    "estimate_status": lambda status: _STATUSES[status],
    "r0_by_group": "Each group has its own.",
    "model_has_no_r0": "This model has none.",
    "r0_not_determined": "The data do not determine it.",
    "vague_groups": "Left out of the power laws, for a vague size: group {groups:plain_list}.",
    "more_groups_wanted": "AIC still falls at the most groups allowed. Advanced can allow more.",
    "not_converged": (
        "The fit did not converge, so these are only the best values found. Hold or bound a "
        "parameter, or try a simpler model."
    ),
    "on_bound": (
        "{label} sits on its bound, {bound:figures}. It has no interval, and is held there."
    ),
    "confounded": Plural(
        "The data cannot tell “{one}” and “{other}” apart: a change in one is made up by the "
        "other. Hold one at a known value.",
        "The data cannot tell “{one}” and “{other}” apart: a change in one is made up by the "
        "other. Hold one at a known value. The same goes for {more} more of the pairs.",
    ),
    "not_determined": "The data do not determine {labels:list/3}.",
    "no_interval": lambda status: _WHY_NO_INTERVAL[status],
    "more_on_bounds": "These sit on their bounds too: {labels:list}.",
    "no_lower_bound_of": "The data set no lower bound on {labels:list/3}.",
    "no_upper_bound_of": "The data set no upper bound on {labels:list/3}.",
    "overdispersed": (
        "This loss does not suit these data: the counts scatter more than it allows. The intervals "
        "use the scatter that they show. Try the negative binomial."
    ),
    "loss_unsuited": (
        "This loss does not suit these data, whose noise is not of the kind that it assumes. Take "
        "the intervals as rough, and try another loss."
    ),
    "residuals_in_runs": (
        "The model does not describe these data well: it stays above or below them for a stretch, "
        "so the residuals come in runs and the intervals are too narrow. If a measure began, let "
        "transmission change on that date."
    ),
    "weekly_rhythm": (
        "The counts have a weekly rhythm that the model lacks. Allow for the weekday, or use bins "
        "of 7 days."
    ),
    "missed_held_back": (
        "The model does not describe the days held back: {inside:,} of their {count:,} counts fall "
        "where it says that 95% should. It expects {expected:figures} in all, against "
        "{counted:figures} counted."
    ),
    "transmission_from": "Transmission from {moment:day}, against the start",
    "reports_on": _reports_on,
}
