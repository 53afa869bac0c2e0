"""Daily trips between places: `trips[i, j]` people go from i to j (Costa 2025)."""

import numpy as np
from scipy import sparse

from epidash.errors import RunError
from epidash.sim import Array

EARTH_RADIUS_KM = 6371.0088
MOST_SWEEPS = 10_000


def great_circle_distances(longitudes: Array, latitudes: Array) -> Array:
    """Kilometres between every two points given in degrees, by the haversine formula."""
    east, north = np.radians(longitudes), np.radians(latitudes)
    across = np.cos(north[:, None]) * np.cos(north) * np.sin((east[:, None] - east) / 2) ** 2
    haversine = np.sin((north[:, None] - north) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))


def gravity_trips(populations: Array, distances: Array, share: float, exponent: float) -> Array:
    """`share` of each place leaves, split among the others by population / distance^exponent."""
    others = ~np.eye(len(populations), dtype=bool)
    pull = others * populations / np.where(others, distances, 1) ** exponent
    return share * populations[:, None] * pull / pull.sum(axis=1, keepdims=True)


def balance(trips: Array, populations: Array, share: float) -> Array:
    """Rescale strongly connected trips until every place's arrivals equal its departures.

    This is Osborne's (1960) iteration, then one common factor so that at most `share` of any
    place travels.
    """
    if not trips.any():
        return trips
    scale = np.ones(len(trips))
    for _ in range(MOST_SWEEPS):
        for place in range(len(trips)):
            scale[place] = np.sqrt((trips[:, place] @ scale) / (trips[place] @ (1 / scale)))
        balanced = trips * scale[:, None] / scale
        departures = balanced.sum(axis=1)
        if np.abs(balanced.sum(axis=0) / departures - 1).max() < 1e-13:
            return balanced * min(1.0, share / (departures / populations).max())
    raise RunError(
        "The trips could not be balanced. Turn balancing off to run with them as they are."
    )


def travel_matrix(trips: Array, populations: Array) -> sparse.csr_array:
    """The matrix that takes X to Σⱼ fⱼᵢXⱼ − Σⱼ fᵢⱼXᵢ, where f is trips per resident."""
    rates = trips / populations[:, None]
    return sparse.csr_array(rates.T - np.diag(rates.sum(axis=1)))
