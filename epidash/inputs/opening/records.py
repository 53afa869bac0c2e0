"""Formats that name their own columns: JSON, Parquet and DBF."""

import json
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from epidash import settings
from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.opening.delimited import guess_notes
from epidash.inputs.opening.grids import MOST_SHEET_CELLS, Column, Grid, check_extent
from epidash.inputs.text import decode, encoding_of
from epidash.inputs.uploads import MEGABYTE, check_size

_DBF_CODE_PAGES = {0x01: "cp437", 0x02: "cp850", 0x24: "cp860", 0x37: "cp850", 0xC9: "cp1251"}


def _grid(headers: Sequence[Any], columns: list[Column], count: int, **others: Any) -> Grid:
    lines = np.arange(1, count + 1)
    return Grid(columns, lines, "record", headers=tuple(map(str, headers)), **others)


def json_grids(content: bytes, name: str, encoding: str | None) -> list[Grid]:
    """One for each list of records, wherever an API has wrapped it."""
    text = decode(content, name, encoding).strip()
    try:
        is_lines = text.startswith("{") and text.partition("\n")[0].rstrip().endswith("}")
        lines = text.split("\n") if is_lines else []
        document = [json.loads(x) for x in lines if x] if len(lines) > 1 else json.loads(text)
        grids = _json_tables(document, "", name)
    except json.JSONDecodeError as error:
        where = tr("line {lineno}, column {colno}", lineno=error.lineno, colno=error.colno)
        raise InputError(
            tr("{name}, {where}: not valid JSON ({msg}).", name=name, where=where, msg=error.msg)
        ) from error
    if not grids:
        raise InputError(
            tr('{name} holds no list of records, such as [{{"date": …, "cases": …}}].', name=name)
        )
    return grids


def _json_tables(value: Any, path: str, name: str) -> list[Grid]:
    if isinstance(value, list) and value and all(isinstance(x, dict) for x in value):
        records = [_flat(record) for record in value]
        headers = list(dict.fromkeys(key for record in records for key in record))
        check_extent(len(records), len(headers), name, MOST_SHEET_CELLS)
        columns = [Column.of(record.get(key) for record in records) for key in headers]
        return [_grid(headers, columns, len(records), sheet=path)]
    if isinstance(value, list) and value and all(isinstance(x, list) for x in value):
        check_extent(len(value), width := max(map(len, value)), name, MOST_SHEET_CELLS)
        columns = [Column.of(x[at] if at < len(x) else None for x in value) for at in range(width)]
        return [_grid((), columns, len(value), sheet=path)]
    if not isinstance(value, dict) or not value:
        return []
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return _json_tables([value["columns"], *value["data"]], path, name)
    parts = list(value.values())
    if len(parts) > 1 and all(_is_column(part, parts[0]) for part in parts):
        check_extent(len(parts[0]), len(parts), name, MOST_SHEET_CELLS)
        columns = [Column.of(x.values() if isinstance(x, dict) else x) for x in parts]
        return [_grid(list(value), columns, len(parts[0]), sheet=path)]
    inner = (_json_tables(x, f"{path}.{key}".lstrip("."), name) for key, x in value.items())
    return [grid for grids in inner for grid in grids]


def _is_column(part: Any, first: Any) -> bool:
    """Whether it is a list of plain values, or the same by row number, as long as the first."""
    if (
        type(part) is not type(first)
        or not isinstance(part, list | dict)
        or len(part) != len(first)
    ):
        return False
    if isinstance(part, dict) and not (list(part) == list(first) and all(map(str.isdigit, part))):
        return False
    values = part.values() if isinstance(part, dict) else part
    return not any(isinstance(x, list | dict) for x in values)


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            is_wrapper = key in ("attributes", "properties", "fields", "geometry")
            flat |= _flat(value, prefix if is_wrapper else f"{prefix}{key} ")
        else:
            flat[prefix + key] = value
    return flat


def parquet_grid(content: bytes, name: str) -> Grid:
    from pyarrow import parquet

    about = parquet.read_metadata(pa.BufferReader(content))
    check_extent(about.num_rows, about.num_columns, name)
    size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
    check_size(
        size, settings.UNPACKED_MB.value() * MEGABYTE, tr("{name}, once unpacked,", name=name)
    )
    # As a dictionary, a long text that every row repeats is held once.
    plain = [x.name for x in about.schema.to_arrow_schema() if not pa.types.is_nested(x.type)]
    file = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=plain)
    table = file.read(columns=plain, use_threads=False)
    table.validate(full=True)
    headers = ["" if x.startswith("__index_level_") else x for x in table.column_names]
    return _grid(headers, [_arrow_column(x.combine_chunks()) for x in table.columns], len(table))


