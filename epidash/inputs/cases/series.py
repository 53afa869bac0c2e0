"""Counts over time, from a table, with its gaps, repeats and falls dealt with and reported."""

import bisect
import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.cases import overlaps, rows, schedules, sums
from epidash.inputs.cases.times import DAYS_IN, Clock, Times, timed
from epidash.inputs.roles import headings
from epidash.inputs.tables import Table
from epidash.messages import Message

Kind = Literal["prevalence", "incidence", "cumulative", "line_list"]
_ROWS_FOR_A_GUESS = 300_000


class Rules(NamedTuple):
    """What the user has settled about the counts."""

    repeats: sums.Repeats = "auto"
    totals: overlaps.Totals = "auto"
    dashes: rows.Dashes = "auto"
    covers: schedules.Covers = "auto"


@dataclass(frozen=True, eq=False)
class Series:
    """Each count is the new cases from its day in `opens` to that in `days`.

    For prevalence the two are equal, and it is the ill on that day. Day 0 is `first_date`, if any.
    `unused` are some of the table's rows that were left out, by the kind of reason.
    """

    opens: NDArray[np.float64]
    days: NDArray[np.float64]
    counts: NDArray[np.float64]
    first_date: datetime.date | None
    notes: tuple[Message, ...]
    unused: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    @property
    def is_prevalence(self) -> bool:
        return bool(self.opens[0] == self.days[0])


def guess_kind(table: Table, clock: Clock, value: int) -> Kind:
    """From the heading, or else cumulative if the counts hardly ever fall."""
    heading = table.headers[value]
    if headings.CUMULATIVE(heading):
        return "cumulative"
    if headings.NEW(heading):
        return "incidence"
    counted = headings.what_is_counted(heading)
    twins = [x for x in table.headers if x != heading and headings.what_is_counted(x) == counted]
    if not any(map(headings.CUMULATIVE, twins)) and _rises(table, clock, value):
        return "cumulative"
    return "prevalence" if headings.CURRENT(heading) else "incidence"


def _rises(table: Table, clock: Clock, value: int) -> bool:
    if len(table) > _ROWS_FOR_A_GUESS:
        table = _some_places(table, clock, value)
    table, times = timed(table, clock)
    counts = rows.counts(table, value, "auto")
    known = ~np.isnan(counts)
    if not known.any():
        return False
    table, days, counts = table.with_rows(known), times.days[known], counts[known]
    totals = pd.Series(counts).groupby(days).sum()
    if len(totals) < (3 if table.melted else 5):
        return False
    if (np.diff(totals) < 0).mean() < 0.05 and totals.iloc[-1] >= 0.9 * totals.max():
        return True
    # A sum of running totals falls on a day for which some place has no row.
    slots = pd.factorize(days, sort=True)[0]
    units = overlaps.units_of(table, slots, [*clock[:3], value]).of_row
    order = np.lexsort((slots, units))
    steps = np.diff(counts[order])[np.diff(units[order]) == 0]
    return bool(units.any() and 20 * np.count_nonzero(steps < 0) < np.count_nonzero(steps > 0) > 7)


def _some_places(table: Table, clock: Clock, value: int) -> Table:
    every = 1 + len(table) // _ROWS_FOR_A_GUESS * 4
    if table.melted:
        lines = len(table) // len(table.melted)
        picked = np.arange(0, len(table), lines)[:, None] + np.arange(0, lines, every)
        return table.with_rows(picked.ravel())
    for column in overlaps.label_columns(table, [*clock[:3], value])[:1]:
        return table.with_rows(table.columns[column].encoded(table.rows)[0] % every == 0)
    return table


