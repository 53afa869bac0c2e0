"""Which column of an edge list holds the weights, and the numbers in it."""

import re

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import fill, tr
from epidash.inputs.graphs.end_columns import MOST_COLUMNS, Pair, column_title
from epidash.inputs.graphs.rows import Rows
from epidash.inputs.questions import Answer, Question
from epidash.inputs.tables import numerals
from epidash.inputs.text import fold

_HEADING = re.compile(r"(edge.?)?(weights?|pesos?|poids|gewicht|w|strength|权重)")
_FROM_NETWORKX = re.compile(r"\{(?:weight=(.*))?\}")


def weight_column(wish: str, header: list[str], body: Rows, ends: Pair) -> tuple[int, str]:
    """Its place and its title. Without a `wish`, a heading or NetworkX's attributes must show it.

    A third column with no heading could as well hold times.
    """
    width = min(int(body.widths.max()), MOST_COLUMNS)
    titles = {at: column_title(at, header) for at in range(width) if at not in ends}
    if not titles:
        raise InputError(
            tr("{file} has no weights: its only columns are the two vertices.", file=body.name)
        )
    if wish:
        found = [at for at, title in titles.items() if fold(title) == fold(wish)]
        found = found or [at for at in titles if str(at + 1) == wish.strip()]
    else:
        first = body.labels[body[:1].columns(range(width))[0]]
        found = [
            at
            for at, title in titles.items()
            if _HEADING.fullmatch(fold(title)) or _FROM_NETWORKX.fullmatch(first[at])
        ]
    if len(found) != 1:
        raise Question(
            tr(
                "Beside the vertices, {file} has the columns {value}. Name the one with the "
                'weights in "weight_column".',
                file=body.name,
                value=listing([*titles.values()]),
            ),
            [Answer("weight_column", title) for title in titles.values()],
        )
    return found[0], titles[found[0]]


def weights_in(body: Rows, column: int) -> NDArray[np.float64]:
    codes, which = np.unique(body.columns([column])[:, 0], return_inverse=True)
    texts = [_bare(text) for text in body.labels[codes]]

    def refusal(at: int, problem: str) -> InputError:
        where = body.where(int(np.argmax(which == at)), column)
        return InputError(
            fill(
                "{where}: {texts} {problem}", where=where, texts=excerpt(texts[at]), problem=problem
            )
        )

    shown = {numerals.decimal_shown_by(text) for text in texts} - {None}
    if not shown:
        # A program writes 1.250 for a fraction. Where semicolons part the cells, it may be 1250.
        for at, text in enumerate(texts):
            mark = numerals.unsure_mark(text)
            if mark == "," or (mark and body.separator == ";"):
                raise refusal(at, tr("could have decimals or thousands. Write it as 1250 or 1.25."))
    decimal = "," if shown == {","} else "."
    values = np.array([numerals.number(text, decimal) for text in texts], float)
    for at in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1]:
        raise refusal(at, tr("is no weight. Give each edge a number of 0 or more."))
    return values[which]


def _bare(text: str) -> str:
    found = _FROM_NETWORKX.fullmatch(text)
    return (found[1] or "1") if found else text
