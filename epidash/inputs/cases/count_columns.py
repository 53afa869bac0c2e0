"""Choose the column of counts, or find that each row is one case, or ask."""

from collections.abc import Collection
from typing import Any

import numpy as np

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.cases.columns import has_no_headings
from epidash.inputs.cases.times import Clock, timed
from epidash.inputs.questions import MOST_ANSWERS, Answer, Question
from epidash.inputs.roles import evidence, headings, values
from epidash.inputs.roles import times as clues
from epidash.inputs.tables import Table
from epidash.inputs.tables.labels import words

_LOOKED_AT = 200


def _counts_cases(table: Table, column: int) -> bool:
    """Whether the values are amounts, and no numbering of the rows or code of a place."""
    heading = table.headers[column]
    if not values.are_amounts(table, column):
        return False
    if headings.MANY_CASES(heading):
        return True
    if headings.COUNT_OR_RATE(heading) and not values.are_whole(table, column):
        return False
    if headings.NUMBERING(heading) and len(table) > 4:
        numbers = values.sampled_numbers(table, column)
        if (np.diff(numbers) > 0).all() or len(set(numbers)) == len(numbers) > 20:
            return False
    is_named = headings.COUNTED(heading)
    return is_named or not (
        values.are_row_numbers(table, column) or values.are_codes(table, column)
    )


COUNT = headings.COUNT._replace(fits=_counts_cases)


def _best_counts(table: Table, taken: Collection[Any], running: bool) -> list[int]:
    """Columns that differ only in being new or cumulative are one candidate."""
    found = evidence.candidates(table, COUNT, taken)
    titles = {at: table.headers[at] for at in found}
    if len({headings.what_is_counted(title) for title in titles.values()}) > 1:
        whole = [at for at in found if values.are_whole(table, at)]
        return whole or found
    plain = [at for at in found if len(words(titles[at])) == 1]
    new = [at for at in found if headings.NEW(titles[at])]
    rest = [at for at in found if at not in new]
    return (rest or new) if running and not plain else plain or new or rest


def count_column(table: Table, taken: Collection[Any]) -> int:
    """For a table with one count for each place, where the cases so far are the ones to take."""
    if table.melted:
        return len(table.headers) - 1
    found = _best_counts(table, taken, running=True)
    found = found or [at for at in _by_elimination(table, taken) if len({*table.sample(at)}) > 2]
    if len(found) != 1:
        raise _which_count(table, found, taken)
    return found[0]


def _by_elimination(table: Table, taken: Collection[Any]) -> list[int]:
    """The columns of whole numbers that no heading speaks for or against, such as “dengue”."""
    role = COUNT._replace(never=lambda heading: False) if has_no_headings(table) else COUNT
    free = evidence.possible(table, role, taken)
    neutral = [at for at in free if not headings.NOT_CASES(table.headers[at])]
    return [at for at in neutral if values.are_whole(table, at) or len(table.headers) == 2]


def _which_count(table: Table, tied: list[int], taken: Collection[Any]) -> Question:
    return evidence.question(table, COUNT._replace(fits=values.are_numbers), "value", tied, taken)


def series_column(table: Table, clock: Clock, may_be_a_list: bool) -> int | None:
    """The column of counts over time, or None if each row is one case."""
    if table.melted:
        return len(table.headers) - 1
    taken = [*clock[:3], *coordinate_columns(table)]
    named = _best_counts(table, taken, running=False)
    for at, heading in enumerate(table.headers[:_LOOKED_AT] if not named else ()):
        # An empty column of cases is for reading to refuse. It makes no line list of the table.
        if headings.MANY_CASES(heading) and not table.sample(at) and at not in taken:
            return at
    if may_be_a_list:
        return _unless_a_list(table, clock, taken, named)
    if len(found := named or _by_elimination(table, taken)) != 1:
        raise _which_count(table, found, taken)
    return found[0]


def coordinate_columns(table: Table) -> list[int]:
    east, north = (evidence.candidates(table, role) for role in (headings.EAST, headings.NORTH))
    east = [at for at in east if not values.are_row_numbers(table, at)]
    return east + north if east and north else []


