"""Adjacency matrices: as rows of cells with or without labels, and in Matrix Market's format."""

import io
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.graphs import headings
from epidash.inputs.graphs.doubts import Reading
from epidash.inputs.graphs.edge_lists import excerpt_of
from epidash.inputs.graphs.edges import EdgeList, check_size, finished
from epidash.inputs.graphs.rows import BLANK, Rows
from epidash.inputs.graphs.vertices import whole_number
from epidash.inputs.graphs.weights import Weighed
from epidash.inputs.opening.grids import check_extent
from epidash.inputs.questions import ask
from epidash.inputs.tables import numerals
from epidash.inputs.tables.labels import is_total
from epidash.inputs.text import fold

_MARKS = dict.fromkeys(("", "-", "–", ".", "na", "nan", "false", "falso", "no", "nao"), 0.0)
_MARKS |= dict.fromkeys(("x", "✓", "true", "verdadeiro", "verdadero", "yes", "sim", "si"), 1.0)


class _Matrix(NamedTuple):
    """`top` rows of the file are above the entries. Labels are empty if the file has none."""

    entries: NDArray[Any]
    row_labels: list[str]
    column_labels: list[str]
    top: int


def read_if_matrix(rows: Rows, reading: Reading) -> EdgeList | None:
    """None if the rows are no adjacency matrix, and the user has not said that they are."""
    insist = reading.choices.layout == "matrix"
    if not (insist or _could_be_matrix(rows)):
        return None
    check_extent(len(rows), int(rows.widths.max()), rows.name)
    if (matrix := _layout(rows, reading, insist)) is None:
        return None
    down, across = _vertices(matrix, reading)
    size = max(down.max(), across.max()) + 1
    row, column = np.nonzero(matrix.entries)
    arcs = sparse.coo_array(
        (matrix.entries[row, column], (down[row], across[column])), (size, size)
    )
    wish, values = reading.choices.matrix_entries, arcs.data[arcs.row != arcs.col]
    if wish == "auto" and (values > 1).any() and _are_counts(values):
        raise ask(
            tr(
                "{file} is an adjacency matrix with entries up to {values:g}. They could count "
                "parallel edges, or be weights.",
                file=rows.name,
                values=values.max(),
            ),
            "matrix_entries",
            ("counts", "weights"),
        )
    reading.note("matrix_read", rows=len(down), columns=len(across))
    names = np.arange(1, size + 1).astype(object)
    for vertices, labels in ((across, matrix.column_labels), (down, matrix.row_labels)):
        names[vertices[: len(labels)]] = labels
    return _graph_of(arcs, reading, names)._replace(excerpt=excerpt_of(rows, matrix.top))


def _could_be_matrix(rows: Rows) -> bool:
    """An edge list is far longer than it is wide, and has more than 0 and 1 in it."""
    width = int(rows.widths.max())
    if width < 3:
        return False
    if len(rows) <= 3 * width + headings.MOST_TITLE_ROWS:
        return True
    sample = _values(rows.labels[rows[-60:-10].columns(range(1, min(width, 200)))].ravel())
    return bool(np.isin(sample, (0, 1)).all() or np.mean(sample == 0) > 0.5) and 0 in sample


def _values(labels: NDArray[Any]) -> NDArray[np.float64]:
    """NaN for a text that is no entry."""

    def value(label: str) -> float:
        number = numerals.number(label, ".")
        number = numerals.number(label, ",") if number is None else number
        return _MARKS.get(fold(label[:20]), np.nan) if number is None else number

    return np.array([value(label) for label in labels], float)