def _arrow_column(cells: Any) -> Column:
    kind = cells.type
    if pa.types.is_dictionary(kind):
        values = cells.dictionary
        values = _arrow_column(pa.concat_arrays([values, pa.nulls(1, values.type)]))
        indices = cells.indices.cast(pa.int32()).fill_null(len(cells.dictionary))
        return values.spread_by(indices.to_numpy())
    if pa.types.is_timestamp(kind):
        cells = (pc.local_timestamp(cells) if kind.tz else cells).cast(pa.date32(), safe=False)
    if pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
        return Column.of(x and x.hex() for x in cells.to_pylist())
    texts = pc.utf8_trim_whitespace(cells.cast(pa.string()).fill_null(""))
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        exact = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
        return Column(texts, np.where(np.isfinite(exact), exact, np.nan))
    return Column(texts)


def dbf_grid(content: bytes, name: str, code_page: str | None) -> Grid:
    """dBASE records are text of fixed widths, so each column is a slice of one array."""
    count, start, length = struct.unpack_from("<IHH", content, 4)
    if start + count * length > len(content):
        raise InputError(
            tr(
                "{name} is cut short: it lacks some of its {count:,} records.",
                name=name,
                count=count,
            )
        )
    records = np.frombuffer(content, np.uint8, count * length, start).reshape(count, length)
    fields = []
    for at in range(32, start - 31, 32):
        if content[at] in (0x0D, 0):
            break
        fields.append(
            (content[at : at + 11].split(b"\0")[0], chr(content[at + 11]), content[at + 16])
        )
    check_extent(count, len(fields), name)
    if 1 + sum(width for *_, width in fields) > length:
        raise InputError(tr("{name} is a damaged DBF file. Export it again.", name=name))
    kept, offset, cells = np.flatnonzero(records[:, 0] != ord("*")), 1, []
    for _, kind, width in fields:
        block = np.ascontiguousarray(records[kept, offset : offset + width])
        cells.append(_dbf_cells(block, kind))
        offset += width
    words = b"\n".join(x for _, values in cells for x in values if not x.isascii())
    encoding = encoding_of(words, name, code_page or _DBF_CODE_PAGES.get(content[29]))
    notes = [] if code_page else guess_notes(words.decode(encoding).encode(), encoding, name)
    columns = []
    for (heading, kind, _), (codes, values) in zip(fields, cells, strict=True):
        if kind not in "CNDFLMI0":
            field = excerpt(heading.decode("latin-1"))
            raise InputError(
                tr(
                    "{name}: the type of the field {field} is not read. Save it as CSV.",
                    name=name,
                    field=field,
                )
            )
        texts = (x.replace(b"\0", b"").decode(encoding).strip() for x in values)
        columns.append(Column.of(_dbf_value(x, kind) for x in texts).spread_by(codes))
    headers = [heading.decode(encoding, "replace") for heading, *_ in fields]
    return _grid(headers, columns, len(kept), notes=tuple(notes))._replace(lines=kept + 1)


def _dbf_cells(block: Any, kind: str) -> tuple[Any, list[bytes]]:
    """Each record's index into the field's distinct values."""
    if kind == "I":
        cells = pa.array(block.view("<i4").ravel()).cast(pa.string()).cast(pa.binary())
    else:
        kind_of_array = pa.binary(block.shape[1])
        cells = pa.Array.from_buffers(kind_of_array, len(block), [None, pa.py_buffer(block)])
    encoded = cells.dictionary_encode()
    return encoded.indices.to_numpy(), encoded.dictionary.to_pylist()


def _dbf_value(text: str, kind: str) -> Any:
    if kind == "D":
        return f"{text[:4]}-{text[4:6]}-{text[6:]}" if text.strip("0") else ""
    if kind in "NF" and "." in text.strip(".") and text.lstrip("-").replace(".", "", 1).isdecimal():
        return float(text)
    return text.strip("*") if kind in "NF" else text
