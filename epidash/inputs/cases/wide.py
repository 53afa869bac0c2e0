"""Turn a table with a column for each date, week or month into one with a row for each."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pyarrow as pa

from epidash.i18n import tr
from epidash.inputs.cases import periods
from epidash.inputs.cases.times import is_time_label, unit_of
from epidash.inputs.opening.grids import Column
from epidash.inputs.roles import headings
from epidash.inputs.roles import times as clues
from epidash.inputs.tables import Table, dates
from epidash.inputs.tables.labels import is_total, kind_of
from epidash.messages import Message

FEWEST_TIMES = 3
_HEADINGS = {"days": "day", "weeks": "week", "months": "month", "years": "year", None: "period"}
_PREFIXED = re.compile(r"(\D{1,40}?)[ _.:-]*(\d.{3,})")


def time_columns(headers: list[str]) -> tuple[str, dict[int, str]]:
    """The words that come before each time, as in “cases_2020-03-01”, and the times by column."""
    groups: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for at, heading in enumerate(headers):
        # R puts an X before a heading that starts with a digit, and dots for its slashes.
        text = heading[1:].replace(".", "/") if re.fullmatch(r"X[\d.]+", heading) else heading
        split = _PREFIXED.fullmatch(text)
        if is_time_label(text):
            groups["", "labels"][at] = text
        elif kind_of(text) == "numbers" and (kind := _kind_of_number(text)):
            groups["", kind][at] = text
        elif split and is_time_label(split[2]):
            groups[split[1], "labels"][at] = split[2]
        elif match := re.fullmatch(r"(?i)(?:ano|año|year) ((?:19|20)\d\d)", text):
            groups["", "years"][at] = match[1]
    if plain := groups.get(("", "steps")):
        steps = np.diff([int(x) for x in plain.values()])
        if len(plain) < 5 or (steps == 1).mean() < 0.7:
            del groups["", "steps"]
    if not groups:
        return "", {}
    (prefix, _), times = max(
        groups.items(),
        key=lambda x: (len(x[1]) >= FEWEST_TIMES and headings.CASE_WORDS(x[0][0]), len(x[1])),
    )
    return (prefix, times) if len(times) >= FEWEST_TIMES else ("", {})


def _kind_of_number(text: str) -> str | None:
    if re.fullmatch(r"(19|20)\d\d", text):
        return "years"
    if periods.period(text) or (text.isdecimal() and dates.date(text, True)):
        return "labels"
    if periods.month_and_day(text, True) or periods.month_and_day(text, False):
        return "labels"
    return "steps" if re.fullmatch(r"[0-9]{1,3}", text) else None


def melted(table: Table) -> Table | None:
    """None if the table is not wide. Its two new columns, the time and the count, come last."""
    prefix, times = time_columns(table.headers)
    ends = [*times][:2] + [*times][-2:]
    if not times or not any(table.holds(at) == "numbers" or not table.sample(at) for at in ends):
        return None
    if not any(kind_of(text) == "dates" for text in times.values()) and _is_long(table, times):
        return None
    margins = [at for at, x in enumerate(table.headers) if is_total(x) and _is_margin(table, at)]
    others = [
        at
        for at, heading in enumerate(table.headers)
        if at not in times and at not in margins and not (prefix and _has_a_time(heading))
    ]
    count, width = len(table), len(times)
    # Column after column, so that the cells of each stay as they lie.
    row_of = np.tile(table.rows.astype(np.int32), width)
    time_of = np.repeat(np.arange(width, dtype=np.int16), count)
    parts = [table.columns[at] for at in times]
    exact = None
    if any(part.exact is not None for part in parts):
        known = (part.exact_at(table.rows) for part in parts)
        exact = np.concatenate([np.full(count, np.nan) if x is None else x for x in known])
    columns = [
        *(table.columns[at].spread_by(row_of) for at in others),
        Column(pa.array(list(times.values())), spread=time_of),
        Column(pa.concat_arrays([part.at(table.rows) for part in parts]), exact),
    ]
    headers = [table.headers[at] for at in others]
    for heading in (_time_heading(table, list(times.values())), prefix.strip(" _") or "count"):
        headers.append(heading if heading not in headers else f"{heading} #{len(headers) + 1}")
    first, last = table.headers[min(times)], table.headers[max(times)]
    notes = [*table.notes, Message("wide_table", count=width, first=first, last=last)]
    if margins:
        notes.append(Message("total_columns", columns=[table.headers[at] for at in margins]))
    return replace(
        table,
        headers=headers,
        columns=columns,
        lines=np.tile(table.lines, width),
        rows=np.arange(count * width, dtype=np.int32),
        notes=notes,
        melted=tuple(times),
    )


def _is_long(table: Table, times: dict[int, str]) -> bool:
    """Whether headings such as 5-9 or 2010 are ages or censuses, beside a time or a count."""
    labels = list(times.values())
    if all(re.fullmatch(r"\d\d?-\d\d?", x) for x in labels):
        bounds = [int(bound) for label in labels for bound in label.split("-")]
        if bounds == sorted(set(bounds)):
            return True
    others = [at for at in range(len(table.headers[:200])) if at not in times]
    if any(table.holds(at) == "dates" and len({*table.sample(at)}) > 1 for at in others):
        return True
    counts = (
        at for at in others if table.holds(at) == "numbers" and not is_total(table.headers[at])
    )
    are_plain = all(label.isdecimal() and len(label) < 5 for label in labels)
    return are_plain and any(headings.MANY_CASES(table.headers[at]) for at in counts)


def _is_margin(table: Table, column: int) -> bool:
    return table.holds(column) == "numbers" and not headings.POPULATION_WORDS(table.headers[column])


def _has_a_time(heading: str) -> bool:
    split = _PREFIXED.fullmatch(heading)
    return bool(split and is_time_label(split[2]))


def _time_heading(table: Table, labels: list[str]) -> str:
    """For plain numbers, a title such as “Cases by week” may tell what they count."""
    first = labels[0]
    period = periods.period(first)
    if re.fullmatch(r"\d{4}", first):
        return "year"
    if period and period.unit:
        return _HEADINGS[period.unit]
    if not period and not re.fullmatch(r"\d{1,3}", first):
        return "date"
    corner = re.split(r"[/\\]", table.headers[0])[1:]
    units = {unit_of(text) for text in (*table.titles, *corner)} - {None, "years"}
    heading = _HEADINGS[units.pop() if len(units) == 1 else None]
    is_epidemiological = any(clues.EPIDEMIOLOGICAL_WEEKS(title) for title in table.titles)
    return tr("epidemiological week") if heading == "week" and is_epidemiological else heading