def read_series(table: Table, clock: Clock, value: int | None, kind: Kind, rules: Rules) -> Series:
    table, times = timed(table, clock)
    first = times.first

    def named(some: NDArray[Any]) -> list[Any]:
        return [str(first + datetime.timedelta(day)) if first else day for day in some]

    def series(opens: NDArray[Any], days: NDArray[Any], counts: NDArray[Any]) -> Series:
        return Series(opens, days, counts, first, tuple(table.notes), table.unused)

    if value is None:
        return series(*_tallied(table, times))
    counts = rows.counts(table, value, rules.dashes)
    blank = np.isnan(counts)
    table, days = rows.without_blanks(table, value, blank), times.days
    if blank.any():
        days, counts = days[~blank], counts[~blank]
        if first:
            days, first = days - days.min(), first + datetime.timedelta(days.min())
    taken = [*clock[:3], value]
    table, days, counts = sums.by_day(table, taken, days, counts, kind, *rules[:2], named)
    if (counts != np.round(counts)).any() and rules.repeats != "mean":
        table.notes.append(Message("fractional_counts", column=table.headers[value]))
    if len(days) < 3:
        raise InputError(
            tr("{file} has counts for fewer than 3 days, which is too few to fit.", file=table.name)
        )
    heading = excerpt(table.headers[value])
    spacing = float(np.quantile(np.diff(days), 0.5, method="lower"))
    # Calendar months differ in length, and leave no gap.
    gaps = np.diff(days) > 1.2 * spacing

    if kind == "cumulative":
        if gaps.any():
            table.notes.append(Message("gaps_in_cumulative", days=named(days[:-1][gaps])))
        if (kept := _longest_rise(counts)).mean() < 0.7:
            raise InputError(
                tr(
                    "{heading} falls too often to be cumulative. Choose another kind.",
                    heading=heading,
                )
            )
        if not kept.all():
            falls, lost = named(days[1:][np.diff(counts) < 0]), named(days[~kept])
            table.notes.append(Message("cumulative_falls", days=falls, left_out=lost))
        days, counts = days[kept], counts[kept]
        if (
            first
            and not gaps.any()
            and (plan := _plan(table, days[1:], np.diff(counts), first, rules))
        ):
            kept = np.append(True, plan.kept)
            days, counts = days[kept], counts[kept]
        return series(days[:-1], days[1:], np.diff(counts))

    opens = np.append(days[0] - spacing, np.where(gaps, days[1:] - spacing, days[:-1]))
    if kind == "incidence" and first and (plan := _plan(table, days, counts, first, rules)):
        opens, days, counts = plan.opens, days[plan.kept], counts[plan.kept]
    if (gaps := opens[1:] > days[:-1]).any():
        table.notes.append(Message("gaps", days=named(days[:-1][gaps])))
    if not (kept := counts >= 0).all():
        if kept.sum() < 3:
            raise InputError(tr("{heading} is negative, so it is no count.", heading=heading))
        table.notes.append(Message("negative_counts", days=named(days[~kept])))
    opens = days if kind == "prevalence" else opens
    return series(opens[kept], days[kept], counts[kept])


def _plan(
    table: Table, days: NDArray[Any], counts: NDArray[Any], first: datetime.date, rules: Rules
) -> schedules.Schedule | None:
    """The days that each count covers, if that is not just its own."""
    plan = schedules.schedule(days, counts, first.weekday())
    if plan is None or plan.kept.sum() < 3:
        return None
    if rules.covers == "since_last" or (
        rules.covers == "auto"
        and (not plan.kept.all() or schedules.is_piled_up(plan, days, counts))
    ):
        table.notes.append(plan.note)
        return plan
    table.notes.append(Message("counts_of_own_day"))
    return None


def _tallied(table: Table, times: Times) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The cases of a line list in each day, or in each week or month if it gives no more."""
    whole = np.ceil(times.days).astype(int)
    listed = whole.min() + np.flatnonzero(np.bincount(whole - whole.min()))
    is_weekly = len(listed) > 3 and not (np.diff(listed) % 7).any()
    step = DAYS_IN["weeks" if is_weekly else times.unit]
    slots = whole - whole.min() if step == 1 else np.round((whole - whole.min()) / step).astype(int)
    counts = np.bincount(slots).astype(float)
    days = whole.min() + step * np.arange(len(counts), dtype=float)
    if times.first and step > 7:
        starts = pd.date_range(times.first, periods=len(days), freq="MS" if step < 99 else "YS")
        days = (starts - starts[0]).days.to_numpy(float)
    if empty := np.count_nonzero(counts == 0):
        table.notes.append(
            Message("days_without_rows", count=empty)
            if step == 1
            else Message("periods_without_rows", periods=empty)
        )
    spacing = np.quantile(np.diff(days), 0.5, method="lower") if len(days) > 1 else step
    return np.append(days[0] - spacing, days[:-1]), days, counts


def _longest_rise(values: NDArray[Any]) -> NDArray[np.bool_]:
    """The most values that never fall. Later reports win a tie, as they correct earlier ones.

    >>> _longest_rise(np.array([1, 4, 0, 5, 90, 7, 8])).astype(int).tolist()
    [1, 1, 0, 1, 0, 1, 1]
    """
    ends: list[int] = []
    before = np.full(len(values), -1)
    for at, value in enumerate(values):
        length = bisect.bisect_right(ends, value, key=lambda end: values[end])
        before[at] = ends[length - 1] if length else -1
        ends[length : length + 1] = [at]
    kept, at = np.zeros(len(values), bool), ends[-1]
    while at >= 0:
        kept[at], at = True, before[at]
    return kept
