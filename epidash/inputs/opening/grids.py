"""A table's cells, before any is given a meaning, and the limits on their number."""

import datetime
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.messages import Message

MOST_CELLS = 60_000_000
MOST_SHEET_CELLS = 10_000_000
MOST_COLUMNS = 10_000
MOST_ROWS = 10_000_000
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose workbook holds no value for it."""


class Column:
    """Cells as Arrow text, which takes a tenth of the room of Python's.

    `exact` holds the numbers that the file itself typed as numbers, and NaN elsewhere. If there is
    a `spread`, row i has the cell at `spread[i]`, so that a repeated cell is stored once.
    """

    def __init__(
        self, texts: Any, exact: NDArray[Any] | None = None, spread: NDArray[Any] | None = None
    ) -> None:
        self.texts, self.exact, self.spread = texts, exact, spread

    @classmethod
    def of(cls, cells: Iterable[Any]) -> Self:
        """From Python's values. A date is written as 2020-03-31."""
        cells = list(cells)
        exact = np.array([x if _is_number(x) else np.nan for x in cells], float)
        texts = pa.array([cell_text(cell) for cell in cells], pa.string())
        return cls(texts, None if np.isnan(exact).all() else exact)

    def spread_by(self, rows: NDArray[Any]) -> "Column":
        return Column(self.texts, self.exact, self._places(rows))

    def _places(self, rows: NDArray[Any]) -> NDArray[Any]:
        return rows if self.spread is None else self.spread[rows]

    def _of(self, values: NDArray[Any], rows: NDArray[Any]) -> NDArray[Any]:
        """`values` has one for each text, and the rows are in rising order."""
        is_a_run = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        picked = slice(rows[0], rows[-1] + 1) if is_a_run else rows
        return values[picked] if self.spread is None else values.take(self.spread[picked])

    def whole_numbers(self, rows: NDArray[Any]) -> NDArray[np.float64] | None:
        """The quick way to the values of rows that hold digits alone. None if any holds more."""
        codes, texts = (None, self.at(rows)) if self.spread is None else self.encoded(rows)
        is_plain = self.is_all_digits or pc.all(pc.ascii_is_decimal(texts)).as_py()
        if not is_plain or not len(texts) or pc.max(pc.binary_length(texts)).as_py() > 15:
            return None
        values = texts.cast(pa.int64()).to_numpy().astype(float)
        return values if codes is None else values.take(codes)

    def at(self, rows: NDArray[Any]) -> Any:
        """The texts of rows that are in rising order, as an Arrow array."""
        if self.spread is None and len(rows) and rows[-1] - rows[0] + 1 == len(rows):
            return self.texts.slice(rows[0], len(rows))
        return self.texts.take(self._places(rows))

    def exact_at(self, rows: NDArray[Any]) -> NDArray[Any] | None:
        return None if self.exact is None else self._of(self.exact, rows)

    def encoded(self, rows: NDArray[Any]) -> tuple[NDArray[Any], Any]:
        """Each row's index into the distinct texts, which are in the order of the file."""
        codes, texts = self._dictionary
        codes = self._of(codes, rows)
        if self.spread is None and len(rows) == len(self.texts):
            return codes, texts
        used = np.zeros(len(texts), bool)
        used[codes] = True
        if used.all():
            return codes, texts
        return (np.cumsum(used, dtype=np.int32) - 1)[codes], texts.filter(used)

    @cached_property
    def _dictionary(self) -> tuple[NDArray[Any], Any]:
        encoded = self.texts.dictionary_encode()
        return encoded.indices.to_numpy(), encoded.dictionary

    @cached_property
    def is_all_digits(self) -> bool:
        parts = (self.texts[:100], self.texts)
        return all(pc.all(pc.ascii_is_decimal(part)).as_py() for part in parts)

    def among(self, texts: Iterable[str]) -> NDArray[np.bool_]:
        """By row, whether the cell is one of these short texts, in any case."""
        if self.is_all_digits:
            return self._by_row(np.zeros(len(self.texts), bool))
        short = np.flatnonzero(pc.binary_length(self.texts).to_numpy() <= max(map(len, texts)) + 2)
        found = np.zeros(len(self.texts), bool)
        lower = pc.ascii_lower(self.texts.take(short))
        found[short] = pc.is_in(lower, pa.array(list(texts))).to_numpy(zero_copy_only=False)
        return self._by_row(found)

    def _by_row(self, marks: NDArray[Any]) -> NDArray[np.bool_]:
        if self.spread is None:
            return marks
        return marks.take(self.spread) if marks.any() else np.zeros(len(self.spread), bool)

    def filled(self) -> NDArray[np.bool_]:
        return self._by_row(pc.binary_length(self.texts).to_numpy() > 0)

    def equal(self, rows: NDArray[Any], text: Any) -> NDArray[np.bool_]:
        if self.spread is not None:
            return self._of(pc.equal(self.texts, text).to_numpy(zero_copy_only=False), rows)
        return pc.equal(self.at(rows), text).to_numpy(zero_copy_only=False)

    def matching(self, pattern: str) -> NDArray[np.bool_]:
        found = pc.match_substring_regex(self.texts, pattern, ignore_case=True)
        return self._by_row(found.to_numpy(zero_copy_only=False))


