"""Open a table of cases, with a heading for every column and a row for every count."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.cases import groups, wide
from epidash.inputs.cases.times import is_time_label
from epidash.inputs.maps.coordinates import with_coordinates
from epidash.inputs.maps.layers import read_layer
from epidash.inputs.roles import headings
from epidash.inputs.roles import times as clues
from epidash.inputs.roles.evidence import knowing
from epidash.inputs.roles.vocabulary import either
from epidash.inputs.tables import Choices, Table
from epidash.inputs.tables.labels import kind_of
from epidash.messages import Message

LONGEST_HEADING = 150
MOST_OTHER_COLUMNS = 2000
_KNOWN = either(
    knowing(headings.COUNT, headings.POPULATION, headings.PLACE, headings.EAST, headings.NORTH),
    *clues.NUMBER_RANKS,
)


class Cases(NamedTuple):
    """The table as it is `written`, and as a `long` one, which is the same unless it is wide."""

    written: Table
    long: Table


def read_cases(content: bytes, name: str, choices: Choices) -> Cases:
    table = _with_own_first_row(with_coordinates(read_layer(content, name, _KNOWN, choices)))
    table.headers = [
        x[:LONGEST_HEADING] or f"Column {at + 1}" for at, x in enumerate(table.headers)
    ]
    groups.fill_down(table)
    long = wide.melted(table)
    if len((long or table).headers) > MOST_OTHER_COLUMNS:
        limit = tr(
            "the limit of {most_other_columns:,} columns", most_other_columns=MOST_OTHER_COLUMNS
        )
        raise InputError(
            tr(
                "{name} has more than {limit} that are not dates, weeks or months.",
                name=name,
                limit=limit,
            )
        )
    seen: Counter[str] = Counter()
    for at, heading in enumerate(table.headers):
        table.headers[at] = f"{heading} #{at + 1}" if seen[heading] else heading
        seen[heading] += 1
    if long:
        names = long.headers
        long.headers = [f"{x} #{at + 1}" if x in names[:at] else x for at, x in enumerate(names)]
    return Cases(table, long or table)


def _with_own_first_row(table: Table) -> Table:
    """Where what was taken for the header is a row like the others."""
    kinds = [kind_of(x) for x in table.headers]
    if not table.header_line or len(wide.time_columns(table.headers)[1]) > len(kinds) / 2:
        return table
    is_like_a_row = is_time_label(table.headers[0]) and all(
        kind == table.holds(at) for at, kind in enumerate(kinds)
    )
    if "text" in kinds and not is_like_a_row:
        return table
    return replace(
        table,
        headers=[""] * len(kinds),
        rows=np.append(
            table.rows[0] - (table.lines[0] - table.header_line).clip(max=table.rows[0]), table.rows
        ),
        lines=np.append(table.header_line, table.lines),
        header_line=0,
        notes=[*table.notes, Message("no_headings", file=table.name)],
    )