def _layout(rows: Rows, reading: Reading, insist: bool) -> _Matrix | None:
    width = int(rows.widths.max())
    filled = [
        sum(map(bool, rows.row(at))) for at in range(min(len(rows), headings.MOST_TITLE_ROWS))
    ]
    top = next((at for at, count in enumerate(filled) if count > max(filled) / 2 + 0.5), 0)
    first, codes = rows.row(top), rows[top:].columns(range(width))
    if headings.end_columns(first) and len(first) < 8 and not insist:
        return None
    left = int(np.argmax((codes != BLANK).any(axis=0)))
    codes, first, values = codes[:, left:], first[left:], _values(rows.labels)
    entries, labels = values[codes], rows.labels[codes[:, 0]].tolist()

    found = _labelled(first, labels[1:], entries[1:, 1:], top + 1, insist)
    if found is not None:
        return found
    is_full = rows.word == "row" or (rows.widths[top + 1 :] == width).all()
    options = [_Matrix(entries, [], [], top)]
    if _are_labels(first) and len(first) == entries.shape[1]:
        options.append(_Matrix(entries[1:], [], first, top + 1))
    if _are_labels(labels):
        options.append(_Matrix(entries[:, 1:], labels, [], top))
    options = [x for x in options if x.entries.size and not np.isnan(x.entries).any()]
    for matrix in options:
        height, breadth = matrix.entries.shape
        if height == breadth and (
            insist or (is_full and height > 2 and _is_like_one(matrix.entries))
        ):
            return matrix
    for matrix in options:
        height, breadth = matrix.entries.shape
        if insist or (_is_binary(matrix.entries) and min(height, breadth) > 2):
            return matrix
        if height == breadth > 3 and is_full and not matrix.top:
            problem = tr(
                "{file} is a square of numbers, so it could be a matrix or an edge list.",
                file=rows.name,
            )
            raise ask(problem, "layout", ("matrix", "edge_list"))
    inner = entries[1:, 1:]
    if insist or (min(inner.shape) > 2 and np.isin(inner, (0, 1)).mean() > 0.9 and 0 in inner):
        for row, column in np.argwhere(np.isnan(inner))[:1] + 1:
            cell = excerpt(rows.labels[codes[row, column]])
            raise InputError(
                tr(
                    "{where}: {cell} is not a number.",
                    where=rows.where(top + row, left + column),
                    cell=cell,
                )
            )
        raise InputError(
            tr("{file} is a matrix whose labels repeat or do not fit its entries.", file=rows.name)
        )
    return None


def _labelled(
    first: list[str], labels: list[str], entries: NDArray[Any], top: int, insist: bool
) -> _Matrix | None:
    """With labels on both sides. R leaves out the corner, and a pivot table adds totals."""
    names = first if len(first) == entries.shape[1] and first[0] else first[1:]
    if len(names) != entries.shape[1] or not labels:
        return None
    across = [at for at, x in enumerate(names) if not is_total(x)]
    is_entry = ~np.isnan(entries).any(axis=1)
    down = [at for at, x in enumerate(labels) if x and not is_total(x)]
    # A footnote has a label that is no column's, and nothing beside it.
    while down and labels[down[-1]] not in names and len(labels[down[-1]].split()) > 2:
        if entries[down[-1]].any():
            break
        down.pop()
    names, labels = [names[at] for at in across], [labels[at] for at in down]
    if min(len(down), len(across)) < 2 or not is_entry[down].all():
        return None
    if "" in names or len({*names}) < len(names) or len({*labels}) < len(labels):
        return None
    entries, common = entries[np.ix_(down, across)], len(_keys(names).keys() & _keys(labels).keys())
    has_corner = len(first) == len(across) or whole_number(first[0]) is None
    is_sparse = min(entries.shape) > 2 and np.mean(entries == 0) > 0.3
    is_like_one = is_sparse or _is_binary(entries) or _is_like_one(entries)
    is_evident = common == len(names) == len(labels) > 2 or (
        has_corner and is_like_one and len(names) > 2
    )
    return _Matrix(entries, labels, names, top) if is_evident or (insist and has_corner) else None


