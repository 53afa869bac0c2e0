"""Read a user's trips: a long table or a matrix, constant or by day."""

import datetime
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import tr
from epidash.inputs.cases.rows import filtered
from epidash.inputs.gazetteer import parts_of
from epidash.inputs.places import repeats, trip_layouts
from epidash.inputs.places.choices import TableUse, TripChoices
from epidash.inputs.places.matching import Matcher, are_states
from epidash.inputs.places.trip_layouts import Entries
from epidash.inputs.questions import Answer, Question
from epidash.inputs.regions import Region, Trips
from epidash.inputs.roles.vocabulary import exactly
from epidash.inputs.tables import Choices, Table, key, read_table
from epidash.inputs.tables.labels import is_total
from epidash.messages import Message

LONGEST_SPAN = 36_500
MOST_DAYS = 3660
MOST_TURNOVER = 100
"""A place may send out up to this many times its population in a day."""
_PERIOD = exactly("year ano anio jahr annee month mes week semana period periodo weekday")


def open_flows(content: bytes, name: str, choices: Choices) -> Table:
    return read_table(content, name, trip_layouts.KNOWN, choices)


def read_flows(whole: Table, region: Region, choices: TripChoices) -> tuple[Trips, TableUse]:
    table = filtered(whole.with_rows(slice(None)), dict(choices.flows_where))
    matcher, name = Matcher(region.gazetteer, region.spare_codes), table.name
    day_at = trip_layouts.day_column(table, choices.day_column)
    entries = trip_layouts.entries_of(table, matcher, day_at, choices)
    places = _matched(entries.labels, matcher, region, table, choices.skip_unmatched)
    _note_namesakes(entries, places, region, table)
    origins, destinations = places[entries.origins], places[entries.destinations]
    known = (origins >= 0) & (destinations >= 0)
    routes = np.where(known, origins * len(region.names) + destinations, -1 - entries.rows)
    unused = entries.unused
    if day_at is not None and not choices.day_column and _is_no_day(table, day_at, routes):
        unused, day_at = [*unused, day_at], None
    days, start_date = (
        table.days(day_at) if day_at is not None else (np.zeros(len(table), int), None)
    )
    if unused:
        if choices.ask_when_unsure:
            _check_rows_add_up(table, entries, routes, days)
        table.notes.append(
            Message("unused_columns", file=name, columns=[table.headers[x] for x in unused])
        )

    kept = known & (entries.people > 0)
    if staying := np.count_nonzero(kept & (origins == destinations)):
        table.notes.append(Message("trips_within_places", entries=staying))
    kept &= origins != destinations
    listed, size = np.unique(days), len(region.names)
    if len(listed) > MOST_DAYS or listed[-1] - listed[0] >= LONGEST_SPAN:
        raise InputError(
            tr(
                "{name} may have up to {most_days:,} days, within {longest_span:,}.",
                name=name,
                most_days=MOST_DAYS,
                longest_span=LONGEST_SPAN,
            )
        )
    across = np.searchsorted(listed, days[entries.rows[kept]]) * size + destinations[kept]
    shape = (size, size * len(listed))
    every = sparse.csc_array((entries.people[kept], (origins[kept], across)), shape=shape)
    if repeated := np.count_nonzero(kept) - every.nnz:
        table.notes.append(Message("trips_repeated", entries=repeated))
    matrices = tuple(every[:, at * size : (at + 1) * size] for at in range(len(listed)))

    notes = (
        _extent(every, listed, start_date),
        *table.notes,
        *_oddities(matrices, listed, region, name),
    )
    span = None if day_at is None else int(listed[-1] - listed[0]) + 1
    roles = entries.roles | ({} if day_at is None else {day_at: "day"})
    lost = np.setdiff1d(entries.rows[~known], entries.rows[known])
    use = TableUse(
        table,
        {table.headers[at]: x for at, x in roles.items()},
        {"unplaced": table.lines[lost].tolist()},
    )
    return Trips(
        tuple((listed - listed[0]).tolist()), matrices, span, start_date, notes
    ), use.within(whole)


def _is_no_day(table: Table, column: int, routes: NDArray[Any]) -> bool:
    """If no route has two, a “time” is how long a trip takes, and a date may be of its survey."""
    heading = table.headers[column]
    is_duration = key(heading) == "time" and table.holds(column) == "numbers"
    is_doubtful = is_duration or not any(clue(heading) for clue in trip_layouts.DAY.ranks)
    return is_doubtful and len(np.unique(routes)) == len(routes)


