"""The arrays behind an animation of places or of agents."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from epidash.sim import Array
from epidash.sim.places import Spread

TOP_LEVEL = 2**16 - 1


@dataclass(frozen=True, eq=False)
class Animation:
    """`levels` is compartments × `times` × places.

    A level stands for the share `tops[compartment] · (level / TOP_LEVEL)²` of a place's
    population. The square keeps small counts precise. On a `ring`, `positions` are the places'
    shares of a turn and `links` are pairs of such shares. A `map` has `outlines` and `centres` in
    degrees.
    """

    kind: Literal["ring", "map"]
    times: Array
    compartments: tuple[str, ...]
    levels: Array
    tops: Array
    names: tuple[str, ...]
    populations: Array
    positions: Array = field(default_factory=lambda: np.empty(0))
    links: Array = field(default_factory=lambda: np.empty((0, 2)))
    outlines: tuple[Array, ...] = ()
    centres: Array = field(default_factory=lambda: np.empty((0, 2)))
    caption: str = ""


def pack_frames(spread: Spread, populations: Array | float) -> dict[str, Array]:
    """The times, levels and tops of every compartment but the first, which holds the rest."""
    shares = np.maximum(spread.frames[:, 1:-1].transpose(1, 0, 2), 0) / populations
    tops = np.maximum(shares.max(axis=(1, 2)), 1e-12)
    levels = np.rint(np.sqrt(shares / tops[:, None, None]) * TOP_LEVEL).astype(np.uint16)
    return {"frame_times": spread.frame_times, "levels": levels, "tops": tops}


@dataclass(frozen=True, eq=False)
class Crowd:
    """Moving agents. `positions` is 2 × `times` × agents, in levels of the square's side.

    `changes` holds the first day on which each agent is infected, and the first recovered.
    """

    times: Array
    positions: Array
    changes: Array
    caption: str = ""
