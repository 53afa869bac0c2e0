"""Choose the columns of time and place in a table of cases, or ask which they are."""

import contextlib
import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.cases import periods
from epidash.inputs.cases.times import Clock, are_years, is_time_label, timed, unit_of
from epidash.inputs.roles import evidence, headings, values
from epidash.inputs.roles import times as clues
from epidash.inputs.roles.evidence import Role
from epidash.inputs.roles.vocabulary import either
from epidash.inputs.tables import Table, dates
from epidash.inputs.tables.date_columns import unix_seconds

_NAMES_A_TIME = lru_cache(maxsize=12_000)(either(*clues.NUMBER_RANKS))
_OF_WEEKS = either(clues.ISO_WEEKS, clues.EPIDEMIOLOGICAL_WEEKS)


def _mostly(texts: list[str], test: Any) -> bool:
    some = texts[:: 1 + len(texts) // 40]
    return 2 * sum(bool(test(text)) for text in some) > len(some)


def _are_dates(table: Table, column: int) -> bool:
    """A number such as 45352 or 20240301 is a date only under a heading that says so."""
    if table.holds(column) == "dates":
        return True
    if table.holds(column) != "numbers" or not _NAMES_A_TIME(table.headers[column]):
        return False
    numbers = values.sampled_numbers(table, column, grouped=False)
    return unix_seconds(numbers) is not None or _mostly(
        table.sample(column), lambda text: dates.date(text, True)
    )


def _are_periods(table: Table, column: int) -> bool:
    heading, texts = table.headers[column], table.sample(column)
    if table.holds(column) == "numbers":
        return _NAMES_A_TIME(heading) and _mostly(texts, periods.period)
    # Ages of 5-9 and 10-14, or a state's “SE”, only look like days or weeks.
    has_letters_or_a_year = _mostly(texts, lambda text: re.search(r"[^\W\d]|\d{4}", text))
    return _mostly(texts, is_time_label) and (has_letters_or_a_year or _NAMES_A_TIME(heading))


def _are_steps(table: Table, column: int) -> bool:
    return values.are_numbers(table, column) or are_years(table.sample(column))


def _are_times(table: Table, column: int) -> bool:
    return _are_dates(table, column) or _are_periods(table, column) or _are_steps(table, column)


TIME = Role(tr("the date, week or day"), clues.NUMBER_RANKS, _are_times, clues.BIRTH)
_TIMES = (
    *(TIME._replace(ranks=x, fits=y) for x in clues.DATE_RANKS for y in (_are_dates, _are_periods)),
    TIME._replace(fits=_are_steps, never=either(clues.BIRTH, clues.VERSION)),
    TIME._replace(ranks=(clues.VERSION,)),
)
"""From the best evidence down. Within a tier, a date comes before a week or a month."""
YEAR = Role(
    tr("the year"), (clues.YEAR,), lambda table, at: are_years(table.sample(at)), clues.BIRTH
)
MONTH = Role(tr("the month"), (clues.MONTH,), values.are_any, clues.BIRTH)
TIME_ROLES = {"time": TIME, "year": YEAR, "month": MONTH}


def has_no_headings(table: Table) -> bool:
    return all(x == f"Column {at + 1}" for at, x in enumerate(table.headers))


def time_column(table: Table, taken: Collection[Any] = ()) -> int:
    if table.melted:
        time = len(table.headers) - 2
        # With a column for each year, the rows may be its weeks or months.
        finer = [at for at in range(time) if unit_of(table.headers[at]) in ("weeks", "months")]
        return finer[0] if len(finer) == 1 and are_years(table.sample(time)) else time
    stamps = [at for at in range(len(table.headers)) if len(set(table.sample(at))) < 2]
    # A date that every row shares is the report's, unless there is no other.
    for role, left_out in ((x, y) for y in ([*taken, *stamps], taken) for x in _TIMES):
        found = _without_births(table, evidence.candidates(table, role, left_out))
        if len(found) == 1 or (found and _move_together(table, found)):
            return _unless_sparse(table, found[0], role, left_out)
        if found:
            raise evidence.question(table, TIME, "time", found)
    if has_no_headings(table) and values.are_numbers(table, 0):
        return 0
    raise evidence.question(table, TIME, "time", (), taken)


def _without_births(table: Table, columns: list[int]) -> list[int]:
    """Of several columns of dates, one that spans decades beside another's few years is births."""
    spans = []
    for at in columns if len(columns) > 1 else ():
        days = (dates.date(x, True) or dates.date(x, False) for x in table.sample(at))
        years = [day.year for day in days if day] or [0]
        spans.append(np.ptp(np.quantile(years, [0.1, 0.9])))
    kept = [at for at, span in zip(columns, spans, strict=False) if span < max(8, 5 * min(spans))]
    return kept or columns


def _move_together(table: Table, columns: list[int]) -> bool:
    """As a week's first day and its last do."""
    with contextlib.suppress(InputError):
        top = table.with_rows(slice(300))
        days = [timed(top, Clock(at))[1].days for at in columns]
        return all(np.array_equal(x, days[0]) for x in days)
    return False


def _unless_sparse(table: Table, column: int, role: Role, taken: Collection[Any]) -> int:
    """A date of onset that most rows lack would leave most cases out."""
    if (blank := table.with_rows(slice(20_000)).marked(column).mean()) > 0.5:
        others = evidence.candidates(table, role, [*taken, column])
        if fuller := [at for at in others if table.marked(at).mean() < blank / 2]:
            raise evidence.question(table, TIME, "time", [column, *fuller])
    return column


def calendar_columns(table: Table, time: int) -> tuple[int | None, int | None]:
    """The columns of the year and the month, for a time that needs them."""
    texts, unit = table.sample(time), unit_of(table.headers[time])
    labels = [periods.period(text) for text in texts]
    if _are_dates(table, time) or are_years(texts) or any(x and x.year for x in labels):
        return None, None
    # A week's year is not always the calendar's, so one that says it is the week's comes first.
    years = evidence.candidates(table, YEAR, [time])
    year = max(years, key=lambda at: _OF_WEEKS(table.headers[at]), default=None)
    if unit in ("weeks", "months") or any(map(is_time_label, texts)):
        return year, None
    largest = values.sampled_numbers(table, time).max(initial=0)
    if unit == "days" and largest <= 31:
        for month in evidence.candidates(table, MONTH, [time, year])[:1]:
            return year, month
    is_day_of_year = year is not None and largest <= 366 and len(set(table.sample(year))) > 1
    return (year if is_day_of_year else None), None


def place_column(table: Table, taken: Collection[Any] = ()) -> int | None:
    """It only labels the places, so of several candidates the one with the most names will do."""
    found = evidence.candidates(table, headings.PLACE, taken)
    found = found or [
        at for at in evidence.possible(table, headings.PLACE, taken) if not _are_periods(table, at)
    ]
    return max(found, key=lambda at: len(set(table.sample(at))), default=None)
