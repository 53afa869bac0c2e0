"""Who infected whom, as a tree that grows with time."""

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.i18n import tr
from epidash.sim import Array
from epidash.views.shared.chart import INFECTED, MUTED, Spec, figure

MOST_CASES = 150


def heights_of(parents: Array) -> Array:
    """Each case stands in the middle of its descendants, so that no branches cross.

    >>> heights_of(np.array([-1, 0, 0, 1, 1])).tolist()
    [1.5, 1.0, 2.5, 0.5, 1.5]
    """
    leaves = np.zeros(len(parents) + 1)
    for case in reversed(range(len(parents))):
        leaves[case] = max(leaves[case], 1)
        leaves[parents[case]] += leaves[case]
    # The last place stands for the parent that first cases lack.
    next_free, heights = np.zeros(len(leaves)), np.empty(len(parents))
    for case, parent in enumerate(parents):
        next_free[case] = next_free[parent]
        next_free[parent] += leaves[case]
        heights[case] = next_free[case] + leaves[case] / 2
    return heights


def tree(table: pd.DataFrame, result: Result) -> Spec:
    rows = table[:MOST_CASES]
    parents = rows["infector_case"].fillna(0).to_numpy(int) - 1
    days, heights = rows["day"].to_numpy(), heights_of(parents)
    children, gaps = np.flatnonzero(parents >= 0), np.full((parents >= 0).sum(), np.nan)
    above = parents[children]
    branches = {
        "x": np.column_stack([days[above], days[above], days[children], gaps]).ravel(),
        "y": np.column_stack([heights[above], heights[children], heights[children], gaps]).ravel(),
        **{"mode": "lines", "line": {"color": f"{MUTED}99", "width": 1}},
        **{"hoverinfo": "skip", "showlegend": False},
    }
    labels = [
        tr("{vertex}, infected by {source}", vertex=str(vertex), source=str(source))
        if parent >= 0
        else tr("{vertex}, a first case", vertex=str(vertex))
        for vertex, source, parent in zip(rows["vertex"], rows["infected_by"], parents, strict=True)
    ]
    sizes = np.minimum(16, 4 + 1.6 * np.sqrt(rows["secondary_cases"].to_numpy("float32")))
    is_cut = len(rows) < len(table)
    cases = {
        **{"x": days, "y": heights, "mode": "markers", "text": labels},
        "name": tr("The first {count} cases", count=len(rows)) if is_cut else tr("Cases"),
        "marker": {"color": INFECTED, "size": sizes, "line": {"width": 0}, "opacity": 0.9},
        "hovertemplate": "%{text}<extra></extra>",
    }
    x, y = {"title": tr("Day of infection")}, {"title": "", "visible": False}
    return figure([branches, cases], x, y, hovermode="closest", showlegend=is_cut)
