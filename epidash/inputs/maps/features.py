"""What every format of map is read into."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.opening.grids import MOST_SHEET_CELLS, Column, Grid, cell_text, check_extent

DEGREES = "EPSG:4326"


class Features(NamedTuple):
    """A row of attributes for each shape. `crs` is None if the file does not say."""

    attributes: Grid
    shapes: NDArray[Any]
    crs: Any = None


def attribute_grid(records: Sequence[Mapping[str, Any]], name: str) -> Grid:
    headers = list(dict.fromkeys(key for record in records for key in record))
    check_extent(len(records), len(headers), name, MOST_SHEET_CELLS)
    columns = [Column.of(record.get(key) for record in records) for key in headers]
    return Grid(columns, np.arange(1, len(records) + 1), headers=tuple(map(cell_text, headers)))


def crs_named(text: str) -> Any:
    """Only an authority's code is taken, since a full definition can name files to load."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    code = re.fullmatch(r"(?:.*(EPSG|ESRI|OGC)\b.*?)?(CRS84|\d{4,6})", text.strip().upper()[:200])
    try:
        if code:
            return CRS.from_authority(code[1] or "EPSG", code[2])
    except CRSError:
        pass
    raise InputError(
        tr(
            "{text} is no known coordinate system. Give a code such as {degrees}.",
            text=excerpt(text),
            degrees=DEGREES,
        )
    )
