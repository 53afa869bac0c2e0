"""The Newman–Watts ring of sites, and how fast an outbreak crosses it (Fávaro 2024)."""

import numpy as np
from scipy import sparse

from epidash.sim import Array, Seed


def ring_distance(first: Array, second: Array | int, size: int) -> Array:
    """
    >>> ring_distance(np.array([1, 9]), 0, size=10).tolist()
    [1, 1]
    """
    gap = np.abs(first - second)
    return np.minimum(gap, size - gap)


def room_for_shortcuts(size: int, neighbours: int) -> int:
    """How many pairs of sites the ring leaves unjoined."""
    return size * (size - 1 - 2 * neighbours) // 2


def draw_shortcuts(size: int, neighbours: int, count: int, seed: Seed) -> Array:
    """`count` distinct pairs, uniform over those that the ring does not join.

    With one seed, a larger count keeps the earlier shortcuts and adds to them.
    """
    if count > room_for_shortcuts(size, neighbours):
        raise ValueError(f"a ring of {size} sites has no room for {count} shortcuts")
    random = np.random.default_rng(seed)
    chosen: dict[tuple[int, int], None] = {}
    while len(chosen) < count:
        sites, gaps = random.integers([0, neighbours + 1], [size, size - neighbours], (256, 2)).T
        pairs = np.sort([sites, (sites + gaps) % size], axis=0)
        chosen.update(dict.fromkeys(zip(*pairs.tolist(), strict=True)))
    return np.array(list(chosen)[:count], np.int64).reshape(-1, 2)


def coupling_matrix(size: int, neighbours: int, shortcuts: Array, rate: float) -> sparse.csr_array:
    """The matrix that takes X to −rate · (Xⱼ − the mean of X over j's neighbours)."""
    sites = np.repeat(np.arange(size), neighbours)
    ahead = (sites + np.tile(np.arange(1, neighbours + 1), size)) % size
    rows = np.concatenate([sites, ahead, shortcuts[:, 0], shortcuts[:, 1]])
    columns = np.concatenate([ahead, sites, shortcuts[:, 1], shortcuts[:, 0]])
    means = sparse.csr_array((1 / np.bincount(rows)[rows], (rows, columns)), shape=(size, size))
    return rate * (means - sparse.eye_array(size, format="csr"))


def advance_rate(peak_times: Array, origin: int) -> float | None:
    """The mean of ring distance over the delay of the peak, for sites that peak after the origin.

    >>> advance_rate(np.array([np.nan, 5.0, 3.0, 4.0, 2.0]), origin=2)
    0.75
    """
    delays = peak_times - peak_times[origin]
    later = np.flatnonzero(delays > 0)
    if len(later) == 0:
        return None
    return float(np.mean(ring_distance(later, origin, len(peak_times)) / delays[later]))
