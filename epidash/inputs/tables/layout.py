"""Find the table in a grid: its sheet, its header, and the titles, totals and notes around it."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.opening.archives import Opened, unpack
from epidash.inputs.opening.grids import Grid
from epidash.inputs.opening.sheets import TABLE_FORMATS, read_grids
from epidash.inputs.questions import choose
from epidash.inputs.tables import header_rows
from epidash.inputs.tables.labels import TOTAL, is_total, key, kind_of, text_of
from epidash.inputs.tables.table import Choices, LeftOut, Table
from epidash.inputs.text import fold
from epidash.messages import Message

MOST_TITLE_ROWS = 40
MOST_NOTE_ROWS = 120
_SHOWN_CELLS = 60
_NOTE_LABEL = re.compile(
    r"(sources?|notes?|fontes?|notas?|fuentes?|legendas?|leyenda|obs|observac\w+|elaborac\w+"
    r"|footnotes?)\b(.{0,12}:|$)|[*#]|\(\d\)|(来源|注)[:：]"
)
_UNIT = re.compile(
    r"[(\[]\D*[)\]]|#[a-z].*|[-–—%]|n|no\.?|units?|count|number|people|persons|pessoas|personas"
    r"|hab\.?|cases|casos|days?|text|date|[dmya]{1,4}([-/.][dmya]{1,4}){2}"
)
Known = Collection[str] | Callable[[str], bool]
"""The keys of the headings that a reader expects, or a test of a heading."""


def read_table(content: bytes, name: str, known: Known, choices: Choices) -> Table:
    """The table in a file of any format. The `known` headings help to find its sheet and header."""
    file = unpack(content, name, choices.sheet, choices.sheet_field, TABLE_FORMATS)
    return table_in(file, known, choices)


def table_in(file: Opened, known: Known, choices: Choices) -> Table:
    """As `read_table`, for a file that has been unpacked."""
    knows = known if callable(known) else lambda heading: key(heading) in known
    grids = read_grids(file, choices.encoding)
    grid = _chosen_sheet(grids, file, knows, choices.sheet_field)
    title = (
        tr("{file}, sheet {sheet}", file=file.name, sheet=excerpt(grid.sheet))
        if len(grids) > 1
        else file.name
    )
    return shaped(grid, title, knows, choices)


def _chosen_sheet(
    grids: list[Grid], file: Opened, knows: Callable[[str], bool], field: str
) -> Grid:
    if not grids:
        raise InputError(tr("{file} is empty.", file=file.name))
    if len(grids) == 1:
        return grids[0]

    def score(grid: Grid) -> tuple[bool, int]:
        rows = grid.texts(np.arange(min(MOST_TITLE_ROWS, len(grid.lines))))
        has_values = any(kind_of(cell) != "text" for row in rows for cell in row[:200])
        most = max(header_rows.known_in(row, knows) for row in [grid.headers, *rows])
        # Two tables that both fit are for the user to choose between.
        return has_values, min(2, most)

    scores = [score(grid) for grid in grids]
    fitting = [grid for grid, x in zip(grids, scores, strict=True) if x == max(scores)]
    return choose(
        [x.sheet for x in grids], grids, fitting, file.wish, file.name, tr("sheets"), field
    )


def shaped(grid: Grid, name: str, knows: Callable[[str], bool], choices: Choices) -> Table:
    counts, reach = np.zeros((2, len(grid.lines)), np.int16)
    for at, column in enumerate(grid.columns):
        filled = column.filled()
        counts += filled
        np.putmask(reach, filled, at + 1)
    rows = np.flatnonzero(counts)
    if len(rows) < (1 if grid.headers else 2):
        raise InputError(tr("{name} holds no rows under a header.", name=name))
    if grid.headers:
        header = header_rows.Header([text_of(x) for x in grid.headers], 0, -1)
    else:
        header = header_rows.find(grid, rows[:MOST_TITLE_ROWS], reach[rows[:300]], knows)
    kept, notes, left_out = counts > 0, [*grid.notes], []
    kept[header.first : header.last + 1] = False
    for kind, found in _rows_without_data(grid, counts, header).items():
        if len(lost := np.array([row for row in found if kept[row]], int)):
            kept[lost] = False
            lines = grid.lines[lost]
            where = Message("rows", word=grid.row_word, numbers=lines[:8], count=len(lines))
            notes.append(Message("rows_left_out", file=name, kind=kind, where=where))
            shown = grid._replace(columns=grid.columns[:_SHOWN_CELLS]).texts(lost[:MOST_TITLE_ROWS])
            left_out += [
                LeftOut(int(x), kind, tuple(y)) for x, y in zip(lines, shown, strict=False)
            ]
    if not len(rows := np.flatnonzero(kept).astype(np.int32)):
        raise InputError(tr("{name} holds no rows under its header.", name=name))
    width = len(header.texts)
    table = Table(
        name,
        [*header.texts, *[""] * (len(grid.columns) - width)],
        grid.columns,
        grid.lines[rows],
        choices,
        grid.row_word,
        grid.separator,
        notes,
        rows,
        0 if grid.headers else int(grid.lines[header.last]),
        tuple(sorted(left_out)),
        grid.from_1904,
    )
    for row in np.flatnonzero(reach[rows] > width)[:1]:
        cells = grid.texts(rows[[row]])[0]
        past = next(at for at in range(width, len(cells)) if cells[at])
        raise table.error(
            row,
            past,
            tr(
                "{cells} is past the header's last column. Name the column, or put quotes around "
                "a value that holds the separator.",
                cells=excerpt(cells[past]),
            ),
        )
    table.headers, table.columns = header.texts, grid.columns[:width]
    return table


def _rows_without_data(
    grid: Grid, counts: NDArray[Any], header: header_rows.Header
) -> dict[str, Sequence[int]]:
    """The rows that are no data, by what they are."""
    start = header.last + 1
    end = len(counts) if grid.headers else _end_of_data(grid, counts, start)
    return {
        "title": np.flatnonzero(counts[: header.first]).tolist(),
        "header": [] if grid.headers else _repeats_of(grid, header.last),
        "units": [] if grid.headers else _units(grid, counts, start),
        "total": _totals(grid, counts, start, end),
        "footnote": (end + np.flatnonzero(counts[end:])).tolist(),
    }


def _units(grid: Grid, counts: NDArray[Any], start: int) -> list[int]:
    """A row under the header that only gives units, or tags such as “#date”."""
    if start + 1 >= len(counts) or not counts[start]:
        return []
    cells = [cell for cell in grid.texts(np.array([start]))[0] if cell]
    return [start] if all(_UNIT.fullmatch(fold(cell[:80])) for cell in cells) else []


