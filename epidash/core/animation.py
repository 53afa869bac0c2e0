"""The arrays behind an animation of places, of agents, of a graph or of cases."""

import datetime
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from epidash.messages import Text
from epidash.sim import Array

TOP_LEVEL = 2**16 - 1


def levels_of(amounts: Array, tops: Array | float) -> Array:
    """As a `PlaceAnimation` holds them."""
    return np.rint(np.sqrt(amounts / tops) * TOP_LEVEL).astype(np.uint16)


def evenly_spaced(count: int, most: int) -> Array:
    """Which of `count` frames to keep: no more than `most`, but always the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, max(2, most))).round().astype(int))


@dataclass(frozen=True, eq=False)
class PlaceAnimation:
    """`levels` is compartments × `times` × places.

    A level stands for the share `tops[compartment] · (level / TOP_LEVEL)²` of a place's
    population. The square keeps small counts precise. The first compartment is the ill, and `rest`
    is whoever is in none. On a `ring`, `positions` are the places' shares of a turn, and on a
    `lattice` the places fill a square by rows. `links` are pairs of shares of a turn, or of
    points in the unit square. Sites have numbers, in `ids`, and one may be `selected`.

    A `map` has its places' `names`, their rings in `outlines` and their `centres`, in degrees. From
    each of `route_days` on, `routes` holds the busiest ones' origin, destination and people. A map
    of reported cases has the day of each place's first in `arrival_days`.
    """

    kind: Literal["ring", "lattice", "map"]
    times: Array
    compartments: tuple[str, ...]
    levels: Array
    tops: Array
    populations: Array
    names: tuple[str, ...] = ()
    rest: str = "S"
    selected: int | None = None
    ids: tuple[int, ...] = ()
    positions: Array = field(default_factory=lambda: np.empty(0))
    links: Array = field(default_factory=lambda: np.empty((0, 2)))
    labels: tuple[str, ...] = ()
    outlines: tuple[tuple[Array, ...], ...] = ()
    centres: Array = field(default_factory=lambda: np.empty((0, 2)))
    route_days: Array = field(default_factory=lambda: np.empty(0))
    routes: Array = field(default_factory=lambda: np.empty((0, 0, 3)))
    arrival_days: Array = field(default_factory=lambda: np.empty(0))
    start_date: datetime.date | None = None
    caption: Text = ""


@dataclass(frozen=True, eq=False)
class GraphAnimation:
    """A process on a graph. `states` is runs × `times` × vertices, each a place in `stages`.

    Vertices fill a square by rows, unless they have `positions` in the unit square. Each row of
    `edges` has two vertices and how many edges join them. In an outbreak, `infectors` is runs ×
    vertices: the vertex that infected each, or −1 where that is none of those shown.
    """

    times: Array
    states: Array
    runs: tuple[Text, ...]
    degrees: Array
    positions: Array
    edges: Array
    caption: Text = ""
    stages: tuple[str, ...] = ("S", "I", "immune")
    infectors: Array | None = None
    names: tuple[str, ...] = ()
    first_run: int = 1


@dataclass(frozen=True, eq=False)
class AgentAnimation:
    """Moving agents. `positions` is 2 × `times` × agents, in levels of the square's side.

    `changes` holds the first day on which each agent is infected, and the first recovered.
    """

    times: Array
    positions: Array
    changes: Array
    caption: Text = ""


@dataclass(frozen=True, eq=False)
class CaseAnimation:
    """Cases at their `points`, in date order. `members` has each one's cluster, or −1.

    `stretch` is the length of a unit of each coordinate, in kilometres if it is `on_earth`.
    """

    points: Array
    days: Array
    members: Array
    centres: Array
    began: Array
    stretch: Array
    start_date: datetime.date | None = None
    caption: Text = ""
    on_earth: bool = False
    total: int = 0
    """All the cases, where the `points` are a sample."""

    @property
    def times(self) -> Array:
        return np.array([0, self.days[-1] + 1])


Animation = PlaceAnimation | CaseAnimation | GraphAnimation | AgentAnimation
