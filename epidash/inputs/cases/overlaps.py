"""Find the places that hold others, such as a total or a state among its towns.

A table's rows fall into units: one for each place, or for each place and age group. A unit's
profile is its counts over time or, for a single day, its population and its count.
"""

from collections.abc import Collection, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from epidash.errors import excerpt, listing
from epidash.i18n import tr
from epidash.inputs.questions import Answer, Question
from epidash.inputs.roles import headings, places, values
from epidash.inputs.roles import times as clues
from epidash.inputs.tables import Table, text_of
from epidash.inputs.tables.labels import MISSING
from epidash.inputs.text import fold
from epidash.messages import Message

Totals = Literal["auto", "leave_out", "use", "add"]
MOST_UNITS = 200_000
MOST_CHECKS = 300


class Units(NamedTuple):
    """`of_row` is each row's unit. `table` has a row for each, and `columns` tell them apart."""

    of_row: NDArray[Any]
    table: Table
    columns: list[int]


class Overlap(NamedTuple):
    """The `whole` unit holds the `parts`, as far as the `evidence` of labels and values goes."""

    whole: int
    parts: NDArray[Any]
    evidence: Literal["sure", "likely", "chance"]


def label_columns(table: Table, taken: Collection[Any]) -> list[int]:
    """Those that can tell rows of one day apart, with places first."""

    def is_label(at: int) -> bool:
        heading, texts = table.headers[at], table.sample(at)
        if table.holds(at) == "text":
            return True
        is_group = headings.CODE(heading) or places.GROUP(heading) or clues.VERSION(heading)
        is_place = headings.PLACE_WORDS(heading) and values.are_codes(table, at)
        return is_place or (
            is_group
            and not values.are_row_numbers(table, at)
            and (len(set(texts)) < len(texts) or len(table) > len(texts))
        )

    found = [at for at in range(min(200, len(table.headers))) if at not in taken and is_label(at)]
    # A place's code outlasts a change of its name.
    firsts = (*headings.PLACE_CODE.ranks[1:], headings.PLACE_WORDS)
    return sorted(found, key=lambda at: [not clue(table.headers[at]) for clue in firsts])


def units_of(table: Table, slots: NDArray[Any], taken: Collection[Any]) -> Units:
    """`slots` number the rows' times. No more columns are read than set a time's rows apart."""
    columns = label_columns(table, taken)
    of_row = np.zeros(len(table), np.int32)
    by_line = has_a_line_for_each(table, taken)
    if by_line:
        of_row = numbered(table.lines)
    pairs = int(slots.max()) + 1
    for column in () if by_line else columns:
        finer = numbered(_paired(of_row, _spelled_alike(table, column)[0]))
        more = _count_pairs(finer, slots)
        # A label that changes with time, as a place's class on a map does, makes no new units.
        if more > pairs and more - pairs >= finer.max() - of_row.max():
            of_row, pairs = finer, more
        if pairs == len(table):
            break
    # Units are numbered as they first come, so each one's first row sets a record.
    firsts = np.searchsorted(
        np.maximum.accumulate(of_row), np.arange(of_row.max() + 1, dtype=np.int32)
    )
    return rows_as_units(table.with_rows(firsts), columns)._replace(of_row=of_row)


def has_a_line_for_each(table: Table, taken: Collection[Any]) -> bool:
    """Whether it is a wide table whose every line is a unit, and no year or week of one."""
    others = (table.headers[at] for at in taken if at is not None and at < len(table.headers) - 2)
    return bool(table.melted) and not any(
        clues.YEAR(x) or clues.WEEK(x) or clues.MONTH(x) for x in others
    )


def numbered(values: NDArray[Any]) -> NDArray[np.int32]:
    """Each value's number among the distinct ones, in the order in which they first come."""
    return pa.array(values).dictionary_encode().indices.to_numpy()


