"""Shapes from a table's cells, and shapes in longitude and latitude."""

import re
import warnings
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.maps import limits
from epidash.inputs.maps.features import DEGREES, crs_named
from epidash.inputs.maps.layers import Layer
from epidash.inputs.roles import evidence, headings
from epidash.inputs.roles.evidence import Role
from epidash.inputs.roles.vocabulary import containing
from epidash.inputs.tables.labels import MISSING
from epidash.inputs.tables.table import Table
from epidash.messages import Message

_SRID = re.compile(r"(?i)SRID=(\d+);\s*")
_WKT = re.compile(
    r"(?i)(SRID=\d+;\s*)?((MULTI)?(POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION)\s*(Z?M?\s*\(|EMPTY)"
)
_DEEPEST, _MOST_COLUMNS = 50, 200


def _are_shapes(table: Table, column: int) -> bool:
    texts = [text for text in table.columns[column].at(table.rows[:50]).to_pylist() if text]
    return sum(bool(_WKT.match(text)) for text in texts) > len(texts) / 2


SHAPE = Role(
    tr("the shape, as WKT"),
    (containing("geom* wkt shape outline"), lambda heading: True),
    _are_shapes,
)


def written_shapes(table: Table, column: int) -> tuple[NDArray[Any], Any]:
    """A column of well-known text, with None for no value, and any system that it names."""
    codes, cells = table.columns[column].encoded(table.rows)
    texts = cells.to_pylist()
    limits.check_vertices(sum(text.count(",") + 1 for text in texts), table.name)
    systems = {found[1] for text in texts if (found := _SRID.match(text))}
    if len(systems) > 1:
        raise InputError(
            tr("{file} mixes coordinate systems. Save every shape in one.", file=table.name)
        )
    plain = [_SRID.sub("", x, 1) if x.upper().count("COLLECTION") < _DEEPEST else "" for x in texts]
    with warnings.catch_warnings(action="ignore"):
        shapes = shapely.from_wkt(np.array(plain, object), on_invalid="fix")
    for at in np.flatnonzero(shapely.is_missing(shapes)):
        if texts[at].lower() not in MISSING:
            cut = (
                tr(" A spreadsheet cuts a cell at 32,767 characters.")
                if len(texts[at]) > 32_000
                else ""
            )
            problem = tr(
                "{texts} is not a whole shape, as POINT (-43.9 -19.9) is.{cut}",
                texts=excerpt(texts[at]),
                cut=cut,
            )
            raise table.error(int(np.argmax(codes == at)), column, problem)
    return shapes[codes], crs_named(systems.pop()) if systems else None


def with_coordinates(layer: Layer) -> Table:
    """The table, with the centres of any shapes that it has as its columns of coordinates.

    They are in degrees where the system is known, and otherwise as they stand.
    """
    table, shapes, crs = layer.table, layer.shapes, layer.crs
    if shapes is None:
        columns = evidence.candidates(table, SHAPE, range(_MOST_COLUMNS, len(table.headers)))
        if not columns or all(
            evidence.candidates(table, x) for x in (headings.EAST, headings.NORTH)
        ):
            return table
        shapes, crs = written_shapes(table, columns[0])
    located = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    centres = shapely.centroid(shapes[located])
    points = np.full((len(table), 2), np.nan)
    points[located] = shapely.get_coordinates(centres)
    is_earthly = crs is not None and (crs.is_geographic or crs.is_projected)
    if is_earthly and located.any():
        points[located] = shapely.get_coordinates(in_degrees(centres, crs, table.name))
    are_degrees = not (np.abs(points) > (360, 90)).any()
    for axis, heading in enumerate(("longitude", "latitude") if are_degrees else ("x", "y")):
        # A layer may have coordinates among its attributes too, from before its points were moved.
        role = (headings.EAST, headings.NORTH)[axis]
        table = table.with_column(heading, points[:, axis].tolist())
        for at, other in enumerate(table.headers[:-1]):
            if any(clue(other) for clue in role.ranks[: 1 if are_degrees else 2]):
                table.headers[at] = f"{other} attribute"
    if is_earthly and crs.is_projected:
        table.notes.append(Message("coordinates_converted", system=crs.name))
    if areas := np.count_nonzero(shapely.get_type_id(shapes[located]) != 0):
        table.notes.append(Message("centres_of_shapes", count=areas))
    return table


def in_degrees(shapes: NDArray[Any], crs: Any, name: str) -> NDArray[Any]:
    """Flat shapes in longitude and latitude, from coordinates in `crs`, or in degrees if None."""
    shapes = shapely.force_2d(shapes)
    try:
        if crs is not None:
            from pyproj import Transformer

            convert = Transformer.from_crs(crs, DEGREES, always_xy=True).transform
            shapes = shapely.transform(shapes, convert, interleaved=False)
    except (RuntimeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            tr("{name}: its coordinates cannot be placed on the Earth.", name=name)
        ) from error
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    for at in np.flatnonzero(~(np.abs(points) <= (360, 90)).all(axis=1))[:1]:
        raise InputError(
            tr(
                "{name}: place {owners} is at ({points:g}, {other_points:g}), which is no "
                "longitude and latitude. Swap the columns, or give the coordinate system: under "
                'Advanced, or as "crs": "EPSG:31983".',
                name=name,
                owners=owners[at] + 1,
                points=points[at, 0],
                other_points=points[at, 1],
            )
        )
    # A region across the date line is drawn in one piece.
    if np.ptp(points[:, 0] % 360) < min(180, np.ptp(points[:, 0])) - 1:
        shapes = shapely.transform(shapes, lambda x, y: (x % 360, y), interleaved=False)
    return shapes
