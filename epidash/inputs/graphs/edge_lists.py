"""Read an edge list: two vertices a line, and a repeated line for a parallel edge."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import fill, tr
from epidash.inputs.graphs import headings
from epidash.inputs.graphs.doubts import Reading
from epidash.inputs.graphs.edges import EdgeList, Edges, Excerpt, finished
from epidash.inputs.graphs.end_columns import Pair, vertex_columns
from epidash.inputs.graphs.rows import BLANK, ERROR_CELL, EXAMPLE, Rows
from epidash.inputs.graphs.vertices import number_vertices, whole_number
from epidash.inputs.graphs.weight_column import weight_column, weights_in
from epidash.inputs.graphs.weights import Weighed
from epidash.inputs.questions import ask

PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 12
_NO_VERTEX = (
    *("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "\\N", "-", "–", "—", "?"),
    *("unknown", "Unknown", "desconhecido", "Desconhecido", "ignorado", "Ignorado", "desconocido"),
)


def read_edge_list(rows: Rows, reading: Reading, commented: list[str] | None = None) -> EdgeList:
    """`commented` is a header that the file gives in a comment, as SNAP's files do."""
    header, body = headings.without_margins(rows, reading)
    if not len(body):
        raise InputError(tr("{file} holds no edges. {example}", file=rows.name, example=EXAMPLE))
    shown = excerpt_of(rows, int(np.searchsorted(rows.lines, body.lines[0])))
    usual = int(np.bincount(body.widths).argmax())
    if header and len(header) == usual - 1 and rows.word == "line" and _counts_rows(body):
        header = ["", *header]  # R gives its row numbers no heading, not even an empty one.
    if not header and commented and len(commented) == usual and headings.end_columns(commented):
        header = commented
    if len(header) < 2 or (rows.separator is None and len(header) != usual):
        header = []
    if not header:
        _check_not_ragged(body, usual)
    columns = vertex_columns(header, body, reading)
    body = _with_both_ends(body, columns, reading)
    _check_widths(body, len(header))
    if _has_other_columns(body, columns):
        reading.note("edge_columns", first=columns[0] + 1, second=columns[1] + 1)

    ends = body.columns(columns)
    edges = number_vertices(
        body.labels, ends, reading, lambda at: body.where(at // 2, columns[at % 2])
    )
    if _has_two_modes(edges, [header[at] for at in columns if at < len(header)], body, reading):
        edges[:, 1] += edges.max() + 1
        edges = np.unique(edges, return_inverse=True)[1].reshape(-1, 2)
        reading.note("two_modes", first=edges[:, 0].max() + 1, second=np.ptp(edges[:, 1]) + 1)
    weights = None
    if (wish := reading.choices.weight_column) is not None:
        column, title = weight_column(wish, header, body, columns)
        weights = Weighed(edges, weights_in(body, column))
        reading.note("weight_column", column=title)
    once, names = _once_each(edges, reading), _names(body, ends, edges)
    read = finished(once, rows.name, notes=reading.notes, names=names, weights=weights)
    return read._replace(excerpt=shown._replace(columns=columns))


def read_adjacency_list(rows: Rows, reading: Reading) -> EdgeList:
    """Each line names a vertex and then its neighbours."""
    body = rows[1:] if reading.choices.first_line == "heading" else rows
    owners = np.repeat(np.arange(len(body)), body.widths)
    offsets = np.arange(len(owners)) - np.repeat(body.widths.cumsum() - body.widths, body.widths)
    ends = np.column_stack([body.codes[body.starts[owners] + x] for x in (0, offsets)])
    kept = ends[:, 1] != BLANK
    ends, owners, offsets = ends[kept], owners[kept], offsets[kept]
    for at in np.flatnonzero(ends[:, 0] == BLANK)[:1]:
        raise InputError(
            tr("{where}: no vertex stands before its neighbours.", where=body.where(owners[at], 0))
        )
    if not offsets.any():
        raise InputError(tr("{file} holds no edges. {example}", file=rows.name, example=EXAMPLE))
    edges = number_vertices(body.labels, ends, reading, lambda at: body.where(owners[at // 2]))
    reading.note("adjacency_list_read")
    once = _once_each(edges[offsets > 0], reading)
    names = _names(body, ends, edges)
    read = finished(once, rows.name, len(names), reading.notes, names=names)
    return read._replace(excerpt=excerpt_of(rows, len(rows) - len(body)))


def _names(body: Rows, ends: NDArray[Any], edges: Edges) -> NDArray[Any]:
    """Each vertex as the file first spells it."""
    codes = np.empty(edges.max() + 1, ends.dtype)
    codes[edges.ravel()[::-1]] = ends.ravel()[::-1]
    return body.labels[codes]


def excerpt_of(rows: Rows, headings: int) -> Excerpt:
    start = rows[: headings + PREVIEW_ROWS]
    columns = range(min(start.widths.max(), PREVIEW_COLUMNS))
    cells = rows.labels[start.columns(columns)]
    texts = tuple(tuple(cell[:40] for cell in row) for row in cells)
    return Excerpt(texts, tuple(start.lines.tolist()), headings)


def _counts_rows(body: Rows) -> bool:
    numbers = [whole_number(x) for x in body.labels[body[:200].columns([0])[:, 0]]]
    return None not in numbers and len({*numbers}) == len(numbers)


def _check_not_ragged(body: Rows, usual: int) -> None:
    """Lines of many lengths that each start with a vertex of their own list its neighbours."""
    uneven = np.flatnonzero(body.widths != usual)
    if len(uneven) > max(1, len(body) / 5) and len(np.unique(body.columns([0]))) == len(body):
        raise ask(
            tr(
                "{where}: the lines differ in length. {example} Or does each name a vertex and "
                "then all its neighbours?",
                where=body.where(uneven[0]),
                example=EXAMPLE,
            ),
            "layout",
            ("adjacency_list",),
        )


def _with_both_ends(body: Rows, columns: Pair, reading: Reading) -> Rows:
    """An index case has no infector, and a file may say so with a blank or with a word."""
    ends, wish = body.columns(columns), reading.choices.missing_ends

    def among(is_odd: Callable[[str], Any]) -> NDArray[np.bool_]:
        return np.fromiter(map(bool, map(is_odd, body.labels)), bool, len(body.labels))[ends]

    blank = among(lambda x: not x or (x[0] == "#" and ERROR_CELL.fullmatch(x)))
    worded = among(frozenset(_NO_VERTEX).__contains__) & (wish != "names")
    missing = (blank | worded).any(axis=1)
    if wish == "skip" and missing.any() and not missing.all():
        reading.note("edges_with_one_end", where=body[missing].named())
        return body[~missing]
    for row, side in np.argwhere(blank)[:1]:
        problem = tr(
            "{where}: no vertex. {example}", where=body.where(row, columns[side]), example=EXAMPLE
        )
        raise InputError(problem) if missing.all() else ask(problem, "missing_ends", ("skip",))
    for row, side in np.argwhere(worded)[:1]:
        problem = tr(
            "{where}: {labels} could be a vertex's name, or say that the vertex is unknown.",
            where=body.where(row, columns[side]),
            labels=excerpt(body.labels[ends[row, side]]),
        )
        reading.doubt(ask(problem, "missing_ends", ("skip", "names")))
    return body


def _check_widths(body: Rows, named: int) -> None:
    """A line of another length may have its cells in other columns than they seem to be."""
    if named and body.separator is not None:
        uneven, expected = body.widths > max(named, body.widths[0]), tr("the header")
        width = max(named, body.widths[0])
    else:
        uneven, expected = (
            body.widths != body.widths[0],
            fill("{word} {lines}", word=body.word, lines=body.lines[0]),
        )
        width = body.widths[0]
    for row in np.flatnonzero(uneven & (body.word == "line"))[:1]:
        raise InputError(
            tr(
                "{where}: this line has {widths} values, but {expected} has {width}. {example}",
                where=body.where(row, min(body.widths[row], width)),
                widths=body.widths[row],
                expected=expected,
                width=width,
                example=EXAMPLE,
            )
        )


def _has_other_columns(body: Rows, columns: Pair) -> bool:
    others = [at for at in range(min(body.widths.max(), 50)) if at not in columns]
    return bool({*body.labels[np.unique(body[:200].columns(others))]} - {"", "{}"})


def _has_two_modes(edges: Edges, names: list[str], body: Rows, reading: Reading) -> bool:
    """Whether the same label means one vertex in the first column and another in the second."""
    if reading.choices.modes != "auto":
        return reading.choices.modes == "two"
    things = [*map(headings.names_a_thing, names)]
    if sum(things) == 1 and len(np.intersect1d(*edges.T)):
        problem = tr(
            "{file}: {names} and {other_names} seem to be two kinds of vertex, yet they have "
            "labels in common.",
            file=body.name,
            names=excerpt(names[0]),
            other_names=excerpt(names[1]),
        )
        reading.doubt(ask(problem, "modes", ("two", "one")))
    return False


def _once_each(edges: Edges, reading: Reading) -> Edges:
    """Where a list gives its edges from both ends, an edge and its reverse are one edge."""
    size, wish = edges.max() + 1, reading.choices.both_directions
    first, second = edges.T
    backward = first > second
    pairs, which = np.unique(edges.min(axis=1) * size + edges.max(axis=1), return_inverse=True)
    ahead, back = (np.bincount(which[x], minlength=len(pairs)) for x in (first < second, backward))
    repeats, lines = int(np.minimum(ahead, back).sum()), int(ahead.sum() + back.sum())
    is_doubled = repeats > 0 and 2 * repeats == lines
    if repeats and (wish == "merge" or (wish == "auto" and is_doubled)):
        reading.note("edges_merged" if is_doubled else "some_edges_merged", pairs=repeats)
        return edges[(first == second) | (backward == (back > ahead)[which])]
    if is_doubled:
        reading.note("edges_both_ways")
    elif wish == "auto" and repeats > 1 and 2 * repeats > lines / 4:
        reading.note("some_edges_both_ways", pairs=repeats)
    return edges
