"""Choose fewer points that draw the same curve."""

import numpy as np

from epidash.sim import Array


def telling_points(x: Array, y: Array, most: int) -> Array:
    """The indices of at most `most` points, with the ends, the highest and the lowest among them.

    They are evenly spaced along the curve as it is drawn, so a narrow peak keeps its shape.

    >>> days = np.arange(1000.0)
    >>> kept = telling_points(days, np.exp(-((days - 700) ** 2) / 8), 30)
    >>> len(kept) <= 30, {0, 698, 700, 702, 999} <= set(kept.tolist())
    (True, True)
    """
    if len(x) <= most:
        return np.arange(len(x))
    x, y = (np.nan_to_num(each, posinf=0, neginf=0) for each in (x, y))
    steps = sum(np.abs(np.diff(each)) / (np.ptp(each) or 1) for each in (x, y))
    along = np.concatenate([[0], np.cumsum(steps)])
    even = np.searchsorted(along, np.linspace(0, along[-1], most - 3)).clip(max=len(x) - 1)
    return np.unique([*even, y.argmin(), y.argmax(), len(x) - 1])