def _keys(labels: list[str]) -> dict[Any, int]:
    """R writes the heading 7 as X7 or V7, and “Ana Lima” as Ana.Lima."""
    numbers = [whole_number(re.sub(r"^[XV](?=\d)", "", label)) for label in labels]
    plain = [re.sub(r"\W", ".", label) for label in labels]
    keys = next(x for x in (numbers, plain, labels) if None not in x and len({*x}) == len(x))
    return {key: at for at, key in enumerate(keys)}


def _are_labels(cells: list[str]) -> bool:
    return "" not in cells and len({*cells}) == len(cells)


def _is_binary(entries: NDArray[Any]) -> bool:
    return bool(np.isin(entries, (0, 1)).all() and (entries == 0).any())


def _is_symmetric(entries: NDArray[Any]) -> bool:
    return np.array_equal(entries, entries.T)


def _is_like_one(entries: NDArray[Any]) -> bool:
    """Whether these look like the entries of a square adjacency matrix."""
    if len(entries) != entries.shape[1]:
        return False
    is_symmetric, is_hollow = _is_symmetric(entries), not entries.diagonal().any()
    return _is_binary(entries) or bool(
        (is_symmetric and is_hollow) or (len(entries) > 3 and (is_symmetric or is_hollow))
    )


def _vertices(matrix: _Matrix, reading: Reading) -> tuple[NDArray[Any], NDArray[Any]]:
    """The vertex of each row and of each column."""
    (height, breadth), modes = matrix.entries.shape, reading.choices.modes
    down, across = np.arange(height), np.arange(breadth)
    if height == breadth and modes != "two" and _are_from_r(matrix):
        return down, across
    by_row, by_column = _keys(matrix.row_labels), _keys(matrix.column_labels)
    is_labelled, common = bool(by_row and by_column), by_row.keys() & by_column.keys()
    if modes == "auto":
        is_cut = all(a == b for a, b in zip(by_row, by_column, strict=False))
        if height != breadth and (not is_labelled or is_cut):
            raise ask(
                tr(
                    "{file} is a matrix of {height:,} rows and {breadth:,} columns, but an "
                    "adjacency matrix is square. Is it cut short, or are its rows one kind of "
                    "vertex and its columns another?",
                    file=reading.name,
                    height=height,
                    breadth=breadth,
                ),
                "modes",
                ("two",),
            )
        modes = "two" if is_labelled and not (common or _is_symmetric(matrix.entries)) else "one"
    if modes == "two":
        reading.note("two_modes", first=height, second=breadth)
        return down, height + across
    pairs = zip(by_row, by_column, strict=False)
    differing = [matrix.row_labels[at] for at, (a, b) in enumerate(pairs) if a != b]
    if (
        common
        and _is_symmetric(matrix.entries)
        and len(differing) < height / 2
        and {*by_row} != {*by_column}
    ):
        reading.note("matrix_labels_differ", labels=differing)
    elif not by_row and by_column and not _is_symmetric(matrix.entries):
        # Columns such as V1 and V2 may have been moved, and rows with no labels have not.
        ranks = np.argsort(np.argsort(list(by_column)))
        across = ranks if _is_symmetric(matrix.entries[:, np.argsort(ranks)]) else across
    elif common:
        numbers = dict(by_row)
        return down, np.array([numbers.setdefault(key, len(numbers)) for key in by_column])
    return down, across


def _are_from_r(matrix: _Matrix) -> bool:
    """R numbers the rows from 1, even where the columns are X0, X1 or X1201, X1207 and so on."""
    numbers = [at + 1 for at in range(len(matrix.entries))]
    has_row_numbers = matrix.row_labels == [*map(str, numbers)]
    are_prefixed = all(re.fullmatch(r"X\d+", label) for label in matrix.column_labels)
    return has_row_numbers and are_prefixed and {*_keys(matrix.column_labels)} != {*numbers}


def _are_counts(values: NDArray[Any]) -> bool:
    return bool(((values >= 0) & (values == np.round(values))).all())


