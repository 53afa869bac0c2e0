"""A table's counts as they are written: for all its places together, and for each of them."""

import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.cases import overlaps, rows, sums
from epidash.inputs.cases.series import Kind, Rules, Series
from epidash.inputs.cases.times import Clock, timed
from epidash.inputs.roles import headings
from epidash.inputs.tables import Table
from epidash.inputs.tables.labels import MISSING

MOST_PLACES = 20_000
MOST_CELLS = 12_000_000


class Counts(NamedTuple):
    """`values` are places × `days`, with NaN for no row. The days count as the series' do."""

    names: list[str]
    days: NDArray[Any]
    values: NDArray[np.float64]


def as_written(
    table: Table, clock: Clock, value: int, kind: Kind, rules: Rules, series: Series
) -> Counts:
    """The sum on each day, with the negative counts and the falls that `series` leaves out."""
    table, days, counts = _dated(table, clock, value, rules, series.first_date)
    taken = [*clock[:3], value]
    _, days, counts = sums.by_day(table, taken, days, counts, kind, *rules[:2], list)
    return Counts([""], days, counts[None])


def of_each_place(
    table: Table,
    clock: Clock,
    value: int | None,
    place: int,
    kind: Kind,
    rules: Rules,
    series: Series,
) -> Counts:
    """Rows that `series` left out as copies or totals are left out here too."""
    table, days, counts = _dated(table, clock, value, rules, series.first_date)
    of_row, names = _places(table, place, [*clock[:3], value], is_list=value is None)
    kept = ~_unnamed(names)[of_row]
    if "copy" in series.unused:
        kept &= ~np.isin(table.rows, series.unused["copy"], kind="table")
    if "overlap" in series.unused:
        lost = np.isin(table.rows, series.unused["overlap"], kind="table")
        # Where a whole was used in place of its parts, those are still places of their own.
        if any(note.code == "wholes_used" for note in series.notes):
            lost &= np.bincount(of_row[~lost], minlength=len(names))[of_row] > 0
        kept &= ~lost
    if not kept.all():
        used, of_row = np.unique(of_row[kept], return_inverse=True)
        names, days, counts = [names[at] for at in used], days[kept], counts[kept]
    if len(names) < 2:
        return Counts([], days[:0], np.zeros((0, 0)))
    first, span = days.min(), int(np.ptp(days)) + 1
    if len(names) > MOST_PLACES or len(names) * span > MOST_CELLS:
        raise InputError(
            tr(
                "{headers} has {count:,} places over {span:,} days. The limits are "
                "{most_places:,} places and {most_cells:,} days of all places together. Filter "
                "the rows, or choose no column of places.",
                headers=excerpt(table.headers[place]),
                count=len(names),
                span=span,
                most_places=MOST_PLACES,
                most_cells=MOST_CELLS,
            )
        )
    cells = of_row.astype(np.int64) * span + (days - first).astype(np.int64)
    sizes = np.bincount(cells, minlength=len(names) * span).reshape(-1, span)
    values: NDArray[Any] = np.bincount(cells, counts, sizes.size).reshape(-1, span)
    if value is not None and sizes.max() > 1:
        if rules.repeats in ("last", "mean"):
            merged = pd.Series(counts).groupby(cells).agg(rules.repeats)
            values.flat[merged.index] = merged.to_numpy()
        elif kind == "cumulative":
            # A running total that lacks one of its groups would seem to fall, and then to leap.
            values[sizes < np.maximum.accumulate(sizes, axis=1)] = np.nan
    if value is not None:
        values[sizes == 0] = np.nan
    return Counts(names, first + np.arange(span), values)


def _dated(
    table: Table, clock: Clock, value: int | None, rules: Rules, day_0: datetime.date | None
) -> tuple[Table, NDArray[Any], NDArray[Any]]:
    table, (days, first, _) = timed(table, clock)
    if first and day_0 and first != day_0:
        days = days + (first - day_0).days
    if value is None:
        return table, np.ceil(days), np.ones(len(table))
    counts = rows.counts(table, value, rules.dashes)
    if (blank := np.isnan(counts)).any():
        return table.with_rows(~blank), days[~blank], counts[~blank]
    return table, days, counts


def _places(
    table: Table, column: int, taken: list[Any], is_list: bool
) -> tuple[NDArray[Any], list[str]]:
    """Each row's place, and their names. Towns of one name are told apart by a state or a code."""
    step = table.lines_at_each_time
    lines = table.with_rows(slice(step)) if step else table
    of_row, names = lines.distinct(column)
    is_town = bool(headings.TOWN_WORDS(table.headers[column]))
    are_codes = table.holds(column) == "numbers"
    for other in () if are_codes else overlaps.label_columns(lines, [*taken, column]):
        heading = table.headers[other]
        if not headings.PLACE_WORDS(heading) and (is_list or not headings.CODE(heading)):
            continue
        if headings.TOWN_WORDS(heading) and (is_list or not is_town):
            continue
        codes, texts = lines.distinct(other)
        if is_list and len(texts) > len(names):
            continue
        parts = len(pd.unique(of_row.astype(np.int64) * len(texts) + codes))
        # Many more pairs than places are the parts of each, such as a state's towns.
        if parts > (3 if is_town else 1.5) * len(names):
            codes = np.where(_unnamed(names)[of_row], codes, 0)
        of_row, names = _split(of_row, names, codes, texts)
    return (np.tile(of_row, len(table) // step) if step else of_row), names


def _unnamed(names: list[str]) -> NDArray[np.bool_]:
    return np.array([name.lower() in MISSING for name in names])


def _split(
    of_row: NDArray[Any], names: list[str], codes: NDArray[Any], texts: list[str]
) -> tuple[NDArray[Any], list[str]]:
    """A place for each pair of labels. A row that names no province goes by its country."""
    finer, pairs = pd.factorize(of_row.astype(np.int64) * len(texts) + codes)
    places, labels = np.divmod(pairs, len(texts))
    shared, unnamed = np.bincount(places) > 1, _unnamed(names)

    def name(at: int, label: str) -> str:
        return label if unnamed[at] else f"{names[at]} ({label})" if shared[at] else names[at]

    return finer, [name(at, texts[label]) for at, label in zip(places, labels, strict=True)]
