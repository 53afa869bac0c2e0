"""Which two columns of an edge list hold the vertices, by their headings and their values."""

import itertools
import re
from typing import NamedTuple

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import tr
from epidash.inputs.graphs import headings
from epidash.inputs.graphs.doubts import Reading
from epidash.inputs.graphs.rows import BLANK, Rows
from epidash.inputs.graphs.vertices import whole_number
from epidash.inputs.questions import Question, ask
from epidash.inputs.text import fold

MOST_COLUMNS = 50
SAMPLE_ROWS = 20_000
_MEASURE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?|\d{1,2}:\d\d(:\d\d)?|[-+]?\d*[.,]\d*[1-9]\d*|\{.*\}"
)
"""A date, a time, a fraction or NetworkX's attributes."""

Pair = tuple[int, int]


class _Column(NamedTuple):
    """`rises` if it never falls. A clock also seldom stands still, and nor do record numbers."""

    cells: list[str]
    values: set[str]
    is_measure: bool
    is_numeric: bool
    rises: bool
    is_clock: bool


def vertex_columns(header: list[str], body: Rows, reading: Reading) -> Pair:
    width = int(body.widths.max())
    if width == 2 and not (reading.choices.source_column or reading.choices.target_column):
        return 0, 1
    sample = body.labels[body[:SAMPLE_ROWS].columns(range(min(width, MOST_COLUMNS)))]
    columns = {at: _column(x.tolist()) for at, x in enumerate(sample.T) if (x != "").any()}
    named = [
        _named(wish, field, header, columns, body)
        for field in ("source_column", "target_column")
        if (wish := getattr(reading.choices, field))
    ]
    if len(named) == 2:
        if named[0] == named[1]:
            raise InputError(
                tr("{file}: source_column and target_column must differ.", file=body.name)
            )
        for at in named:
            if at in columns and columns[at].is_measure:
                reading.note("unlikely_vertices", column=column_title(at, header))
        return named[0], named[1]
    if len(columns) < 3 and not named:
        # An end whose column is empty is missing. No other column stands in for it.
        if len(ends := headings.end_columns(header)) == 2:
            return _first_two(ends)
        return _first_two([*columns] if len(columns) == 2 else [0, 1])
    if named:
        others = [at for at in _usable(header, columns) if at != named[0]]
        own = columns[named[0]].values if named[0] in columns else set()
        if len(others) > 1:
            others = [at for at in others if own & columns[at].values]
        if len(others) == 1:
            return named[0], others[0]
        field = "target_column" if reading.choices.source_column else "source_column"
        raise _question(field, [at for at in columns if at != named[0]], header, columns, body)
    if pair := _evident(header, columns):
        return pair
    reading.doubt(_question("source_column", [*columns], header, columns, body))
    return _first_two(headings.end_columns(header) or [*columns])


def _first_two(columns: list[int]) -> Pair:
    return columns[0], columns[1]


def _column(cells: list[str]) -> _Column:
    plain = {cell: cell if (x := whole_number(cell)) is None else str(x) for cell in {*cells}}
    cells, values = [plain[cell] for cell in cells], {*plain.values()} - {""}
    numbers = [whole_number(cell) for cell in cells[:2000]]
    known = [number for number in numbers if number is not None]
    is_numeric = len(known) > len(numbers) / 2
    measures = sum(
        bool(_MEASURE.fullmatch(x[:40])) and whole_number(x) is None for x in cells[:200]
    )
    steps = [b - a for a, b in itertools.pairwise(known)] or [-1]
    rises = min(steps) >= 0 and max(steps) > 0
    is_clock = rises and sum(map(bool, steps)) > 0.8 * len(steps) > 2
    return _Column(cells, values, measures > len(cells[:200]) / 3, is_numeric, rises, is_clock)


def column_title(at: int, header: list[str]) -> str:
    """What a user calls a column: its heading if that is its alone, or else its number."""
    heading = header[at] if at < len(header) else ""
    return (
        heading if heading and header.count(heading) == 1 and not heading.isdigit() else f"{at + 1}"
    )


def _named(
    wish: str, field: str, header: list[str], columns: dict[int, _Column], body: Rows
) -> int:
    folded = [*map(fold, header)]
    if wish.isdecimal() and 1 <= int(wish) <= body.widths.max():
        return int(wish) - 1
    if fold(wish) in folded:
        return header.index(wish) if wish in header else folded.index(fold(wish))
    options = [column_title(at, header) for at in columns]
    problem = tr(
        "{file} has no column {wish}, among {options}.",
        file=body.name,
        wish=excerpt(wish),
        options=listing(options),
    )
    raise ask(problem, field, options)


