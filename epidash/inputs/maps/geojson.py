"""GeoJSON, and TopoJSON, which stores each border once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.maps import limits
from epidash.inputs.maps.features import Features, attribute_grid, crs_named
from epidash.inputs.markup import json_values
from epidash.inputs.opening.grids import Grid

_MALFORMED = (
    *(LookupError, TypeError, ValueError, AttributeError, RecursionError, OverflowError),
    shapely.errors.ShapelyError,
)
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
"""How many lists lie around a list of arcs, in each type of geometry."""


def read_json_map(
    text: str, name: str, most: int, choose_layer: Callable[[list[str]], str]
) -> Features:
    """A collection of features, a bare list of them, one feature a line, or a topology."""
    values = list(json_values(text, name))
    try:
        whole = values[0] if len(values) == 1 else values
        if isinstance(whole, list) or whole.get("type") == "Feature":
            whole = {"features": whole if isinstance(whole, list) else [whole]}
        if whole.get("type") == "Topology":
            layer = whole["objects"][choose_layer(list(whole["objects"]))]
            features = layer.get("geometries", [layer])
            limits.check_features(len(features), name, most)
            geometries = _Topology(whole, name).geometries(features)
        else:
            features = whole["features"]
            limits.check_features(len(features), name, most)
            geometries = [feature["geometry"] for feature in features]
        shapes = np.array([_shape(x) if x else None for x in geometries], object)
        declared = whole.get("crs") and whole["crs"]["properties"]["name"]
        crs = crs_named(str(declared)) if declared else None
        return Features(_attributes(features, name), shapes, crs)
    except InputError:
        raise
    except _MALFORMED as error:
        raise InputError(
            tr(
                "{name} is not a GeoJSON FeatureCollection or a TopoJSON topology, with a "
                "geometry and properties for each place.",
                name=name,
            )
        ) from error


def _shape(geometry: dict[str, Any]) -> Any:
    """Shapely takes a ring several times faster as an array than as a list of positions."""
    kind, coordinates = geometry["type"], geometry.get("coordinates")
    if kind not in ("Polygon", "MultiPolygon") or not coordinates or not all(map(len, coordinates)):
        return shapely.geometry.shape(geometry)
    parts = [coordinates] if kind == "Polygon" else coordinates
    rings = ([np.array(ring, float) for ring in part] for part in parts)
    polygons = [shapely.Polygon(outer, holes) for outer, *holes in rings]
    return polygons[0] if kind == "Polygon" else shapely.MultiPolygon(polygons)


def _attributes(features: Sequence[Any], name: str) -> Grid:
    rows = [feature.get("properties") or {} for feature in features]
    if not any("id" in row for row in rows) and all("id" in feature for feature in features):
        rows = [row | {"id": feature["id"]} for row, feature in zip(rows, features, strict=True)]
    return attribute_grid(rows, name)


class _Topology:
    """Turns TopoJSON's geometries into GeoJSON's. An arc may be used any number of times."""

    def __init__(self, topology: dict[str, Any], name: str) -> None:
        self._name, self._vertices = name, 0
        transform = topology.get("transform")
        self._scale = np.array(transform["scale"] if transform else (1, 1), float)
        self._shift = np.array(transform["translate"] if transform else (0, 0), float)
        arcs = (np.array([x[:2] for x in arc], float) for arc in topology.get("arcs", ()))
        # In a quantised topology each position is a step from the one before it.
        self._arcs = [self._placed(arc.cumsum(axis=0) if transform else arc) for arc in arcs]

    def geometries(self, geometries: Sequence[Any]) -> list[dict[str, Any] | None]:
        return [self._geometry(geometry) for geometry in geometries]

    def _geometry(self, geometry: dict[str, Any]) -> dict[str, Any] | None:
        if (kind := geometry.get("type")) is None:
            return None
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": self.geometries(geometry["geometries"])}
        if kind in ("Point", "MultiPoint"):
            positions = np.array(geometry["coordinates"], float)[..., :2]
            return {"type": kind, "coordinates": self._placed(positions).tolist()}
        return {"type": kind, "coordinates": self._lines(geometry["arcs"], _DEPTHS[kind])}

    def _placed(self, positions: NDArray[Any]) -> NDArray[Any]:
        return positions * self._scale + self._shift

    def _lines(self, arcs: Sequence[Any], depth: int) -> Any:
        if depth:
            return [self._lines(inner, depth - 1) for inner in arcs]
        parts = [self._arcs[at] if at >= 0 else self._arcs[~at][::-1] for at in arcs]
        self._vertices += sum(map(len, parts))
        limits.check_vertices(self._vertices / 2, self._name)
        line = np.concatenate([parts[0], *(part[1:] for part in parts[1:])])
        # Simplifying can shrink an island's ring to fewer positions than a ring must have.
        return np.concatenate([line, *[line[-1:]] * (4 - len(line))])