class Grid(NamedTuple):
    """`lines` numbers the rows in the file. A format that names its columns gives `headers`.

    `from_1904` is whether a workbook counts its days from that year, as old ones from a Mac do.
    """

    columns: list[Column]
    lines: NDArray[Any]
    row_word: str = tr("line")
    sheet: str = ""
    separator: str = ""
    headers: tuple[str, ...] = ()
    from_1904: bool = False
    notes: tuple[Message, ...] = ()

    def texts(self, rows: NDArray[Any]) -> list[list[str]]:
        """A few rows, in rising order."""
        cells = [column.at(rows).to_pylist() for column in self.columns]
        return [list(row) for row in zip(*cells, strict=True)]


def _is_number(cell: Any) -> bool:
    is_numeric = isinstance(cell, int | float | np.number) and not isinstance(cell, bool)
    return is_numeric and abs(cell) < 1e300


def cell_text(cell: Any) -> str:
    """
    >>> [cell_text(x) for x in (3106200.0, None, datetime.datetime(2020, 3, 1, 8), " a ")]
    ['3106200', '', '2020-03-01', 'a']
    """
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.encode(errors="replace").decode()).strip()
    if (
        cell is None
        or cell is pd.NaT
        or cell is pd.NA
        or (isinstance(cell, float) and cell != cell)
    ):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)


def check_extent(rows: int, columns: int, name: str, most_cells: int = MOST_CELLS) -> None:
    for count, most, what in (
        (columns, MOST_COLUMNS, tr("columns")),
        (rows, MOST_ROWS, tr("rows")),
        (rows * columns, most_cells, tr("cells")),
    ):
        if count > most:
            raise InputError(
                tr(
                    "{name} has more than the limit of {most:,} {what}.",
                    name=name,
                    most=most,
                    what=what,
                )
            )


class Merge(NamedTuple):
    """Cells merged down a `column`, which counts from 0, between rows as the sheet numbers them."""

    column: int
    first: int
    last: int


def sheet_grid(
    title: str, rows: Iterable[tuple[int, Sequence[Any]]], name: str, merges: Sequence[Merge] = ()
) -> Grid:
    """From numbered rows of Python's values. `merges` is read only once the rows have been."""
    kept: list[Sequence[Any]] = []
    lines: list[int] = []
    width = 0
    for line, row in rows:
        end = len(row)
        while end and row[end - 1] in (None, ""):
            end -= 1
        if not end:
            continue
        # One blank row is kept for each gap, since a gap sets a footnote apart.
        if lines and lines[-1] < line - 1:
            kept.append(())
            lines.append(lines[-1] + 1)
        kept.append(row[:end])
        lines.append(line)
        width = max(width, end)
        check_extent(len(kept), width, name, MOST_SHEET_CELLS)
    cells = [[row[at] if at < len(row) else None for row in kept] for at in range(width)]
    _fill_merged(cells, np.array(lines), merges)
    return Grid([Column.of(column) for column in cells], np.array(lines), tr("row"), title)


def _fill_merged(cells: list[list[Any]], lines: NDArray[Any], merges: Sequence[Merge]) -> None:
    """A label holds for each of its rows. A number does only where it leads, as a year does."""
    room = MOST_SHEET_CELLS
    for column, first, last in merges:
        start, end = np.searchsorted(lines, [first, last + 1]).tolist()
        if column >= len(cells) or end - start < 2 or lines[start] != first:
            continue
        if (room := room - (end - start)) < 0:
            return
        value = cells[column][start]
        if not _is_number(value) or column < min(3, len(cells) - 1):
            cells[column][start:end] = [value] * (end - start)
