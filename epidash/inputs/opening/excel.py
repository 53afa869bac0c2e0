"""The sheets of an Excel workbook, new or old."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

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

MOST_SHEET_ROWS = 1_048_576
_STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_STYLED_BLANK = re.compile(rb'<(?:\w+:)?c r="[^<>]*(?:/>|></(?:\w+:)?c>)')
_FORMULA = re.compile(
    rb"<((?:\w+:)?)c\b([^<>]*)>\s*<\1f\b[^<>]*(?:/>|>[^<]*</\1f>)\s*"
    rb"(?:<\1v\s*/>|<\1v>([^<]*)</\1v>)?\s*</\1c>"
)


def new_sheets(content: bytes, name: str) -> Iterator[Grid]:
    import openpyxl
    from openpyxl.utils.datetime import MAC_EPOCH

    plain, merges = _prepared(content, name)
    book = openpyxl.load_workbook(plain, read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            # Some programs write a wrong size, which would cut the rows short.
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(values_only=True), start=1)
            grid = sheet_grid(sheet.title, rows, name, merges.get(sheet._worksheet_path, ()))
            yield grid._replace(from_1904=book.epoch == MAC_EPOCH)


def _prepared(content: bytes, name: str) -> tuple[io.BytesIO, dict[str, list[Merge]]]:
    """The workbook within its limits and in the form that openpyxl reads, and its merged cells."""
    archive, plain, merges = archives.open_zip(content, name), io.BytesIO(), {}
    recalculates = b"fullCalcOnLoad" in archives.read_member(archive, "xl/workbook.xml", name)
    with zipfile.ZipFile(plain, "w") as copy:
        for part in dict.fromkeys(x for x in archive.namelist() if x.endswith((".xml", ".rels"))):
            xml = archives.read_member(archive, part, name)
            if b"<!ENTITY" in xml:
                raise InputError(tr("{name} defines XML entities, as no workbook does.", name=name))
            for strict, usual in _STRICT_NAMES.items():
                xml = xml.replace(strict, usual)
            if re.search(rb"<(\w+:)?worksheet\b", xml[:2000]):
                xml = _STYLED_BLANK.sub(b"", xml)
                _check_sheet(xml, name)
                xml, merges[part] = _with_formulas_marked(xml, recalculates), _merges(xml)
            copy.writestr(part, xml)
    return plain, merges


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_sheet(xml: bytes, name: str) -> None:
    far = re.findall(rb'row [^<>]*?\br=["\']([^"\']{7,})', xml)
    if any(float(number) > MOST_SHEET_ROWS for number in far):
        raise InputError(
            tr(
                "{name} has a row numbered past the limit of {most_sheet_rows:,}.",
                name=name,
                most_sheet_rows=MOST_SHEET_ROWS,
            )
        )
    letters = {match[1] for match in re.finditer(rb' r=["\']([A-Z]{2,})\d', xml)}
    width = max(map(_column_number, letters), default=1)
    check_extent(xml.count(b"row>"), width, name, MOST_SHEET_CELLS)


def _with_formulas_marked(xml: bytes, recalculates: bool) -> bytes:
    """A program that writes formulas without computing them leaves no value, or 0 for every one."""
    if not re.search(rb"[<:]f[ />]", xml):
        return xml
    all_zero = recalculates and all(x[3] == b"0" for x in _FORMULA.finditer(xml))

    def marked(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, value = cell.groups()
        if not all_zero and (value or b't="str"' in attributes):
            return cell[0]
        attributes = re.sub(rb' t="\w*"', b"", attributes)
        parts = prefix, attributes, prefix, UNCALCULATED.encode(), prefix, prefix
        return b'<%bc%b t="e"><%bv>%b</%bv></%bc>' % parts

    return _FORMULA.sub(marked, xml)


def _merges(xml: bytes) -> list[Merge]:
    ranges = re.findall(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})"', xml)
    return [Merge(_column_number(x) - 1, int(first), int(last)) for x, first, last in ranges]


def old_sheets(content: bytes, name: str) -> Iterator[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        if not sheet.visibility:
            rows = ([value(cell) for cell in row] for row in sheet.get_rows())
            merges = [Merge(left, top + 1, end) for top, end, left, _ in sheet.merged_cells]
            grid = sheet_grid(sheet.name, enumerate(rows, start=1), name, merges)
            yield grid._replace(from_1904=bool(book.datemode))
