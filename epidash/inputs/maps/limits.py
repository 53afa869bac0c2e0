"""How large a map may be. Each limit is checked on its bytes, before any shape is built."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.markup import check_elements
from epidash.inputs.opening.archives import LARGEST_DOCUMENT
from epidash.inputs.uploads import MEGABYTE

MOST_TEXT_VERTICES = 4_000_000
"""In GeoJSON, TopoJSON, KML or WKT. Brazil's municipalities in detail have 641,105."""
MOST_VERTICES = 25_000_000
"""In a shapefile or a GeoPackage, which take far less memory to read."""
MOST_FEATURES = 1_000_000
_BYTES_A_VERTEX = 16
_CURE = tr("Simplify its outlines, with mapshaper or QGIS for example, or keep only your region.")


def check_vertices(count: float, name: str, most: int = MOST_TEXT_VERTICES) -> None:
    if count > most:
        raise InputError(
            tr(
                "{name} has more than the limit of {most:,} vertices. {cure}",
                name=name,
                most=most,
                cure=_CURE,
            )
        )


def check_features(count: float, name: str, most: int) -> None:
    if count > most:
        raise InputError(
            tr("{name} has more than the limit of {most:,} shapes.", name=name, most=most)
        )


def check_untangled(shapes: NDArray[Any], name: str, longest: float) -> None:
    """Mending an outline takes time with the square of how often it crosses or retraces itself.

    No outline may be more than `longest` times as long as the box around it.
    """
    for at in np.flatnonzero(shapely.get_num_coordinates(shapes) > 500):
        around = shapely.length(shapely.envelope(shapes[at]))
        points = shapely.get_coordinates(shapes[at]) @ (1, 1j)
        steps = np.count_nonzero(np.diff(points))
        if shapely.length(shapes[at]) > longest * around or steps > 4 * len(pd.unique(points)):
            raise InputError(
                tr(
                    "{name}: the outline of place {at} is a tangle. {cure}",
                    name=name,
                    at=at + 1,
                    cure=_CURE,
                )
            )


def check_binary(size: int, name: str) -> None:
    check_vertices(size / _BYTES_A_VERTEX, name, MOST_VERTICES)


def check_text(chunks: Iterable[bytes], name: str, most: int) -> None:
    """Stops at the first chunk past a limit, so that a packed map need not be unpacked whole.

    A vertex opens one bracket in JSON and has at most three commas. The commas also bound a file
    that is large for its attributes.
    """
    size = brackets = commas = objects = features = 0
    for chunk in chunks:
        size += len(chunk)
        brackets += chunk.count(b"[")
        commas += chunk.count(b",")
        objects += chunk.count(b"{") + chunk.count(b"<")
        features += chunk.count(b'"Feature"') + chunk.count(b"<Placemark")
        check_features(features, name, most)
        check_vertices(max(brackets, commas / 3), name)
        check_elements(objects, name)
        if size > LARGEST_DOCUMENT:
            raise InputError(
                tr(
                    "{name} is larger than the limit of {largest_document} MB for a map in text. "
                    "{cure}",
                    name=name,
                    largest_document=LARGEST_DOCUMENT // MEGABYTE,
                    cure=_CURE,
                )
            )
