"""Regions: places with their people and outlines."""

import difflib
import json
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.inputs.text import fold
from epidash.paths import bundled


@dataclass(frozen=True)
class Region:
    """Outlines and centres are longitude and latitude, in degrees."""

    names: tuple[str, ...]
    codes: tuple[str, ...]
    populations: NDArray[np.float64]
    outlines: tuple[NDArray[np.float64], ...]

    @property
    def centres(self) -> NDArray[np.float64]:
        return np.array([_centroid(outline) for outline in self.outlines])

    def find(self, place: str) -> int:
        """The index of the place with this code or name, whatever its case and accents."""
        known = {fold(key): i for keys in (self.names, self.codes) for i, key in enumerate(keys)}
        if (index := known.get(fold(place))) is not None:
            return index
        close = difflib.get_close_matches(fold(place)[:100], known, n=1)
        hint = (
            f"Did you mean {self.names[known[close[0]]]}?"
            if close
            else f"Give a name or a code, such as {self.names[0]} or {self.codes[0]}."
        )
        raise InputError(f"The region has no place called {excerpt(place)}. {hint}")


@cache
def bundled_region(name: str) -> Region:
    features = json.loads((bundled("data") / f"{name}.geojson").read_bytes())["features"]
    facts = [feature["properties"] for feature in features]
    return Region(
        names=tuple(place["name"] for place in facts),
        codes=tuple(place["code"] for place in facts),
        populations=np.array([place["population"] for place in facts], float),
        outlines=tuple(np.array(feature["geometry"]["coordinates"][0]) for feature in features),
    )


def _centroid(ring: NDArray[np.float64]) -> NDArray[np.float64]:
    start, end = ring[:-1] - ring[0], ring[1:] - ring[0]
    areas = start[:, 0] * end[:, 1] - end[:, 0] * start[:, 1]
    return ring[0] + areas @ (start + end) / (3 * areas.sum())
