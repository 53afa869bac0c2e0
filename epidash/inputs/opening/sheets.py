"""The grids of cells in a file of any format that holds tables."""

import warnings
from collections.abc import Iterable

from epidash.errors import InputError
from epidash.i18n import fill, tr
from epidash.inputs.opening import archives, delimited, excel, opendocument, records, web_pages
from epidash.inputs.opening.archives import Opened
from epidash.inputs.opening.formats import Format
from epidash.inputs.opening.grids import Grid

TABLE_FORMATS: tuple[Format, ...] = ("text", "xlsx", "xls", "ods", "parquet", "dbf", "json", "html")
_ADVICE = {
    "dbc": tr("is compressed in DATASUS's own way. Expand it to DBF with TabWin, and give that."),
    "pdf": tr("is a PDF, which holds no table that can be read safely. Look for a CSV of it."),
    "shp": tr("is one part of a shapefile. Zip it with its .dbf, .shx and .prj."),
    "xml": tr("looks like HTML, XML or JSON, not a table. Save it as CSV or XLSX."),
}


def read_grids(file: Opened, code_page: str | None = None) -> list[Grid]:
    """One grid for most files, and one for each visible sheet of a workbook that has any cell."""
    if file.format not in (*TABLE_FORMATS, "shapefile"):
        advice = _ADVICE.get(file.format, tr("holds no table that can be read. Save it as CSV."))
        raise InputError(fill("{file} {advice}", file=file.name, advice=advice))
    if file.format == "text":
        return [delimited.text_grid(file.read(), file.name, code_page)]
    try:
        with warnings.catch_warnings(action="ignore"):
            return [grid for grid in _grids(file, code_page) if grid.columns and len(grid.lines)]
    except (InputError, MemoryError):
        raise
    # These readers raise whatever their XML and binary parsers happen to meet.
    except Exception as error:
        problem = tr(
            "is a damaged or locked {format} file. Save it again.", format=file.format.upper()
        )
        raise InputError(fill("{file} {problem}", file=file.name, problem=problem)) from error


def _grids(file: Opened, code_page: str | None) -> Iterable[Grid]:
    content, name = file.read(), file.name
    match file.format:
        case "xlsx":
            return excel.new_sheets(content, name)
        case "xls":
            return excel.old_sheets(content, name)
        case "ods":
            return opendocument.sheets(content, name)
        case "parquet":
            return [records.parquet_grid(content, name)]
        case "dbf":
            return [records.dbf_grid(content, name, code_page)]
        case "json":
            return records.json_grids(content, name, code_page)
        case "html":
            return web_pages.tables(content, name, code_page)
    parts = [x for x in archives.members_of(content, name) if x.name.lower().endswith(".dbf")]
    return [records.dbf_grid(x.read(name), name, code_page)._replace(sheet=x.name) for x in parts]
