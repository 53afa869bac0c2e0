"""Regions: places with their people and shapes, and the trips between them."""

import datetime
import difflib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import tr
from epidash.inputs.gazetteer import Gazetteer
from epidash.inputs.text import fold
from epidash.messages import Message
from epidash.paths import bundled

MOST_POINTS_DRAWN = 16_000


@dataclass(frozen=True, eq=False)
class Region:
    """`shapes` are points or polygons, in degrees of longitude and latitude.

    A place can also be found by its entry in `other_names`. `betas` are NaN where a place has no
    infection rate of its own. `notes` say what was made of a user's file, and
    `spare_codes` are its other columns that tell places apart, by their headings.
    """

    names: tuple[str, ...]
    codes: tuple[str, ...]
    populations: NDArray[np.float64]
    shapes: NDArray[Any]
    other_names: tuple[str, ...] = ()
    betas: NDArray[np.float64] | None = None
    reported_cases: NDArray[np.float64] | None = None
    notes: tuple[Message, ...] = ()
    states: tuple[str, ...] = ()
    spare_codes: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @cached_property
    def centres(self) -> NDArray[np.float64]:
        return shapely.get_coordinates(shapely.centroid(self.shapes))

    @cached_property
    def labels(self) -> dict[str, str]:
        """Each name with its other name, so that a search finds either."""
        others = self.other_names or ("",) * len(self.names)
        return {x: f"{x} {other}".strip() for x, other in zip(self.names, others, strict=True)}

    @cached_property
    def outlines(self) -> tuple[tuple[NDArray[np.float64], ...], ...]:
        """Each place's rings, simplified until the map is quick to draw. A point has none."""
        west, south, east, north = shapely.total_bounds(self.shapes)
        shapes, tolerance = self.shapes, max(east - west, north - south) / 4000
        allowed = MOST_POINTS_DRAWN + 6 * len(shapes)
        while True:
            outlines = tuple(tuple(_rings(shape, tolerance)) for shape in shapes)
            if sum(len(ring) for rings in outlines for ring in rings) <= allowed or tolerance > 90:
                return outlines
            shapes, tolerance = shapely.simplify(shapes, tolerance), 1.5 * tolerance

    @cached_property
    def borders(self) -> NDArray[Any]:
        """The pairs that share a border. Points get the borders of the areas nearest to each."""
        shapes = self.shapes
        if (shapely.get_dimensions(shapes) < 2).any():
            sites, of = np.unique(self.centres, axis=0, return_inverse=True)
            cells = shapely.voronoi_polygons(shapely.multipoints(sites), ordered=True)
            shapes = shapely.get_parts(cells)[of] if len(sites) > 1 else shapely.buffer(shapes, 1)
        # Two outlines of one border seldom match to the last digit.
        gap = 1e-3 * np.sqrt(np.median(shapely.area(shapes)))
        widened = shapely.buffer(shapes, gap, quad_segs=1)
        pairs = shapely.STRtree(shapes).query(widened, "intersects").T
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        shared = shapely.intersection(widened[pairs[:, 0]], shapes[pairs[:, 1]])
        return pairs[shapely.length(shared) > 20 * gap]

    @cached_property
    def gazetteer(self) -> Gazetteer:
        return Gazetteer(self.names, self.codes, self.other_names, self.states)

    def matches(self, place: str) -> list[int]:
        return self.gazetteer.matches(place)

    def find(self, place: str) -> int:
        if len(found := self.matches(place)) == 1:
            return found[0]
        if found:
            options = listing([self.names[index] for index in found])
            raise InputError(
                tr(
                    "{place} could be any of {options}. Say which.",
                    place=excerpt(place),
                    options=options,
                )
            )
        raise InputError(
            tr(
                "The region has no place called {place}. {hint}",
                place=excerpt(place),
                hint=self.hint(place),
            )
        )

    def hint(self, place: str) -> str:
        names = self.gazetteer.folded
        if close := difflib.get_close_matches(fold(place)[:100], names, n=1):
            return tr("Did you mean {names}?", names=self.names[names[close[0]][0]])
        return tr("Give a name or a code, such as {names}.", names=self.names[0])


def _rings(shape: Any, smallest: float) -> Iterator[NDArray[np.float64]]:
    """The largest part, and every other island or hole that would be more than a speck."""
    parts = sorted((x for x in shapely.get_parts(shape) if x.area > 0), key=lambda x: -x.area)
    for index, ring in enumerate(shapely.get_rings(parts)):
        if index == 0 or ring.length > 12 * smallest:
            yield shapely.get_coordinates(ring)


class Trips(NamedTuple):
    """`matrices[k][i, j]` people go from place i to j on each day from `days[k]` on.

    `days` start at 0, which is `start_date` if the trips have dates. Constant trips have no `span`.
    """

    days: tuple[int, ...]
    matrices: tuple[sparse.csc_array, ...]
    span: int | None = None
    start_date: datetime.date | None = None
    notes: tuple[Message, ...] = ()


@cache
def bundled_region(name: str) -> Region:
    features = json.loads((bundled("data") / f"{name}.geojson").read_bytes())["features"]
    facts = [feature["properties"] for feature in features]
    return Region(
        names=tuple(place["name"] for place in facts),
        codes=tuple(place["code"] for place in facts),
        populations=np.array([place["population"] for place in facts], float),
        shapes=shapely.from_geojson([json.dumps(feature["geometry"]) for feature in features]),
        other_names=tuple(place["chinese_name"] for place in facts if "chinese_name" in place),
    )
