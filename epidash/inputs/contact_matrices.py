"""A user's own contact matrix: typed, pasted or in a file."""

import math
import re
from typing import NamedTuple

import numpy as np

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.opening.archives import unpack
from epidash.inputs.opening.sheets import TABLE_FORMATS, read_grids
from epidash.inputs.tables import key
from epidash.inputs.tables.numerals import number

LONGEST_TEXT, LARGEST_GRID = 20_000, 100
_PEOPLE = {"share", "shares", "people", "population", "populacao", "poblacion", "proportion"}


class ContactTable(NamedTuple):
    """`people` is a column of populations or shares, if the table has one."""

    contacts: list[list[float]]
    people: list[float] | None = None


def typed_matrix(text: str) -> list[list[float]]:
    """A square's numbers, row after row. A box on the page may have lost the line breaks.

    >>> typed_matrix("1 0,5; 2 3") == typed_matrix("[[1, 0.5], [2, 3]]") == [[1, 0.5], [2, 3]]
    True
    """
    readings = []
    for marks, decimal in ((r"[\s;,\[\]()]+", "."), (r",?[\s;\[\]()]+", ",")):
        words = [word for word in re.split(marks, text[:LONGEST_TEXT]) if word]
        values, side = [number(word, decimal) for word in words], math.isqrt(len(words))
        if words and side**2 == len(words) and None not in values:
            readings.append([values[at : at + side] for at in range(0, len(values), side)])
    if not readings:
        raise InputError(
            tr(
                "{text} is not a square of numbers. Give a row for each band, as in 11 5; 2 9.",
                text=excerpt(text),
            )
        )
    # Were the commas of “1,5 2,5 3,5 4,5” separators, the spaces would be too.
    has_other_marks = re.search(r"\d[\s;]+\d", text) and not re.search(r"\d,\d+,\d", text)
    return readings[-1 if has_other_marks and len(readings[-1]) > 1 else 0]  # type: ignore[return-value]


def read_contacts(content: bytes, name: str) -> ContactTable:
    """From a table of any format. It may have the bands' labels above it and beside it."""
    grids = read_grids(unpack(content, name, None, "", TABLE_FORMATS), None)
    if len(grids) != 1:
        raise InputError(
            tr("{name} must hold one table of contacts, not {count}.", name=name, count=len(grids))
        )
    if max(len(grids[0].lines), len(grids[0].columns)) > LARGEST_GRID:
        raise InputError(
            tr(
                "{name} is too large for a contact matrix, which has a row for each band.",
                name=name,
            )
        )
    return _table_of(
        [list(grids[0].headers), *grids[0].texts(np.arange(len(grids[0].lines)))], name
    )


def _table_of(rows: list[list[str]], name: str) -> ContactTable:
    rows = [row for row in rows if any(row)]
    rows = [row for row in rows if sum(map(bool, row)) > 1] or rows
    columns = [list(column) for column in zip(*rows, strict=True) if any(column)]
    people = next((x for x in columns if key(x[0]) in _PEOPLE), None)
    columns = [column for column in columns if column is not people]
    if not columns:
        raise InputError(tr("{name} holds no contacts.", name=name))
    decimal = "," if any(re.fullmatch(r"\d+,\d+", x) for column in columns for x in column) else "."
    height, width = len(columns[0]), len(columns)
    is_labelled = number(columns[0][0], decimal) is None
    side = min(height, width) - (is_labelled and height == width)
    if side < 1 or max(height, width) > side + 1:
        raise InputError(
            tr(
                "{name} has {height} rows and {width} columns. A contact matrix is square, with a "
                "row and a column for each band, and may have their labels.",
                name=name,
                height=height,
                width=width,
            )
        )

    def numbers(cells: list[str], column: int) -> list[float]:
        values = [number(cell, decimal) for cell in cells[-side:]]
        if None in values:
            row = values.index(None)
            where = tr(
                "{name}, row {height}, column {column}",
                name=name,
                height=height - side + row + 1,
                column=column + 1,
            )
            raise InputError(
                tr(
                    "{where}: {cells} is not a number.",
                    where=where,
                    cells=excerpt(cells[-side:][row]),
                )
            )
        return values  # type: ignore[return-value]

    by_column = [numbers(columns[at], at) for at in range(width - side, width)]
    contacts = [list(row) for row in zip(*by_column, strict=True)]
    return ContactTable(contacts, numbers(people, width) if people else None)
