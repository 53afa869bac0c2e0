"""How much each input moves each outcome."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander

from epidash.core.field_tree import Node
from epidash.messages import Message
from epidash.sim import Array

FEWEST_DRAWS = 8
HIGHEST_DEGREE = 8
COLUMNS = ("outcome", "field", "input", "share_of_variance", "mean_when_low", "mean_when_high")


def varies(values: Array) -> bool:
    """By more than a solver's rounding. An outcome that some draws lack does not."""
    return bool(np.ptp(values) > 1e-7 * np.abs(values).max())


def main_effect(shares: Array, values: Array) -> float:
    """Sobol's first-order index: the share of the variance that knowing one input would remove.

    The outcome's mean, given the input's quantile, is fitted by a polynomial. So an effect that
    rises and then falls counts in full, where a correlation would miss it.

    >>> shares = np.linspace(0, 1, 64)
    >>> round(main_effect(shares, (shares - 0.5) ** 2), 6)
    1.0
    """
    count, degree = len(values), int(np.clip(len(values) // 8, 2, HIGHEST_DEGREE))
    design = legvander(2 * shares - 1, degree)
    residuals = values - design @ np.linalg.lstsq(design, values)[0]
    left = residuals @ residuals / (count - degree - 1) / values.var(ddof=1)
    return float(np.clip(1 - left, 0, 1))


def effects_table(
    nodes: Sequence[Node], shares: Array, outcomes: Mapping[str, Array]
) -> pd.DataFrame:
    """For each outcome, the inputs from the strongest down.

    The means are over the quarter of the draws in which the input is lowest, and highest.
    """
    rows, order = [], shares.argsort(axis=0)
    for key, values in outcomes.items() if len(shares) >= FEWEST_DRAWS else ():
        if not varies(values):
            continue
        ranked, quarter = values[order], len(values) // 4
        low, high = ranked[:quarter].mean(axis=0), ranked[-quarter:].mean(axis=0)
        own = [
            (
                key,
                node.name,
                Message("in_a_table", text=node.full_label),
                main_effect(shares[:, at], values),
                low[at],
                high[at],
            )
            for at, node in enumerate(nodes)
        ]
        rows += sorted(own, key=lambda row: -row[3])
    return pd.DataFrame(rows, columns=list(COLUMNS))