def _usable(header: list[str], columns: dict[int, _Column]) -> list[int]:
    """Without dates and fractions, and without what its heading shows to be no vertex."""
    usable = [at for at, column in columns.items() if not column.is_measure]
    if not header:
        return usable
    # A column with no name is a row number.
    titled = [at for at in usable if at < len(header) and header[at]]
    return [at for at in titled if not headings.names_an_attribute(header[at])]


def _evident(header: list[str], columns: dict[int, _Column]) -> Pair | None:
    usable = _usable(header, columns)
    ends = [at for at in headings.end_columns(header) if at in usable]
    people = [at for at in usable if header and headings.names_someone(header[at])]
    if len(ends) < 2 and len(people) == 3 and columns[people[0]].is_clock:
        # The first numbers the records, as in “ID, Case, Contact”, if the others make a graph.
        one, other = (columns[at] for at in people[1:])
        if one.values & other.values and not any(map(str.__eq__, one.cells, other.cells)):
            ends = people[1:]
    candidates = (ends if len(ends) >= 2 else usable)[:12]
    if len(candidates) <= 2:
        return _first_two(candidates) if len(candidates) == 2 else None
    return _by_values(candidates, columns, has_header=bool(header))


def _by_values(candidates: list[int], columns: dict[int, _Column], has_header: bool) -> Pair | None:
    """The two ends of edges draw on the same vertices, yet seldom agree within a row.

    The first two columns are the usual place, so they stand unless another pair is likelier.
    """
    pairs = list(itertools.combinations(candidates, 2))
    shared = {(a, b): len(columns[a].values & columns[b].values) for a, b in pairs}
    loops = {
        (a, b): sum(x == y != "" for x, y in zip(columns[a].cells, columns[b].cells, strict=True))
        for a, b in pairs
    }
    usual, first = pairs[0], columns[candidates[0]]

    def is_rival(pair: Pair) -> bool:
        if loops[pair] > loops[usual] + len(first.cells) // 100 or shared[pair] < 2:
            return False
        if usual[0] in pair:
            return shared[pair] > 1.25 * shared[usual]
        return shared[pair] > shared[usual] * (0.5 if first.rises or loops[usual] else 1.25)

    rivals = list(filter(is_rival, pairs[1:]))
    second, third = candidates[1:3]
    could_be_later = len(columns[third].values) > 1 and loops[second, third] <= loops[usual]
    if shared[usual]:
        # A path or a ring has a first column like record numbers, but then shares nearly all.
        counts_rows = first.is_clock and shared[usual] < 0.8 * len(first.values)
        return None if rivals or (could_be_later and (counts_rows or loops[usual] > 1)) else usual
    if not rivals:
        # Two kinds of vertex share nothing, but neither do a time and a vertex.
        are_names = not (columns[second].is_numeric or columns[third].is_numeric)
        leads = first.rises or (first.is_numeric and are_names)
        return None if has_header or (leads and could_be_later) or _is_time(first) else usual
    best = max(rivals, key=shared.__getitem__)
    one, other = (columns[at] for at in best)
    is_clear = shared[best] >= 0.2 * len(one.values | other.values) and all(
        shared[pair] < shared[best] / 2 for pair in rivals if pair != best
    )
    # Small numbers, such as ratings, can coincide with vertices by chance.
    is_explained = not one.is_numeric or (
        usual[0] not in best and (first.is_clock or _is_time(first) or not first.is_numeric)
    )
    return best if is_clear and is_explained else None


def _is_time(column: _Column) -> bool:
    """Unix times, or the steps of 20 seconds in which proximity sensors report."""
    numbers = [x for x in map(whole_number, column.cells[:2000]) if x is not None]
    if len({*numbers}) < 3 or numbers != sorted(numbers):
        return False
    return numbers[0] > 10**9 or all(x % 20 == 0 for x in numbers)


def _question(
    field: str, options: list[int], header: list[str], columns: dict[int, _Column], body: Rows
) -> Question:
    titles = [column_title(at, header) for at in options]
    start = listing([body.labels[code] for code in body[:1].columns(options)[0] if code != BLANK])
    return ask(
        tr(
            "{file}: it is unclear which two of the columns {titles} hold the vertices. The first "
            "edge, on {word} {lines}, has {start}.",
            file=body.name,
            titles=listing(titles),
            word=body.word,
            lines=body.lines[0],
            start=start,
        ),
        field,
        titles,
    )
