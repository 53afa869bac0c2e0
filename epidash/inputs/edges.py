"""Read an edge list: two vertices a line, and a repeated line for a parallel edge."""

import csv
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.inputs.text import decode, fold

SAMPLE_LINES = 200
_EXAMPLE = "Each line should name two vertices, such as “0 1” or “Ana,Bia”."
_COLUMN_NAME = re.compile(
    r"(source|target|from|to|src|dst|origin|origem|destination|destino|start|end|head|tail"
    r"|de|para|node|vertex|vertice)s?[ _-]?(node|vertex|id)?[ _-]?[12abij]?"
)
_HEADERS = ({"u", "v"}, {"i", "j"}, {"v1", "v2"}, {"id1", "id2"})
_DECIMAL = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d{1,2})?")
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}([,. '\u00a0\u202f]\d{3})+")
_NUMBER = re.compile(r"[-+]?\d[\d.,' \u00a0\u202f]*([eE][-+]?\d+)?")


class EdgeList(NamedTuple):
    """Vertices are numbered from 0. `notes` say what was done with anything that is no edge."""

    edges: NDArray[np.int64]
    notes: tuple[str, ...]


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_edges(content: bytes, name: str) -> EdgeList:
    """Vertices may be numbers or names, separated by spaces, tabs, commas, semicolons or bars.

    >>> read_edges(b"from;to\\r\\nAna;Bia\\r\\nBia;Caio\\r\\n", "friends.csv").edges.tolist()
    [[0, 1], [1, 2]]
    """
    lines = [
        (number, line)
        for number, line in enumerate(decode(content, name).split("\n"), start=1)
        if (bare := line.strip(' \t,;|"\u00a0')) and not bare.startswith(("#", "%", "sep="))
    ]
    if lines and lines[0][1].lstrip().startswith(("<", "{", "[")):
        raise InputError(f"{name} looks like XML or JSON, not an edge list. {_EXAMPLE}")
    separator = _separator([line for _, line in lines[-SAMPLE_LINES:]])
    start = list(_split(lines[:SAMPLE_LINES], separator, name))
    heading = start[: _heading_length(start)]
    notes = [f"Line {row.line} was read as a heading, not an edge." for row in heading]
    if len(heading) == len(lines):
        raise InputError(f"{name} holds no edges. {_EXAMPLE}")

    first = start[len(heading)]
    column = _first_vertex_column(heading, first)
    labels: list[str] = []
    for row in _split(lines[len(heading) :], separator, name):
        pair = row.cells[column : column + 2]
        if len(pair) < 2 or not all(pair):
            missing = column + (pair.index("") if "" in pair else len(pair)) + 1
            raise InputError(f"{name}, line {row.line}, column {missing}: no vertex. {_EXAMPLE}")
        if len(row.cells) != len(first.cells):
            raise InputError(
                f"{name}, line {row.line}, column {min(len(row.cells), len(first.cells)) + 1}: "
                f"this line has {len(row.cells)} values, but line {first.line} has "
                f"{len(first.cells)}. {_EXAMPLE}"
            )
        labels += pair
    if len(first.cells) > 2:
        if not heading and len(first.cells) == len(lines) > 3:
            raise InputError(f"{name} looks like a matrix, not an edge list. {_EXAMPLE}")
        notes.append(
            f"Only columns {column + 1} and {column + 2} were used: every line counts as one "
            "edge, whatever its weight."
        )

    lines_of_edges = [number for number, _ in lines[len(heading) :]]
    edges = _number_vertices(
        labels, lambda at: f"{name}, line {lines_of_edges[at // 2]}, column {column + at % 2 + 1}"
    )
    if _lists_both_directions(edges):
        notes.append(
            "Every edge is listed in both directions, and each line counts as an edge of its own. "
            "If the pairs mean one edge, keep one line of each, which doubles the thresholds."
        )
    return _without_loops(edges, notes, name)


def _separator(sample: list[str]) -> str | None:
    """The mark that splits most lines, or None for white space."""
    bare = [re.sub(r'"[^"]*"|\{.*\}|\s#.*', "x", line).strip(" ") for line in sample]
    for mark in "\t;|,":
        if sum(mark in line.strip("\t") for line in bare) > len(bare) / 2:
            return mark
    return None


def _split(lines: list[tuple[int, str]], separator: str | None, name: str) -> Iterator[_Row]:
    for number, line in lines:
        if "#" in line or "{" in line:
            # A comment, or the attributes that NetworkX writes after an edge.
            line = re.sub(r'\s#[^"]*$', "", re.sub(r"\{.*\}", "attributes", line))
        if '"' in line:
            try:
                reader = csv.reader(
                    [line.strip(" ")], delimiter=separator or " ", skipinitialspace=True
                )
                cells = next(reader)
            except csv.Error as error:
                raise InputError(f"{name}, line {number}: {error}. {_EXAMPLE}") from error
        else:
            # A line typed with spaces may sit among lines with tabs.
            cells = line.split(None if separator == "\t" and "\t" not in line else separator)
        if separator or '"' in line:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
        yield _Row(number, cells)


def _heading_length(rows: list[_Row]) -> int:
    """How many of the first rows are a title or a header."""
    for index, row in enumerate(rows[:10]):
        names = [fold(cell) for cell in row.cells]
        known = sum(bool(_COLUMN_NAME.fullmatch(name)) for name in names) >= 2
        repeated = any({*row.cells} & {*other.cells} for other in rows[index + 1 :])
        if (known or {*names[:2]} in _HEADERS) and not repeated:
            return index + 1
    # Among numbered vertices, words above the first edge can only be a heading.
    numeric = [all(_NUMBER.fullmatch(cell) for cell in row.cells[:2] if cell) for row in rows]
    first = numeric.index(True) if True in numeric else 0
    wordy = all(not any(map(_NUMBER.fullmatch, row.cells[:1])) for row in rows[:first])
    return first if first <= 10 and wordy and np.mean(numeric[first:] or [False]) > 0.8 else 0


def _first_vertex_column(heading: list[_Row], first: _Row) -> int:
    """Pass over what a header shows to be a row number, or an empty margin."""
    names = heading[-1].cells if heading else []
    for column, name in enumerate(names[:-1]):
        if _COLUMN_NAME.fullmatch(fold(name)) and len(names) == len(first.cells):
            return column
    margin = names if len(names) == len(first.cells) else first.cells
    column = next((index for index, cell in enumerate(margin) if cell), 0)
    return column if column + 2 <= len(first.cells) else 0


def _number_vertices(labels: list[str], where: Callable[[int], str]) -> NDArray[np.int64]:
    """Edges between vertices numbered in the order of their labels."""
    codes, distinct = pd.factorize(np.array(labels, object))
    numbers = [_as_number(label) for label in distinct]
    odd = [code for code, number in enumerate(numbers) if number is None]
    numeric = np.array(
        [
            x is not None or bool(_DECIMAL.fullmatch(label))
            for x, label in zip(numbers, distinct, strict=True)
        ]
    )
    # Among numbers, a word is more likely a missing value or a footer than a vertex.
    if odd and numeric[codes].mean() > 0.5:
        at = int(np.argmax(codes == odd[0]))
        raise InputError(
            f"{where(at)}: {excerpt(labels[at])} is not a whole number. Number every vertex, or "
            "give every vertex a name with a letter in it."
        )
    keys = distinct if odd else np.array(numbers, object)
    return np.unique(keys, return_inverse=True)[1][codes].reshape(-1, 2)


def _lists_both_directions(edges: NDArray[np.int64]) -> bool:
    first, second = edges.T
    size = edges.max() + 1
    return np.array_equal(np.sort(first * size + second), np.sort(second * size + first))


def _as_number(label: str) -> int | None:
    """
    >>> [_as_number(label) for label in ("007", "7.0", "1,314", "7.5")]
    [7, 7, 1314, None]
    """
    if len(label) > 40:
        return None
    if _GROUPED_NUMBER.fullmatch(label):
        return int(re.sub(r"\D", "", label))
    number = Decimal(label.replace(",", ".")) if _DECIMAL.fullmatch(label) else None
    return int(number) if number is not None and number == int(number) else None


def _without_loops(edges: NDArray[np.int64], notes: list[str], name: str) -> EdgeList:
    loops = edges[:, 0] == edges[:, 1]
    if loops.all():
        raise InputError(f"{name} holds only self-loops. An edge should join two vertices.")
    kept, renumbered = np.unique(edges[~loops], return_inverse=True)
    if loops.any():
        notes.append(f"Self-loops left out, since a vertex cannot infect itself: {loops.sum():,}.")
    if lone := edges.max() + 1 - len(kept):
        notes.append(f"Vertices left out for having no other edge: {lone:,}.")
    return EdgeList(renumbered.reshape(-1, 2), tuple(notes))