def _graph_of(
    arcs: sparse.coo_array, reading: Reading, names: NDArray[Any] | None = None
) -> EdgeList:
    """A pair of vertices keeps the larger of its two entries."""
    matrix = sparse.csr_array(arcs)
    matrix.eliminate_zeros()
    as_counts = reading.choices.matrix_entries == "counts"
    if as_counts and not _are_counts(matrix.data):
        raise InputError(
            tr("{file}: only whole entries of 0 or more can count edges.", file=reading.name)
        )
    weighted = not as_counts and bool((matrix.data != 1).any())
    weights = None
    if weighted:
        given = sparse.coo_array(matrix)
        weights = Weighed(np.column_stack([given.row, given.col]).astype(np.int64), given.data)
    if not as_counts:
        matrix.data = np.ones(matrix.nnz)
    # One triangle is a usual way to give an undirected graph.
    is_triangle = not (sparse.triu(matrix, 1).nnz and sparse.tril(matrix, -1).nnz)
    directed = not is_triangle and (matrix != matrix.T).nnz > 0
    upper = sparse.coo_array(sparse.triu(matrix.maximum(matrix.T), format="csr"))
    check_size(reading.name, edges=upper.data.sum())
    pairs = np.column_stack([upper.row, upper.col]).astype(np.int64)
    edges = np.repeat(pairs, upper.data.astype(int), axis=0)
    size = matrix.shape[0]
    return finished(edges, reading.name, size, reading.notes, directed, weighted, names, weights)


def read_matrix_market(text: str, reading: Reading) -> EdgeList:
    from scipy.io import mmread

    name = reading.name
    # Network Repository's files may have one % before the banner, and blank lines below it.
    banner, _, rest = text.lstrip("% \n").partition("\n")
    sizes = re.search(
        r"(?m)^[ \t]*([0-9]{1,18})[ \t]+([0-9]{1,18})(?:[ \t]+([0-9]{1,18}))?[ \t]*$", rest
    )
    if sizes is None or re.search(r"(?m)^[ \t]*[^%\s]", rest[: sizes.start()]):
        raise InputError(
            tr("{name} lacks Matrix Market's line of rows, columns and entries.", name=name)
        )
    height, breadth, body = int(sizes[1]), int(sizes[2]), rest[sizes.end() :]
    check_size(name, max(height, breadth), int(sizes[3] or height * breadth))
    if not (height and breadth and body.strip()):
        raise InputError(tr("{name} holds no edges.", name=name))
    if odd := re.search(r"[^-+.0-9eE \t\n]", body):
        line = text.count("\n", 0, len(text) - len(body) + odd.start()) + 1
        raise InputError(
            tr(
                "{name}, line {line}: {odd} is no part of a number.",
                name=name,
                line=line,
                odd=excerpt(odd[0]),
            )
        )
    comments = "%\n" * rest.count("\n", 0, sizes.start())
    tidy = f"%%{' '.join(banner.split())}\n{comments}{sizes[0]}{body}\n"
    try:
        arcs = sparse.coo_array(mmread(io.BytesIO(tidy.encode()), spmatrix=False))
    except (ValueError, OverflowError, IndexError, RuntimeError) as error:
        raise InputError(
            tr(
                "{name} is not a whole Matrix Market file: {error}",
                name=name,
                error=str(error)[:200],
            )
        ) from error
    arcs.data = np.abs(arcs.data) if np.iscomplexobj(arcs.data) else arcs.data.astype(float)
    if reading.choices.modes == "two" or (height != breadth and reading.choices.modes == "auto"):
        reading.note("two_modes", first=height, second=breadth)
        size, shift = height + breadth, height
    else:
        size, shift = max(height, breadth), 0
    return _graph_of(
        sparse.coo_array((arcs.data, (arcs.row, arcs.col + shift)), (size, size)), reading
    )
