"""KML, as Google Earth, My Maps, QGIS and ArcGIS save it. Links to other files are not followed."""

import html
import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from numpy.typing import NDArray

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.maps import limits
from epidash.inputs.maps.features import Features, attribute_grid
from epidash.inputs.markup import parse_xml
from epidash.messages import Message

LONGEST_DESCRIPTION = 20_000
_SHAPES = ("Polygon", "Point", "LineString")


def read_kml(
    text: str, name: str, most: int, choose_layer: Callable[[list[str]], str], layer: str | None
) -> Features:
    """All its folders are read as one, unless `layer` names one or they repeat each other."""
    limits.check_vertices(text.count(",") / 2, name)
    root = parse_xml(text, name)
    marks = list(root.iter("Placemark"))
    if not marks and root.find(".//NetworkLink") is not None:
        raise InputError(
            tr("{name} only links to a map elsewhere. Export the map's own data.", name=name)
        )
    folders: dict[str, list[Element]] = {}
    for at, folder in enumerate(x for x in root.iter() if x.find("Placemark") is not None):
        folders.setdefault(_title(folder) or str(at + 1), []).extend(folder.findall("Placemark"))
    notes = []
    if len(folders) > 1:
        if layer or _repeat_each_other(list(folders.values())):
            marks = folders[choose_layer(list(folders))]
        else:
            notes.append(Message("folders_joined", file=name, folders=list(folders)))
    limits.check_features(len(marks), name, most)
    grid = attribute_grid([_attributes(mark) for mark in marks], name)
    shapes = [
        _shape(mark, tr("{name}, placemark {at}", name=name, at=at + 1))
        for at, mark in enumerate(marks)
    ]
    return Features(grid._replace(notes=tuple(notes)), np.array(shapes, object))


def _title(element: Element) -> str:
    return (element.findtext("name") or "").strip()


def _repeat_each_other(folders: list[list[Element]]) -> bool:
    """Whether many names are in two folders, as with outlines and their labels."""
    names = [{*map(_title, marks)} - {""} for marks in folders]
    return sum(map(len, names)) > 1.3 * len(set().union(*names))


def _attributes(mark: Element) -> dict[str, str]:
    stated = {x.get("name", ""): x.findtext("value") or "" for x in mark.iter("Data")}
    stated |= {x.get("name", ""): x.text or "" for x in mark.iter("SimpleData")}
    found = stated or dict(_described((mark.findtext("description") or "")[:LONGEST_DESCRIPTION]))
    if when := mark.findtext("TimeStamp/when") or mark.findtext("TimeSpan/begin"):
        found = {"date": when} | found
    if _title(mark) and "name" not in map(str.lower, found):
        found = {"name": _title(mark)} | found
    return {key: value.strip() for key, value in found.items()}


def _described(description: str) -> Iterator[tuple[str, str]]:
    """ArcGIS puts attributes in a table of two columns, and people type “population: 500”."""
    text = re.sub(r"\s+", " ", description) if "<td" in description.lower() else description
    text = re.sub(r"(?i)</t[dh]>\s*<td[^<>]*>", "\t", text)
    text = re.sub(r"(?i)<(br|/tr|/p|/li|/div)\b[^<>]*>", "\n", text)
    for line in html.unescape(re.sub(r"<[^<>]*>", "", text)).split("\n"):
        key, *value = re.split(r"[\t:=]", line.strip(), maxsplit=1)
        if value and key.strip():
            yield key.strip(), value[0].lstrip("\t ")


def _shape(mark: Element, where: str) -> Any:
    """An outline often comes with a point for its label. The outline is the shape."""
    try:
        for kind in _SHAPES:
            if parts := [_part(element) for element in mark.iter(kind)]:
                if len(parts) == 1:
                    return parts[0]
                return (shapely.MultiPolygon if kind == "Polygon" else shapely.union_all)(parts)
    except (ValueError, IndexError, shapely.errors.ShapelyError) as error:
        raise InputError(
            tr("{where}: its coordinates are not like “-43.9,-19.9 -43.8,-19.9”.", where=where)
        ) from error
    return None


def _part(element: Element) -> Any:
    if element.tag == "Polygon":
        outer, holes = (
            [_positions(ring) for ring in element.findall(f"{side}BoundaryIs//coordinates")]
            for side in ("outer", "inner")
        )
        return shapely.Polygon(outer[0], holes)
    positions = _positions(element.findall("coordinates")[0])
    return shapely.Point(positions[0]) if element.tag == "Point" else shapely.LineString(positions)


def _positions(coordinates: Element) -> NDArray[np.float64]:
    text = " ".join((coordinates.text or "").split()).replace(", ", ",").replace(" ,", ",")
    positions = [position.split(",") for position in text.split()]
    # More than three numbers can only come of decimal commas.
    if any(not 2 <= len(position) <= 3 for position in positions):
        raise ValueError(text[:40])
    return np.array([position[:2] for position in positions], float)
