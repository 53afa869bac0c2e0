"""Open a file that may be a map or a plain table, and give its rows with any shapes they have."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from numpy.typing import NDArray

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.maps import gdal, limits
from epidash.inputs.maps.features import Features
from epidash.inputs.maps.geojson import read_json_map
from epidash.inputs.maps.kml import read_kml
from epidash.inputs.opening.archives import Opened, members_of
from epidash.inputs.opening.formats import Format
from epidash.inputs.packed import unpack_preferring
from epidash.inputs.questions import choose
from epidash.inputs.tables.layout import Known, table_in
from epidash.inputs.tables.table import Choices, Table
from epidash.inputs.text import decode

_MAP_FORMATS: tuple[Format, ...] = ("sqlite", "shapefile", "xml")
_OF_MAPS = r"\.(kml|geojson|topojson|gpkg)$"
# ArcGIS's own JSON has features too, with attributes, and is read as a table of records.
_JSON_MAP = re.compile(
    rb'"(Feature(Collection)?|Topology)"|"arcs"\s*:|"features"\s*:(?![\s\[{]*"attributes")'
)


@dataclass(frozen=True, eq=False)
class Layer:
    """`shapes` is None for a plain table, and `crs` is None if the file does not say."""

    table: Table
    shapes: NDArray[Any] | None = None
    crs: Any = None


def read_layer(
    content: bytes, name: str, known: Known, choices: Choices, most: int = limits.MOST_FEATURES
) -> Layer:
    """A map may have at most `most` shapes. The `known` headings help to find a table's header."""
    file = unpack_preferring(
        _OF_MAPS, content, name, choices.sheet, choices.sheet_field, _MAP_FORMATS
    )
    if not _is_map(file):
        return Layer(table_in(file, known, choices))
    grid, shapes, crs = _features(file, choices, most)
    if len(shapes) == 0:
        raise InputError(tr("{name} holds no shapes.", name=name))
    table = Table(name, [*grid.headers], grid.columns, grid.lines, choices, "feature")
    table.notes += grid.notes
    return Layer(table, shapes, crs)


def _is_map(file: Opened) -> bool:
    head = file.member.head(file.name).replace(b"\0", b"")
    if file.format == "xml":
        return re.search(rb"<(\w+:)?(kml|Placemark)\b", head) is not None
    if file.format == "text":
        return b'"FeatureCollection"' in head[:200]
    return file.format in _MAP_FORMATS or (file.format == "json" and bool(_JSON_MAP.search(head)))


def _features(file: Opened, choices: Choices, most: int) -> Features:
    name, choose_layer = file.name, partial(_chosen, file, choices.sheet_field)
    if file.format == "sqlite":
        return gdal.read_geopackage(file.member, name, most, choose_layer)
    if file.format == "shapefile":
        members = members_of(file.read(), name)
        stems = [x.name[:-4] for x in members if x.name.lower().endswith(".shp")]
        titles = [PurePosixPath(stem).name for stem in stems]
        titles = titles if len({*titles}) == len(titles) else stems
        stem = stems[titles.index(choose_layer(titles))].lower()
        parts = {x.name[-3:].lower(): x for x in members if x.name[:-4].lower() == stem}
        return gdal.read_shapefile(parts, name, most, choices.encoding)
    limits.check_text(file.member.chunks(name), name, most)
    text = decode(file.read(), name, choices.encoding or _declared_encoding(file))
    if file.format == "xml":
        return read_kml(text, name, most, choose_layer, file.wish)
    return read_json_map(text, name, most, choose_layer)


def _declared_encoding(file: Opened) -> str | None:
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", file.member.head(file.name))
    encoding = gdal.code_page(declared[1]) if declared else None
    return None if encoding == "utf-8" else encoding


def _chosen(file: Opened, field: str, layers: list[str]) -> str:
    if not layers:
        raise InputError(tr("{file} holds no shapes.", file=file.name))
    if len(layers) == 1:
        return layers[0]
    return choose(layers, layers, layers, file.wish, file.name, tr("layers"), field)
