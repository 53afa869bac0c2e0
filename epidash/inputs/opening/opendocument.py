"""The sheets of an OpenDocument workbook, whose repeated rows and cells are counted, not built."""

import io
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.opening import archives
from epidash.inputs.opening.grids import (
    MOST_SHEET_CELLS,
    UNCALCULATED,
    Grid,
    Merge,
    check_extent,
    sheet_grid,
)

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)


def sheets(content: bytes, name: str) -> Iterator[Grid]:
    xml = archives.read_member(archives.open_zip(content, name), "content.xml", name)
    if b"<!ENTITY" in xml:
        raise InputError(tr("{name} defines XML entities, as no workbook does.", name=name))
    rows: list[tuple[int, list[Any]]] = []
    merges: list[Merge] = []
    line, width, from_1904, hidden = 1, 0, False, set()
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{_TABLE}table-row":
            repeats = _count(element, "rows-repeated")
            if cells := _cells(element, line, merges, name):
                width = max(width, len(cells))
                check_extent(len(rows) + repeats, width, name, MOST_SHEET_CELLS)
                rows += [(line + offset, cells) for offset in range(repeats)]
            line += repeats
            element.clear()
        elif element.tag == f"{_TABLE}null-date":
            from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
        elif any(child.get(f"{_TABLE}display") == "false" for child in element):
            hidden |= {value for key, value in element.items() if key.endswith("}name")}
        elif element.tag == f"{_TABLE}table":
            if element.get(f"{_TABLE}style-name") not in hidden:
                grid = sheet_grid(element.get(f"{_TABLE}name", ""), rows, name, merges)
                yield grid._replace(from_1904=from_1904)
            rows, merges, line, width = [], [], 1, 0


def _count(element: Element, what: str) -> int:
    return min(max(1, int(element.get(f"{_TABLE}number-{what}", 1))), 10**9)


def _cells(row: Element, line: int, merges: list[Merge], name: str) -> list[Any]:
    cells: list[Any] = []
    column = 0
    for cell in row:
        repeats = _count(cell, "columns-repeated")
        if (value := _value(cell)) != "":
            check_extent(1, column + repeats, name)
            cells += [""] * (column - len(cells)) + [value] * repeats
            if (span := _count(cell, "rows-spanned")) > 1:
                merges.append(Merge(column, line, line + span - 1))
        column += repeats
    return cells


def _value(cell: Element) -> Any:
    if (number := cell.get(f"{_OFFICE}value")) is not None:
        return float(number)
    if date := cell.get(f"{_OFFICE}date-value"):
        return date[:10]
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    paragraphs = ["".join(x.itertext()) for x in cell.findall(f"{_TEXT}p")]
    if cell.get(f"{_TABLE}formula") and not paragraphs:
        return UNCALCULATED
    return " ".join(paragraphs) or cell.get(f"{_OFFICE}string-value", "")
