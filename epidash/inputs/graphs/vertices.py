"""Number the vertices that an edge list names, and find the names that are no vertices."""

import re
from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.graphs.doubts import Reading
from epidash.inputs.graphs.edges import Edges
from epidash.inputs.questions import ask
from epidash.inputs.text import fold

_DECIMAL = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d{1,2})?")
_TWO_NUMBERS = re.compile(r"\d+( \d+)+")
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}([,. '\u00a0\u202f]\d{3})+")


def whole_number(label: str) -> int | None:
    """
    >>> [whole_number(label) for label in ("007", "7.0", "1,314", "7.5")]
    [7, 7, 1314, None]
    """
    if len(label) > 40:
        return None
    if label.isdecimal():
        return int(label)
    if _GROUPED_NUMBER.fullmatch(label):
        return int(re.sub(r"\D", "", label))
    number = Decimal(label.replace(",", ".")) if _DECIMAL.fullmatch(label) else None
    return int(number) if number is not None and number == int(number) else None


def number_vertices(
    labels: NDArray[Any], ends: NDArray[Any], reading: Reading, where: Callable[[int], str]
) -> Edges:
    """`ends` are indices into `labels`. The vertices are numbered in the order of their labels."""
    codes, used = pd.factorize(ends.ravel())
    names = labels[used]
    numbers = [whole_number(name) for name in names]
    odd = [code for code, number in enumerate(numbers) if number is None]
    numeric = np.ones(len(names), bool)
    numeric[odd] = [bool(_DECIMAL.fullmatch(name)) for name in names[odd]]
    # Among numbers, a word is more likely a missing value or a footer than a vertex.
    if odd and numeric[codes].mean() > 0.5:
        at = int(np.argmax(codes == odd[0]))
        raise InputError(
            tr(
                "{where}: {names} is not a whole number. Number every vertex, or give every "
                "vertex a name with a letter in it.",
                where=where(at),
                names=excerpt(names[odd[0]]),
            )
        )
    is_pair = np.array([bool(odd) and bool(_TWO_NUMBERS.fullmatch(name)) for name in names])
    if is_pair[codes[::2]].all() and not is_pair[codes[1::2]].any():
        raise InputError(
            tr(
                "{where}: {names} is two numbers in one cell. Put the same separator between all "
                "of a line's values.",
                where=where(0),
                names=excerpt(names[0]),
            )
        )
    if odd:
        keys = _one_spelling(names, reading, lambda code: where(int(np.argmax(codes == code))))
    else:
        keys = np.array(numbers, np.int64 if all(abs(x or 0) < 2**63 for x in numbers) else object)
    return np.unique(keys, return_inverse=True)[1][codes].reshape(-1, 2)


def _one_spelling(
    names: NDArray[Any], reading: Reading, where: Callable[[int], str]
) -> NDArray[Any]:
    """“Ana” and “ana” are one person in a list typed by hand, and two in one made by a program."""
    if reading.choices.spellings == "keep":
        return names
    spellings = defaultdict(list)
    for code, name in enumerate(names):
        spellings[fold(name).rstrip(".")].append(code)
    if not (several := [codes for codes in spellings.values() if len(codes) > 1]):
        return names
    if reading.choices.spellings == "auto":
        first, second = several[0][:2]
        problem = tr(
            "{where}: {names} and {other_names} differ only in case, accents or a full stop, so "
            "they could be one vertex or two.",
            where=where(second),
            names=excerpt(names[second]),
            other_names=excerpt(names[first]),
        )
        reading.doubt(ask(problem, "spellings", ("merge", "keep")))
        return names
    merged = names.copy()
    for codes in several:
        merged[codes] = names[codes[0]]
    reading.note("spellings_merged", names=[names[codes[0]] for codes in several])
    return merged
