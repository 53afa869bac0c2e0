"""Read a graph from a file of any format, which is known by its content."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.graphs import edge_lists, headings, matrices, networkx_graphs, node_lists
from epidash.inputs.graphs.doubts import Reading
from epidash.inputs.graphs.edges import EdgeList, Excerpt, GraphChoices, check_size
from epidash.inputs.graphs.pajek import read_pajek
from epidash.inputs.graphs.rows import EXAMPLE, LONGEST_LINE, Rows
from epidash.inputs.graphs.texts import text_rows
from epidash.inputs.markup import check_elements
from epidash.inputs.opening.archives import LARGEST_DOCUMENT, Opened
from epidash.inputs.opening.grids import MOST_CELLS, Grid
from epidash.inputs.opening.sheets import read_grids
from epidash.inputs.packed import unpack_preferring
from epidash.inputs.questions import Question, choose
from epidash.inputs.tables.labels import text_of
from epidash.inputs.text import decode
from epidash.inputs.uploads import check_size as check_bytes

_OF_EDGES = r"\.(mtx|gml|gexf|graphml|net)$|edge(s|list)[^/]*$|(^|/)out\."
"""The names that repositories give a graph among the files of its labels and attributes."""
_START = 20_000
_COMMENTS = r"\s*(?:[%#].*\n\s*)*"
_READERS: dict[str, Callable[[str, str], EdgeList]] = {
    r"(?s)\s*<.*<(\w+:)?gexf\b|\s*<gexf\b": node_lists.read_gexf,
    r"(?s)\s*<.*<graphml\b|\s*<graphml\b": networkx_graphs.read_graphml,
    rf"(?i){_COMMENTS}\*(vertices|network)\s": read_pajek,
    rf'{_COMMENTS}(\w+\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[': networkx_graphs.read_gml,
}
"""By how the file starts."""
_UNREAD = {
    r"(?i)\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{": tr("Graphviz's DOT"),
    r"(?i)\s*dl[\s,]+n[rc]?\s*=": tr("UCINET's DL"),
    r"(?i)\s*nodedef>": "GDF",
    r"\s*<[?!A-Za-z][^>]*>\s*<": tr("XML, but neither GraphML nor GEXF"),
}


def read_graph(content: bytes, name: str, choices: GraphChoices | None = None) -> EdgeList:
    """A `Question` that it raises has the file's first rows as its `excerpt`, if it got that far.

    >>> read_graph(b"from;to\\r\\nAna;Bia\\r\\nBia;Caio\\r\\n", "friends.csv").edges.tolist()
    [[0, 1], [1, 2]]
    """
    reading = Reading(name, choices or GraphChoices())
    file = unpack_preferring(_OF_EDGES, content, name, reading.choices.sheet, "sheet", ["xml"])
    if file.format not in ("text", "xml", "json"):
        return _from_rows(_sheet_rows(file, reading), reading)
    _check_extent(file)
    content = file.member.read(name)
    if own := networkx_graphs.from_file(content, name):
        return own
    text = decode(content, name, reading.choices.encoding)
    if file.format == "json":
        if re.search(r'"nodes"\s*:', text):
            return node_lists.read_node_link(text, name)
        return _from_rows(_sheet_rows(file, reading), reading)
    start = text[:_START]
    if re.match(r"(?i)\s*%+MatrixMarket\b", start):
        return matrices.read_matrix_market(text, reading)
    for pattern, read in _READERS.items():
        if re.match(pattern, start):
            check_bytes(len(content), LARGEST_DOCUMENT, name)
            return read(text, name)
    for pattern, what in _UNREAD.items():
        if re.match(pattern, start):
            raise InputError(
                tr(
                    "{name} is {what}. Save it as GraphML, or as an edge list. {example}",
                    name=name,
                    what=what,
                    example=EXAMPLE,
                )
            )
    rows, commented = text_rows(text, reading)
    return _from_rows(rows, reading, commented)


def _check_extent(file: Opened) -> None:
    """Counts lines and cells as it unpacks, so that too large a file is never held."""
    size = lines = cells = elements = 0
    for chunk in file.member.chunks(file.name):
        size += len(chunk)
        if file.format != "text":
            elements += sum(map(chunk.count, b"<{["))
            check_elements(elements, file.name)
            check_bytes(size, LARGEST_DOCUMENT, file.name)
            continue
        ends = chunk.count(b"\n") or chunk.count(b"\r")
        if not ends and len(chunk) > 2 * LONGEST_LINE:
            raise InputError(
                tr(
                    "{file} has a line of over {longest_line:,} characters.",
                    file=file.name,
                    longest_line=LONGEST_LINE,
                )
            )
        is_word = np.frombuffer(chunk, np.uint8) > ord(" ")
        lines += ends
        cells += max(int(np.count_nonzero(is_word[:-1] > is_word[1:])), *map(chunk.count, b",;|\t"))
        check_size(file.name, edges=lines)
        if cells > MOST_CELLS:
            raise InputError(
                tr(
                    "{file} has more than the limit of {most_cells:,} cells.",
                    file=file.name,
                    most_cells=MOST_CELLS,
                )
            )


def _from_rows(rows: Rows, reading: Reading, commented: list[str] | None = None) -> EdgeList:
    if not len(rows):
        raise InputError(tr("{file} holds no edges. {example}", file=rows.name, example=EXAMPLE))
    layout = reading.choices.layout
    try:
        if layout == "adjacency_list":
            return edge_lists.read_adjacency_list(rows, reading)
        is_named = reading.choices.source_column or reading.choices.target_column
        may_be_matrix = layout == "matrix" or (layout == "auto" and not is_named)
        matrix = matrices.read_if_matrix(rows, reading) if may_be_matrix else None
        return matrix or edge_lists.read_edge_list(rows, reading, commented)
    except Question as question:
        raise RowsQuestion(question, edge_lists.excerpt_of(rows, 0)) from None


class RowsQuestion(Question):
    """A question, with the first rows of the file for a user to look at while answering."""

    def __init__(self, question: Question, excerpt: Excerpt) -> None:
        super().__init__(str(question), question.answers)
        self.excerpt = excerpt


def _sheet_rows(file: Opened, reading: Reading) -> Rows:
    """A workbook may also have a sheet of vertices or of notes."""
    if not (grids := read_grids(file, reading.choices.encoding)):
        raise InputError(tr("{file} holds no edges. {example}", file=file.name, example=EXAMPLE))
    grid = grids[0]
    if len(grids) > 1:
        wide = [x for x in grids if len(x.columns) > 1]
        fitting = [x for x in wide if any(map(headings.end_columns, _first_rows(x)))] or wide
        grid = choose([x.sheet for x in grids], grids, fitting, file.wish, file.name, tr("sheets"))
        reading.note("sheet_of_edges", sheet=grid.sheet)
    cells = grid.texts(np.arange(len(grid.lines)))
    if grid.headers:
        reading.suppose(first_line="heading")
    numbered = [(0, list(grid.headers)), *zip(grid.lines.tolist(), cells, strict=True)]
    tidy = ((line, _without_blank_end(row)) for line, row in numbered)
    return Rows.of(((line, row) for line, row in tidy if row), file.name, grid.row_word, "")


def _first_rows(grid: Grid) -> list[Any]:
    rows = grid.texts(np.arange(min(len(grid.lines), headings.MOST_TITLE_ROWS)))
    return [list(grid.headers), *rows]


def _without_blank_end(row: list[str]) -> list[str]:
    cells = [cell if cell.isalnum() else text_of(cell) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells
