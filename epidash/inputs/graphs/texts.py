"""Turn the text of an edge list or a matrix into rows, heeding what its comments say of it."""

import io
import re

import numpy as np
from numpy.typing import NDArray

from epidash.errors import excerpt
from epidash.i18n import tr
from epidash.inputs.graphs import headings
from epidash.inputs.graphs.doubts import Reading
from epidash.inputs.graphs.rows import (
    SAMPLE_LINES,
    Line,
    Lines,
    Rows,
    separator_of,
    sorted_lines,
    split,
)
from epidash.inputs.questions import ask
from epidash.messages import Message

_READ_WITH_CARE = 1000
_FENCE = re.compile(r"(?m)^(?:```|~~~)\w*[ \t]*$")
_PAIR = r"\([^(),\n]+,[^()\n]+\)"
_ONLY_PAIRS = re.compile(rf"\s*(\[\s*{_PAIR}(,\s*{_PAIR})*|{_PAIR}(,?\n{_PAIR})+)")
"""Edges as Python prints them: a list of pairs, or a pair on each line."""
_DIMACS = re.compile(r"(?m)^p\s+[a-z]+\s+\d+\s+\d+\s*$")
_NEIGHBOURS = re.compile(r"\s*[^\s:,;]+\s?:(\s.*|$)")


def text_rows(text: str, reading: Reading) -> tuple[Rows, list[str]]:
    """The rows, and the cells of the last comment above them, which may be their header."""
    *start, rest = text.split("\n", _READ_WITH_CARE)
    if len(start) == _READ_WITH_CARE and (numbers := _only_numbers(rest, start[-1])) is not None:
        rows, commented = _any_rows("\n".join(start), reading)
        return rows.with_numbers(numbers, _READ_WITH_CARE + 1), commented
    del rest
    return _any_rows(text, reading)


def _only_numbers(text: str, line_before: str) -> NDArray[np.int64] | None:
    """The usual long list has nothing else past its start, and NumPy reads that far faster."""
    form = re.fullmatch(r"[0-9]+([ \t,;|])[0-9]+(\1[0-9]+)*", line_before)
    content = text.rstrip("\n").encode()
    if not form or not content or content.translate(None, f"0123456789\n{form[1]}".encode()):
        return None
    try:
        numbers = np.loadtxt(io.BytesIO(content), np.int64, delimiter=form[1], ndmin=2)
    except ValueError:
        return None
    return numbers if len(numbers) == content.count(b"\n") + 1 else None


def _any_rows(text: str, reading: Reading) -> tuple[Rows, list[str]]:
    name = reading.name
    if len(parts := _FENCE.split(text, 3)) == 3:
        text = "\n" * parts[0].count("\n") + parts[1]  # What is around a code block is prose.
    if _ONLY_PAIRS.fullmatch(text[:100_000].rpartition(")")[0] + ")"):
        text = re.sub(r"[][()']", "", re.sub(r"\),[ \t]*\n?", "\n", text))
    if _DIMACS.search(text[:20_000]):
        # Each edge follows the letter e or a, and any other letter starts a remark.
        text = re.sub(r"(?m)^(?:[ea][ \t]+|[cnp]\b.*)", "", text)
    lines = sorted_lines(text, name)
    if any(re.match(r'(?i)"?%\s*bip\b', line) for _, line in lines.comments):
        reading.suppose(modes="two")  # KONECT numbers each kind of vertex from 1.
    plain = lines.plain
    if all(re.fullmatch(r'"[^"]*"', line) for _, line in plain):
        plain = [(number, line[1:-1]) for number, line in plain]  # Saved from a sheet's one column.
    if len(plain) > 1 and all(_NEIGHBOURS.fullmatch(line) for _, line in plain[:SAMPLE_LINES]):
        reading.suppose(layout="adjacency_list")
        plain = [(number, re.sub(r"[:,;\[\]]", " ", line)) for number, line in plain]
    elif any(line.startswith("# GMT ") for _, line in lines.comments):
        reading.suppose(layout="adjacency_list")  # NetworkX dates only its adjacency lists.
    separator = separator_of(plain or lines.hashed)
    if hashed := _hashed_edges(lines, separator, reading):
        plain = sorted([*plain, *hashed])
    first = plain[0][0] if plain else 0
    above = sorted(x for x in (*lines.comments, *lines.hashed) if x[0] < first)[-1:]
    comment = [(number, line.lstrip("#% ").replace('"', "")) for number, line in above]
    commented = [cell for _, cells in split(comment, separator, name) for cell in cells]
    return Rows.of(split(plain, separator, name), name, tr("line"), separator), commented


def _hashed_edges(lines: Lines, separator: str | None, reading: Reading) -> list[Line]:
    """The lines that start with # because a vertex's name does, as “#12” or a hashtag."""
    wish, name = reading.choices.hash_lines, reading.name
    if wish != "auto" or not lines.hashed:
        return lines.hashed if wish == "edges" else []
    plain = [cells for _, cells in split(lines.plain[:100_000], separator, name)]
    widths, names = {*map(len, plain)}, {cell for cells in plain for cell in cells}
    shaped = {
        number: cells
        for number, cells in split(lines.hashed, separator, name)
        if len(cells) > 1
        and (len(cells) in widths or not plain)
        and not headings.end_columns(cells)
    }
    seconds = [cells[1] for cells in (*plain, *shaped.values()) if len(cells) > 1]
    if any(re.match(r"#\w", cell) for cell in seconds):
        kept = [line for line in lines.hashed if line[0] in shaped]
        if kept:
            reading.note("hashed_names", count=len(kept))
        return kept
    doubtful = [
        number
        for number, cells in shaped.items()
        if cells[1] in names or cells[0][1:] in names or cells[0][1:].isdigit() or not plain
    ]
    if doubtful:
        problem = tr(
            "{name}, line {doubtful}: it starts with #, so it could be a comment, or an edge of a "
            "vertex called {shaped}.",
            name=name,
            doubtful=doubtful[0],
            shaped=excerpt(shaped[doubtful[0]][0]),
        )
        reading.doubt(ask(problem, "hash_lines", ("edges", "comments")))
    elif shaped:
        where = Message("rows", word=tr("line"), numbers=[*shaped][:8], count=len(shaped))
        reading.note("read_as_comments", where=where)
    return []