def _unless_a_list(table: Table, clock: Clock, taken: list[Any], named: list[int]) -> int | None:
    """A table of counts has its times at even steps, and a list of people seldom does."""
    ones = [at for at in range(len(table.headers[:_LOOKED_AT])) if {*table.sample(at)} == {"1"}]
    if len(named) == 1 and headings.MANY_CASES(table.headers[named[0]]) and named[0] not in ones:
        return named[0]
    is_even, repeats = _evenness(table, clock)
    of_people = _is_of_people(table, clock, is_even)
    if not is_even and (of_people or repeats):
        named, taken = [at for at in named if _is_a_tally(table, at, of_people)], taken + ones
    unnamed = [] if named else _by_elimination(table, taken)
    if len(named) == 1 or (len(unnamed) == 1 and is_even and not of_people):
        return (named or unnamed)[0]
    if not named:
        free = (
            at for at, x in enumerate(table.headers) if at not in taken and not headings.CODE(x)
        )
        has_numbers = any(values.are_numbers(table, at) for at in free)
        if is_even:
            has_onsets = clues.ONSET(table.headers[clock.column]) and not has_numbers
            is_a_list = not unnamed and (of_people or has_onsets or (repeats and not has_numbers))
        else:
            is_a_list = of_people or not has_numbers or (repeats and not unnamed)
        if is_a_list:
            return None
    tied, listed = named or (unnamed if len(unnamed) > 1 else []), Answer("kind", "line_list")
    question = _which_count(table, tied, taken)
    if named and is_even:
        raise question
    answers = question.answers[: MOST_ANSWERS - 1]
    raise Question(
        tr('{question} If each row is one case, set "kind" to "line_list".', question=question),
        [listed, *answers] if repeats and not named else [*answers, listed],
    )


def _is_of_people(table: Table, clock: Clock, is_even: bool) -> bool:
    """Whether any column is about one person, as a date of birth, a sex or a record's number is."""
    others = [at for at in range(len(table.headers[:_LOOKED_AT])) if at != clock.column]
    if any(headings.PERSONAL(table.headers[at]) for at in others):
        return True
    if sum(table.holds(at) == "dates" for at in others) > 1:
        return True
    has_onsets = not is_even and clues.ONSET(table.headers[clock.column])
    for at in others:
        heading, texts, is_worded = table.headers[at], table.sample(at), values.are_words(table, at)
        if has_onsets and is_worded:
            return True
        names_each = headings.CODE(heading) or headings.OWN_NAME(heading)
        is_label = names_each and (is_worded or (not is_even and headings.RECORD(heading)))
        is_number = headings.NUMBERING(heading) and not _counts_cases(table, at)
        if (is_label or is_number) and len(set(texts)) == len(texts) > 4:
            return True
    return False


def _evenness(table: Table, clock: Clock) -> tuple[bool, bool]:
    """Whether the times are evenly spaced with as many rows each, and whether many repeat."""
    try:
        listed, sizes = np.unique(
            timed(table.with_rows(slice(200_000)), clock)[1].days, return_counts=True
        )
    except InputError:
        sizes = np.bincount(table.columns[clock.column].encoded(table.rows)[0])
        listed = np.arange(len(sizes), dtype=float)
    steps = np.diff(listed)
    is_spaced = len(steps) > 1 and (np.abs(steps / np.median(steps) - 1) < 0.15).mean() >= 0.75
    is_level = (sizes == np.median(sizes)).mean() >= 0.85
    return bool(is_spaced and is_level), bool(len(sizes) < 0.8 * sizes.sum())


def _is_a_tally(table: Table, column: int, of_people: bool) -> bool:
    """In a list of people, “confirmed” is a yes or a no, and “n_contacts” is no count of cases."""
    heading, texts = table.headers[column], set(table.sample(column))
    if headings.MANY_CASES(heading) or headings.TALLY(heading):
        return texts != {"1"}
    return not of_people and not texts <= {"0", "1", "2", "9"}