def _repeats_of(grid: Grid, row: int) -> list[int]:
    alike = np.arange(row + 1, len(grid.lines))
    for column in grid.columns:
        if not len(alike):
            break
        alike = alike[column.equal(alike, column.at(np.array([row]))[0])]
    return alike.tolist()


def _totals(grid: Grid, counts: NDArray[Any], start: int, end: int) -> list[int]:
    """The rows whose first cell names a total, unless that name comes again as a place's does."""
    found: dict[int, str] = {}
    blank_so_far = np.ones(len(counts), bool)
    for column in grid.columns[:3]:
        if blank_so_far[start:end].any():
            rows = start + np.flatnonzero((column.matching(TOTAL) & blank_so_far)[start:end])
            found |= dict(zip(rows.tolist(), column.at(rows).to_pylist(), strict=True))
            blank_so_far &= ~column.filled() & (counts > 0)
    times = Counter(found.values())
    single = sorted(row for row, text in found.items() if times[text] == 1)
    return single if len(single) < np.count_nonzero(counts[start:end]) else []


def _end_of_data(grid: Grid, counts: NDArray[Any], start: int) -> int:
    """The first row of the notes under a table."""
    rows = start + np.flatnonzero(counts[start:])
    if not len(rows):
        return len(counts)
    usual = min(3, np.median(counts[rows[:300]]))
    narrow = grid._replace(columns=grid.columns[:_SHOWN_CELLS])
    tail = rows[-MOST_NOTE_ROWS:]
    end, in_remarks = len(counts), True
    for row, cells in zip(tail[::-1].tolist(), narrow.texts(tail)[::-1], strict=True):
        texts = [text for text in map(text_of, cells) if text] or [""]
        has_values = any(kind_of(text) != "text" for text in texts)
        labelled = _NOTE_LABEL.match(fold(texts[0][:200]))
        # A record may be numbered “#12”, or a place marked “*”.
        if labelled and not (has_values and len(texts) >= usual and labelled[0][-1:] != ":"):
            end, in_remarks = row, True
        elif is_total(texts[0]) and has_values:
            return row + 1
        elif has_values and len(texts) >= usual and len(texts[0].split()) < 8:
            break
        elif in_remarks and len(texts) == 1 and (not counts[row - 1] or len(texts[0].split()) > 4):
            end = row
        else:
            in_remarks = False
    return end