def _paired(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    width = int(second.max()) + 1
    pairs: NDArray[Any] = first.astype(
        np.int32 if (int(first.max()) + 1) * width < 2**31 else np.int64
    )
    pairs *= width
    pairs += second
    return pairs


def rows_as_units(table: Table, labels: Collection[int]) -> Units:
    varied = [at for at in labels if len(table.columns[at].encoded(table.rows)[1]) > 1]
    return Units(np.arange(len(table)), table, varied)


def _spelled_alike(table: Table, column: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """As `Table.distinct`, with one label for “Itú”, “ITU” and “Itu.”."""
    codes, texts = table.distinct(column)
    same, labels = pd.factorize(np.array([fold(x).rstrip(".*") for x in texts], object))
    return (codes if len(labels) == len(texts) else same[codes]), labels


def _count_pairs(units: NDArray[Any], slots: NDArray[Any]) -> int:
    pairs = _paired(units, slots)
    size = int(pairs.max()) + 1
    if size > 20 * len(units):
        return len(pd.unique(pairs))
    seen = np.zeros(size, bool)
    seen[pairs] = True
    return int(np.count_nonzero(seen))


def has_repeats(units: NDArray[Any], slots: NDArray[Any]) -> bool:
    return _count_pairs(units, slots) < len(units)


def check_alike(units: Units, kept: NDArray[np.bool_]) -> None:
    """Ask which rows are meant, where they count different things or the same people again."""
    table = units.table.with_rows(kept)
    for column in units.columns:
        heading, texts = table.headers[column], table.distinct(column)[1]
        if len(texts) > 1 and places.are_not_to_be_added(heading, texts):
            raise Question(
                tr(
                    "{file} has rows for {texts} under {heading}, which should not be added "
                    'together. Keep one of them with "where".',
                    file=table.name,
                    texts=listing(texts),
                    heading=excerpt(heading),
                ),
                [Answer(f"where.{heading}", (text,)) for text in texts if text],
            )


def counted_once(
    units: Units,
    profiles: NDArray[Any],
    choice: Totals,
    over_time: bool,
    kept: NDArray[np.bool_] | None = None,
) -> tuple[NDArray[np.bool_], list[Message]]:
    """The units to keep, and notes on the others. NaN in a profile is a time with no row.

    Over time a whole is kept if it has cases that its parts lack. Otherwise the parts are.
    """
    kept = np.ones(len(profiles), bool) if kept is None else kept
    if choice == "add" or not 1 < len(kept) <= MOST_UNITS:
        return kept, []
    finder = _Finder(units, profiles, kept, over_time)
    found: dict[str, list[str]] = {"wholes_left_out": [], "wholes_used": [], "maybe_wholes": []}
    for whole, parts, evidence in finder.overlaps():
        name = finder.name(whole)
        if evidence == "likely" and choice == "auto":
            raise Question(
                tr(
                    "{file}, {row_word} {lines}: {name} may be a total that includes {value}. Set "
                    '"totals" to "leave_out" or "use" if it is, or to "add" if it is a place '
                    "apart.",
                    file=units.table.name,
                    row_word=units.table.row_word,
                    lines=units.table.lines[whole],
                    name=excerpt(name),
                    value=listing([finder.name(x) for x in parts[:50]], 3),
                ),
                [Answer("totals", value) for value in ("leave_out", "use", "add")],
            )
        if evidence == "chance" and choice == "auto":
            found["maybe_wholes"].append(name)
        elif choice == "use" or (choice == "auto" and over_time and finder.has_more(whole, parts)):
            kept[parts] = False
            found["wholes_used"].append(name)
        else:
            kept[whole] = False
            found["wholes_left_out"].append(name)
    return kept, [Message(code, places=names) for code, names in found.items() if names]


class _Finder:
    """Each overlap is among the units still `kept`, which the caller changes as it goes."""

    def __init__(
        self, units: Units, profiles: NDArray[Any], kept: NDArray[np.bool_], over_time: bool
    ) -> None:
        self.table, self.kept, self.over_time = units.table, kept, over_time
        worded = [
            at for at, _ in enumerate(self.table.headers[:30]) if values.are_words(self.table, at)
        ]
        self._named_by = [
            at
            for at in worded
            if at in units.columns or headings.PLACE_WORDS(self.table.headers[at])
        ]
        self.headings = [units.table.headers[at] for at in units.columns]
        self.present = ~np.isnan(profiles)
        self.profiles = profiles if self.present.all() else np.where(self.present, profiles, 0)
        self.sizes = self.profiles.sum(axis=1) if over_time else self.profiles[:, 0]
        distinct = [_spelled_alike(units.table, at) for at in units.columns]
        self.labels = np.empty((len(kept), len(distinct)), object)
        self.blank, self.total, self.nation = np.zeros((3, *self.labels.shape), bool)
        for at, (codes, texts) in enumerate(distinct):
            self.labels[:, at] = np.array(texts, object)[codes]
            scopes = np.array([places.scope(text) for text in texts])
            self.blank[:, at], self.total[:, at] = (
                scopes[codes] == "blank",
                scopes[codes] == "everyone",
            )
            nations = scopes == "nation"
            if nations.sum() == 1 and not places.OF_COUNTRIES(self.headings[at]):
                self.nation[:, at] = nations[codes]

    def name(self, unit: int) -> str:
        """Its last two labels, as a table's columns go from the larger place to the smaller."""
        row = self.table.rows[[unit]]
        cells = (self.table.columns[at].at(row)[0].as_py() for at in self._named_by)
        labels = [x for x in dict.fromkeys(map(text_of, cells)) if x.lower() not in MISSING]
        return ", ".join(labels[-2:]) or "–"

    def overlaps(self) -> Iterator[Overlap]:
        yield from self._by_label()
        yield from self._by_runs()
        yield from self._by_the_rest()

    def has_more(self, whole: int, parts: NDArray[Any]) -> bool:
        lasts = self.present[whole].sum() >= 0.9 * self.present[parts].any(axis=0).sum()
        return bool(lasts and self.sizes[whole] > self.sizes[parts].sum())

    def _equals(self, whole: int, parts: NDArray[Any], tolerance: float = 1e-9) -> bool:
        own, added = self.profiles[whole], self.profiles[parts].sum(axis=0)
        return bool(own.any() and (np.abs(own - added) <= tolerance * np.abs(own)).all())

    def _by_label(self) -> Iterator[Overlap]:
        """A unit that is blank or says “Total” in some columns may hold those that fill them."""
        marks = self.blank | self.total
        for pattern in sorted(np.unique(marks, axis=0), key=np.sum)[:60] if marks.any() else ():
            alike = (marks == pattern).all(axis=1)
            wholes = np.flatnonzero(alike & self.kept)
            finer = np.flatnonzero(~alike & ~marks[:, ~pattern].any(axis=1) & self.kept)
            if not len(wholes) or not len(finer):
                continue
            shared = [
                at
                for at in np.flatnonzero(~pattern)
                if {*self.labels[wholes, at]} & {*self.labels[finer, at]}
            ]
            families: dict[tuple[str, ...], list[int]] = {}
            for unit, labels in zip(
                finer.tolist(), self.labels[np.ix_(finer, shared)], strict=True
            ):
                families.setdefault(tuple(labels), []).append(unit)
            is_apart = not shared and not pattern.all()
            for whole in (
                wholes if shared else wholes[np.argsort(-self.sizes[wholes])[:MOST_CHECKS]]
            ):
                parts = np.array(families.get(tuple(self.labels[whole, shared]), []), int)
                overlap = self._judged(whole, parts[self.kept[parts]], pattern, is_apart)
                if overlap:
                    yield overlap

    def _judged(
        self, whole: int, parts: NDArray[Any], pattern: NDArray[Any], is_apart: bool
    ) -> Overlap | None:
        """`is_apart` is whether the unit has a name of its own, which none of the parts shares."""
        if not len(parts):
            return None
        if self.total[whole].any():
            return Overlap(whole, parts, "sure")
        if is_apart:
            # A continent's row is blank where its countries' rows name it.
            named = np.isin(self.labels[np.ix_(parts, pattern)], self.labels[whole, ~pattern])
            if named.any():
                return Overlap(whole, parts[named.any(axis=1)], "sure")
        if self._equals(whole, parts, 0.01) and (len(parts) > 1 or not is_apart):
            return Overlap(whole, parts, "sure")
        is_level = any(places.IS_LEVEL(x) for x in self.labels[whole, ~pattern])
        if is_apart and not (self.nation[whole].any() or is_level):
            return None
        if self.present[parts].any(axis=0).sum() < self.present[whole].sum() / 4:
            return None
        of_places = [x for x, blank in zip(self.headings, pattern, strict=True) if blank]
        of_towns = any(headings.TOWN_WORDS(x) for x in of_places)
        if self.sizes[whole] >= 0.9 * self.sizes[parts].sum() > 0:
            # A mainland's row has a blank province too, and is far larger than its islands'.
            is_close = pattern.all() and self.sizes[whole] < 1.2 * self.sizes[parts].sum()
            is_sure = (of_towns or is_close or is_apart) and any(
                map(headings.PLACE_WORDS, of_places)
            )
            return Overlap(whole, parts, "sure" if is_sure else "likely")
        is_large = self.sizes[whole] > max(self.sizes[parts].max(), 0.6 * self.sizes[parts].sum())
        return Overlap(whole, parts, "likely") if of_towns and is_large else None

    def _is_telling(self, whole: int, parts: NDArray[Any]) -> bool:
        """Whether equal sums could hardly be chance, as they are among round or tiny numbers."""
        own, others = self.profiles[whole], self.profiles[parts]
        if np.count_nonzero(others.any(axis=1)) < 2 or np.allclose(
            others * own.sum(), np.outer(others.sum(axis=1), own)
        ):
            return False
        if self.over_time:
            return bool(np.count_nonzero(own) >= 5 and own.sum() >= 30)
        return bool(own[1] >= 10 and (len(parts) > 4 or (others[:, 0] % 10).any()))

    def _by_runs(self) -> Iterator[Overlap]:
        """A subtotal comes just before or just after the places that it adds up."""
        for step in (1, -1):
            order = np.flatnonzero(self.kept)[::step]
            sizes = np.maximum(self.sizes[order], 0)
            running = np.cumsum(sizes)
            ends = np.searchsorted(running, running + sizes).clip(max=len(order) - 1)
            fewest = 2 if self.over_time or len(order) < 100 else 4
            fits = (running[ends] == running + sizes) & (ends - np.arange(len(order)) >= fewest)
            starts = np.flatnonzero(fits)
            for start in starts[np.argsort(-sizes[starts])][:MOST_CHECKS][::-1]:
                whole, parts = order[start], order[start + 1 : ends[start] + 1]
                if (
                    self.kept[whole]
                    and self.kept[parts].all()
                    and self._equals(whole, parts)
                    and self._is_telling(whole, parts)
                ):
                    yield Overlap(whole, parts, "sure")

    def _by_the_rest(self) -> Iterator[Overlap]:
        """The largest unit may hold all the others, or all that share one of its labels."""
        order = np.flatnonzero(self.kept)
        families = [order]
        for labels in self.labels.T:
            codes, names = pd.factorize(labels[order])
            if 1 < len(names) <= min(MOST_CHECKS, len(order) / 3):
                families = [*(order[codes == code] for code in range(len(names))), *families]
        for family in families:
            family = family[self.kept[family]]
            if len(family) < 3:
                continue
            whole = family[np.argmax(self.sizes[family])]
            parts = family[family != whole]
            share = self.sizes[whole] / max(self.sizes[parts].sum(), 1e-9)
            if self.nation[whole].any() and share >= 0.9:
                yield Overlap(whole, parts, "sure")
            elif abs(share - 1) < 1e-9 and self._equals(whole, parts):
                if self._is_telling(whole, parts):
                    yield Overlap(whole, parts, "sure")
                elif self.over_time:
                    yield Overlap(whole, parts, "chance")
            elif self._is_near(whole, parts, share):
                yield Overlap(whole, parts, "likely")

    def _is_near(self, whole: int, parts: NDArray[Any], share: float) -> bool:
        """Whether it is the others' sum and a few unplaced cases, or they hold it several times."""
        times = round(1 / share) if share > 0.2 else 0
        if not times or abs(times * share - 1) > 0.05 or len(parts) < 3 * times:
            return False
        own, added = self.profiles[whole], self.profiles[parts].sum(axis=0) / times
        if not self._is_telling(whole, parts):
            return False
        if times > 1 or not self.over_time:
            return bool(np.allclose(own, added, rtol=1e-9 if times > 1 else 0.01))
        return bool((own >= added).all() and np.abs(own - added).sum() < 0.05 * own.sum())