def _check_rows_add_up(
    table: Table, entries: Entries, routes: NDArray[Any], days: NDArray[Any]
) -> None:
    """A route's rows are added, which is wrong if they are of several years or have a total."""
    if len(entries.rows) != len(table) or "people" not in entries.roles.values():
        return
    groups = np.unique(routes, return_inverse=True)[1] * (np.ptp(days) + 1) + days - days.min()
    others = set(range(len(table.headers))) - {*entries.unused}
    for at in repeats.varying_columns(table, groups, others):
        heading = table.headers[at]
        if _PERIOD(heading) or any(map(is_total, table.distinct(at)[1])):
            raise Question(
                tr(
                    "{file} gives a route once for each {heading}, and those rows cannot be added "
                    'up. Choose one with "flows_where".',
                    file=table.name,
                    heading=excerpt(heading),
                ),
                repeats.filters_for(table, at, "flows_where"),
            )


def _matched(
    labels: list[str], matcher: Matcher, region: Region, table: Table, skip: bool
) -> NDArray[Any]:
    """Each label's place, or −1 for a total and for one that is to be skipped."""
    found, notes = matcher.match(labels, table.name)
    table.notes += notes
    states: dict[int, str] = {}
    for label, matches in zip(labels, found, strict=True):
        if len(matches) > 1:
            options = listing([region.names[index] for index in matches])
            raise InputError(
                tr(
                    "{file}: {label} could be any of {options}. Use codes.",
                    file=table.name,
                    label=excerpt(label),
                    options=options,
                )
            )
        if matches and (state := parts_of(label).state):
            other = states.setdefault(matches[0], label)
            if key(parts_of(other).state) != key(state):
                raise InputError(
                    tr(
                        "{file}: {other} and {label} could both be the region's {names}. Give the "
                        "places a column of states.",
                        file=table.name,
                        other=excerpt(other),
                        label=excerpt(label),
                        names=region.names[matches[0]],
                    )
                )
    places = np.array([matches[0] if matches else -1 for matches in found])
    places[are_states(labels, places)] = -1
    strangers = list(dict.fromkeys(x for x, at in zip(labels, places, strict=True) if at < 0))
    if totals := [label for label in strangers if is_total(label)]:
        table.notes.append(Message("margins_left_out", columns=totals))
    strangers = [label for label in strangers if not is_total(label)]
    if strangers and not (skip and any(found)):
        problem = tr(
            "{file} names places that the region lacks: {strangers}. {hint} Correct them, or "
            'leave out their trips with "skip_unmatched": true.',
            file=table.name,
            strangers=listing(strangers, 12),
            hint=region.hint(strangers[0]),
        )
        leave_out = Answer("skip_unmatched", True, tr("Leave out their trips"))
        raise Question(problem, [leave_out] if any(found) else [])
    if strangers:
        table.notes.append(Message("trips_of_strangers", places=strangers))
    return places


def _note_namesakes(entries: Entries, places: NDArray[Any], region: Region, table: Table) -> None:
    """Two labels for one place may be a slip of the pen, or a province and its capital."""
    merged = set()
    for side in (np.unique(entries.origins), np.unique(entries.destinations)):
        spellings = {(places[at], key(entries.labels[at])) for at in side if places[at] >= 0}
        merged |= {x for x, count in Counter(x for x, _ in spellings).items() if count > 1}
    if merged:
        names = [region.names[at] for at in sorted(merged)]
        table.notes.append(Message("labels_merged", file=table.name, places=names))


def _extent(every: sparse.csc_array, listed: NDArray[Any], start: datetime.date | None) -> Message:
    amount = {"trips": every.sum() / len(listed), "routes": every.nnz / len(listed)}
    if len(listed) == 1:
        return Message("constant_trips_read", **amount)
    if start is None:
        return Message("trips_by_day_read", **amount, start=listed[0], end=listed[-1])
    end = start + datetime.timedelta(int(listed[-1]))
    return Message("trips_by_date_read", **amount, start=str(start), end=str(end))


def _oddities(
    matrices: tuple[sparse.csc_array, ...], listed: NDArray[Any], region: Region, name: str
) -> list[Message]:
    names, notes = np.array(region.names, object), []
    leaving = np.array([matrix.sum(axis=1) for matrix in matrices]) / region.populations
    if (hasty := leaving.max(axis=0) > MOST_TURNOVER).any():
        raise InputError(
            tr(
                "{name}: each day over {most_turnover} times their people leave {names}. Give the "
                "trips of one day, and populations in people.",
                name=name,
                most_turnover=MOST_TURNOVER,
                names=listing(names[hasty]),
            )
        )
    if (emptied := leaving.max(axis=0) > 1).any():
        notes.append(Message("places_emptied", places=names[emptied]))
    arriving = sum(matrix.sum(axis=0) for matrix in matrices)
    if (alone := (leaving.sum(axis=0) == 0) & (arriving == 0)).any():
        notes.append(Message("places_without_trips", places=names[alone]))
    if gaps := int(listed[-1] - listed[0]) + 1 - len(listed):
        notes.append(Message("days_without_trips", days=gaps))
    return notes
