"""Split delimited text into cells, whatever its separator and encoding."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.opening.grids import Column, Grid, check_extent
from epidash.inputs.questions import Answer, Question
from epidash.inputs.text import as_utf8, encoding_of
from epidash.inputs.uploads import MEGABYTE
from epidash.messages import Message

LONGEST_LINE = 8 * MEGABYTE
MOST_BLANK_LINES = 1_000_000
SAMPLE_LINES = 60
_MOST_ODD_ROWS = 10_000
_LONG_COLUMN = 1_500_000
_END = "\x01"
"""A last line that no text holds. It goes missing if a quotation mark is left open."""
_NO_SEPARATOR = "\x02"
_QUOTED = re.compile(r'"[^"]*"')
_DATE_WITH_SPACES = re.compile(r"[\d/.-]{6,10} \d+:\d\d.*|\d\d? (de )?\w{3,} (de )?\d{4}")
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "gb18030", "big5", "cp932")

csv.field_size_limit(max(csv.field_size_limit(), 2 * LONGEST_LINE))


def text_grid(content: bytes, name: str, code_page: str | None) -> Grid:
    if (line := _first_line_over(content, LONGEST_LINE)) is not None:
        limit = LONGEST_LINE // MEGABYTE
        raise InputError(
            tr(
                "{name}, line {line}: it is longer than the limit of {limit} MB.",
                name=name,
                line=line,
                limit=limit,
            )
        )
    encoding = encoding_of(content, name, code_page)
    text = as_utf8(content, name, encoding)
    text = text.rstrip(b"\n") + b"\n" if text[-2:].count(b"\n") != 1 or text[-1:] != b"\n" else text
    notes = [] if code_page else guess_notes(text, encoding, name)
    count = text.count(b"\n")
    if count > max(MOST_BLANK_LINES, len(text) / 10) and _blank_lines(text) > MOST_BLANK_LINES:
        raise InputError(
            tr(
                "{name} has more than the limit of {most_blank_lines:,} blank lines.",
                name=name,
                most_blank_lines=MOST_BLANK_LINES,
            )
        )
    check_extent(count, 1, name)
    if declared := re.match(rb'"?sep=([^"\n\x80-\xff])"?[;,\t]*(?=\n)', text):
        text = text[declared.end() :]
    # A comment's commas and quotes must not count, but its line must.
    if b"#" in text or b"`" in text:
        text = re.sub(rb"\n(#(?=[ #]\D|\n).*|```\w*(?![^\n]))", b"\n", b"\n" + text)[1:]
    lines = _sample(text)
    separator = declared[1].decode() if declared else _separator(lines)
    check_extent(1, max(_widths(lines, separator), default=1), name)
    if separator == " ":
        text, separator = _without_padding(text, lines)
        lines = _sample(text)
    if b'"' in text and separator != " " and (padded := f"{separator} ".encode()) in text:
        text = re.sub(re.escape(padded) + rb' *"(?![",;\t|\n])', padded[:1] + b'"', text)
    widths = Counter(_widths(lines, separator))
    width = max(widths, key=lambda x: (widths[x], x), default=1)
    check_extent(count, width, name)
    columns = _split(text, separator, width, name)
    numbers = _line_numbers(columns, count, separator, name)
    for at, cells in enumerate(columns):
        columns[at] = _column(cells)
    pa.default_memory_pool().release_unused()
    shown = "" if separator == _NO_SEPARATOR else separator
    return Grid(columns, numbers, separator=shown, notes=tuple(notes))


def _blank_lines(text: bytes) -> int:
    """Roughly, and without those of a file that has one after every row."""
    return 3 * text.translate(None, b" ").count(b"\n\n\n")


def _column(cells: Any) -> Column:
    """Without padding. In a very long column whose cells repeat, each is kept once."""
    spread = None
    if len(cells) > _LONG_COLUMN and len(cells.slice(len(cells) // 2, 40_000).unique()) < 20_000:
        cells = cells.dictionary_encode()
        cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        cells, spread = cells.dictionary, cells.indices.to_numpy()
    elif isinstance(cells, pa.ChunkedArray):
        cells = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
    letters = np.frombuffer(cells.buffers()[2] or b"", np.int8)
    # As signed bytes, spaces and all that is beyond ASCII come first.
    if letters.min(initial=127) <= ord(" "):
        cells = pc.utf8_trim_whitespace(cells)
    return Column(cells, spread=spread)


def _first_line_over(content: bytes, longest: int) -> int | None:
    start = 0
    while start + longest < len(content):
        end = content.rfind(b"\n", start, start + longest)
        if end < 0 and (end := content.rfind(b"\r", start, start + longest)) < 0:
            return content.count(b"\n", 0, start) + 1
        start = end + 1
    return None


def guess_notes(text: bytes, encoding: str, name: str) -> list[Message]:
    """Western words have few accents in a row. Other scripts need many letters to be told apart."""
    if encoding.startswith("utf"):
        return []
    start = text[:1_000_000].decode(errors="ignore")
    odd = re.findall(r"[^\0-\x7f]{3,}" if encoding == "cp1252" else r"[^\0-\x7f]+", start)
    odd = [run for run in odd if run.strip("\u00a0…–—“”")]
    if odd and (encoding == "cp1252" or len({*"".join(odd)}) < 40):
        line = start.count("\n", 0, start.index(odd[0])) + 1
        raise Question(
            tr(
                "{name}, line {line}: the file is not Unicode, and its encoding is unclear. Save "
                'it as UTF-8, or set "encoding", such as to "gb18030".',
                name=name,
                line=line,
            ),
            [Answer("encoding", code_page) for code_page in _CODE_PAGES],
        )
    return [Message("encoding_guessed", file=name, encoding=encoding)]


def _sample(text: bytes) -> list[str]:
    """The first lines that hold anything, without what they have in quotes."""
    lines = itertools.islice(re.finditer(rb"\S[^\n]*", text), SAMPLE_LINES)
    starts = ((text.rfind(b"\n", 0, line.start()) + 1, line.end()) for line in lines)
    return [_QUOTED.sub('""', text[start:end].decode()) for start, end in starts]


def _widths(lines: Sequence[str], separator: str) -> list[int]:
    return [1 + len(x.split()[1:]) if separator == " " else x.count(separator) + 1 for x in lines]


def _separator(lines: Sequence[str]) -> str:
    """The mark that splits most lines into the same number of cells. Spaces, if none does."""

    def agreeing(mark: str) -> int:
        # Titles and notes can outnumber a short table's rows, but they hold few digits.
        widths = zip(_widths(rows, mark), rows, strict=True)
        return max(Counter(width for width, _ in widths if width > 1).values(), default=0)

    rows = [x for x in lines if len(x) > 300 or not re.search(r"([^\W\d]+[,.:]? ){5}", x)]
    rows = rows if 2 * len(rows) > len(lines) else list(lines)
    # A tie goes to the first, as decimal commas can split a file as evenly as its semicolons do.
    best = max("\t;|,", key=agreeing)
    return best if 3 * agreeing(best) >= max(1, len(rows)) else " "


def _without_padding(text: bytes, lines: Sequence[str]) -> tuple[bytes, str]:
    """For columns that are lined up with spaces, or for a single column."""
    single = sum(len(x.split()) == 1 or bool(_DATE_WITH_SPACES.fullmatch(x.strip())) for x in lines)
    if 2 * single > len(lines):
        return text, _NO_SEPARATOR
    text = re.sub(rb"[ \t]{2,}", b"\t", text)
    text = re.sub(rb"(?m)^[ \t]|[ \t]$", b"", text)
    wide = Counter("\t" in line for line in _sample(text))
    return (text, "\t") if wide[True] > wide[False] else (text.replace(b"\t", b" "), " ")


def _split(text: bytes, separator: str, width: int, name: str) -> list[Any]:
    """Arrow takes the lines of the usual width. It hands back the others, such as titles."""
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip" if len(odd) < _MOST_ODD_ROWS else "error"

    names = [str(at) for at in range(width)]
    plain = memoryview(text)
    if has_quotes := b'"' in text:
        text += (_END + separator * (width - 1)).encode()
    # Small blocks are the quickest, but one must hold any row.
    block = MEGABYTE * (1 + width // 200)
    block = 2 * block if _first_line_over(text, block) is None else 4 * LONGEST_LINE
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text or b"\n"),
            arrow_csv.ReadOptions(use_threads=False, block_size=block, column_names=names),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=has_quotes,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.string())
            ),
        )
    except pa.ArrowInvalid as error:
        if len(odd) >= _MOST_ODD_ROWS:
            return _split_ragged(plain, separator, name)
        raise InputError(tr("{name}: a quotation mark is never closed.", name=name)) from error
    count = len(table) + len(odd) - 1
    if has_quotes and (count in odd or table.column(0)[-1].as_py() != _END):
        raise InputError(
            tr(
                "{name}, line {count}: a quotation mark is never closed.",
                name=name,
                count=count + 1,
            )
        )
    columns = table.slice(0, len(table) - has_quotes).columns
    del table
    return _with_odd_rows(columns, odd, separator, name) if odd else columns


def _split_ragged(text: memoryview, separator: str, name: str) -> list[Any]:
    """pandas is slower than Arrow, but pads short lines itself."""
    codes = np.frombuffer(text, np.uint8)
    marks = codes[(codes == ord(separator)) | (codes == ord("\n"))]
    ends = np.flatnonzero(marks == ord("\n"))
    width = int(np.diff(ends, prepend=-1).max())
    check_extent(len(ends), width, name)
    try:
        table = pd.read_csv(
            io.BytesIO(text),
            sep=separator,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        raise InputError(tr("{name}: a quotation mark is never closed.", name=name)) from error
    return [pa.array(table.pop(at).to_numpy(), pa.string()) for at in range(width)]


def _with_odd_rows(columns: list[Any], odd: dict[int, str], separator: str, name: str) -> list[Any]:
    count = len(columns[0]) + len(odd)
    check_extent(count, max(_widths([_QUOTED.sub("", x) for x in odd.values()], separator)), name)
    rows = [next(csv.reader(io.StringIO(x), delimiter=separator), []) for x in odd.values()]
    width = max(len(columns), *map(len, rows))
    check_extent(count, width, name)
    is_odd = np.zeros(count, bool)
    is_odd[list(odd)] = True
    order = pa.array(np.argsort(np.argsort(is_odd, kind="stable")))
    columns += [pa.chunked_array([pa.repeat("", len(columns[0]))])] * (width - len(columns))
    for at, column in enumerate(columns):
        extra = pa.array([row[at] if at < len(row) else "" for row in rows], pa.string())
        columns[at] = pa.concat_arrays([*column.chunks, extra]).take(order)
    return columns


def _line_numbers(columns: list[Any], count: int, separator: str, name: str) -> NDArray[Any]:
    rows = np.arange(1, len(columns[0]) + 1, dtype=np.int32)
    if count <= len(rows):
        return rows
    breaks = sum(pc.count_substring(column, "\n").to_numpy() for column in columns)
    lines = rows + np.cumsum(breaks) - breaks
    # Two stray quotation marks would swallow the rows between them.
    for row in np.flatnonzero(breaks > 1)[:1000] if len(columns) > 1 else ():
        for cell in (column[row].as_py() for column in columns):
            inner = cell.split("\n")[1:-1]
            is_rows = all(x.count(separator) == len(columns) - 1 for x in inner)
            if inner and is_rows and all(re.search(r"\d", x) for x in inner):
                raise InputError(
                    tr(
                        "{name}, line {lines}: a quotation mark is never closed.",
                        name=name,
                        lines=lines[row],
                    )
                )
    return lines
