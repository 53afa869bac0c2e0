"""The rows of a table that have their values, and those that a filter keeps."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import tr
from epidash.inputs.roles.evidence import column_named
from epidash.inputs.tables import Table, dates, numerals
from epidash.inputs.tables.labels import DASHES, MISSING, kind_of
from epidash.inputs.text import fold
from epidash.messages import Message

Dashes = Literal["auto", "zero", "missing"]
MOST_PEOPLE = 1e12
_WITHHELD = frozenset({"x", "*"})


def filled(table: Table, columns: Sequence[int]) -> Table:
    """Without the rows that lack a value in any of these columns, and with a note of them."""
    for column in columns:
        table = without_blanks(table, column, table.marked(column))
    return table


def without_blanks(table: Table, column: int, blank: NDArray[np.bool_]) -> Table:
    heading = table.headers[column]
    if blank.all():
        raise InputError(
            tr(
                "{file} has no values under {heading} in the chosen rows.",
                file=table.name,
                heading=excerpt(heading),
            )
        )
    kept = table.without(blank, "blank")
    if blank.any():
        kept.notes.append(Message("blank_rows", column=heading, where=table.rows_named(blank)))
    return kept


def counts(table: Table, column: int, dashes: Dashes) -> NDArray[np.float64]:
    """NaN where there is none. A dash is 0 in a file that never writes that column's 0 as such."""
    cells, dash = table.columns[column], np.nan
    if (values := cells.whole_numbers(table.rows)) is not None and values.max() <= MOST_PEOPLE:
        return values
    if table.marked(column, DASHES).any():
        if dashes == "zero" or (dashes == "auto" and not cells.matching(r"^0([.,]0*)?$").any()):
            dash = 0
        table.notes.append(Message("dashes_read", column=table.headers[column], is_zero=dash == 0))
    known = ~table.marked(column, _WITHHELD)
    values, part = np.full(len(table), np.nan), table.with_rows(known)
    if len(part):
        values[known] = part.numbers([column], "count", missing=np.nan, dash=dash)[:, 0]
        table.notes = part.notes
    for row in np.flatnonzero(np.abs(values) > MOST_PEOPLE)[:1]:
        raise table.error(
            row, column, tr("{values:g} is more than the limit of 10¹².", values=values[row])
        )
    return values


def filtered(table: Table, where: Mapping[str, Sequence[str]]) -> Table:
    """The rows that have one of the wanted values in each column. An empty list wants any."""
    kept = np.ones(len(table), bool)
    for heading, wanted in where.items():
        column = column_named(table, heading, "where")
        if wanted:
            kept &= _matching(table, column, wanted)
    if not kept.any():
        raise InputError(
            tr("No row of {file} meets all of these conditions. Drop one.", file=table.name)
        )
    return table.without(~kept, "filtered")


def _matching(table: Table, column: int, values: Sequence[str]) -> NDArray[Any]:
    """The same words, the same number or the same date, however each is spelled."""
    codes, texts = table.distinct(column)
    folded, matches = np.array([fold(text) for text in texts], object), np.zeros(len(texts), bool)
    for wanted in values:
        found = folded == fold(wanted)
        if (number := numerals.number(wanted, ".")) is not None and not found.any():
            found = np.array([number == numerals.number(text, ".") for text in texts])
        if (day := dates.date(wanted, True)) and kind_of(wanted) == "dates" and not found.any():
            dated = np.array([text.lower() not in MISSING for text in texts])[codes]
            if any(dates.date(text, True) or dates.date(text, False) for text in texts[:20]):
                days, first = table.with_rows(dated).days(column)
                found[codes[dated][days == (day - first).days] if first else []] = True
        if not found.any():
            found = _by_code_or_name(folded, fold(wanted))
        if not found.any():
            raise InputError(
                tr(
                    "No row has {wanted} under {headers}. It has {texts}.",
                    wanted=excerpt(wanted),
                    headers=excerpt(table.headers[column]),
                    texts=listing(texts, 5),
                )
            )
        matches |= found
    return matches[codes]


def _by_code_or_name(labels: NDArray[Any], wanted: str) -> NDArray[np.bool_]:
    """Either half of TabNet's “310620 BELO HORIZONTE”, if just one label has it."""
    halves = (label.partition(" ") for label in labels)
    found = np.array([code.isdecimal() and wanted in (code, name) for code, _, name in halves])
    return found & (found.sum() == 1)
