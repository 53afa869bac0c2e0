"""The rows of a graph's file. Unlike a table's, they may differ in length and hold any comment."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epidash.errors import InputError
from epidash.i18n import fill, tr
from epidash.messages import Message

SAMPLE_LINES = 200
LONGEST_LINE = 1_000_000
BLANK = 0
"""The code of an empty cell, and of one past the end of its row."""
EXAMPLE = tr("Each line should name two vertices, such as “0 1” or “Ana,Bia”.")
ERROR_CELL = re.compile(r"#(N/A|(REF|DIV/0|VALUE|NAME|NUM|NULL)[!?])")
_IDLE_LINE = re.compile(rf'[\s,;|"]*($|%|sep=|```|~~~|//|(?!{ERROR_CELL.pattern})#)')
_HASHED_NAME = re.compile(r'\s*"?#[^\s#]')
_TUPLE = re.compile(r"(?<![^\s,;|])\((?:[^()]|\([^()]*\))*,(?:[^()]|\([^()]*\))*\)(?![^\s,;|])")
_ARROW = re.compile(r"\s?(?:<?--?>|--|→|↔)\s?|\s[-–—]\s")
_RULE = re.compile(r"[\s|:]*-{3}[-\s|:]*")
_KEPT_MARKS = str.maketrans(dict(zip(" ,", "\x01\x02", strict=True)))
_RESTORED_MARKS = {ord(kept): mark for mark, kept in _KEPT_MARKS.items()}

Line = tuple[int, str]


@dataclass(frozen=True, eq=False)
class Rows:
    """Each cell is a code, its index in `labels`. Row i has `widths[i]` of them from `starts[i]`.

    `lines` numbers the rows as the user sees them, and `word` is what the user calls one.
    """

    name: str
    labels: NDArray[Any]
    codes: NDArray[Any]
    starts: NDArray[Any]
    widths: NDArray[Any]
    lines: NDArray[Any]
    word: str
    separator: str | None

    @classmethod
    def of(
        cls, rows: Iterable[tuple[int, Sequence[str]]], name: str, word: str, separator: str | None
    ) -> Self:
        cells, widths, lines = [""], [], []
        for line, row in rows:
            cells += row
            widths.append(len(row))
            lines.append(line)
        codes, labels = pd.factorize(np.array(cells, object))
        sizes = np.array(widths, int)
        starts = 1 + sizes.cumsum() - sizes
        return cls(name, labels, codes, starts, sizes, np.array(lines, int), word, separator)

    def with_numbers(self, numbers: NDArray[np.int64], first_line: int) -> Self:
        """With more rows, which hold only whole numbers and are on lines that follow each other."""
        codes, distinct = pd.factorize(numbers.ravel())
        texts = np.array([*self.labels, *map(str, distinct.tolist())], object)
        renumbered, labels = pd.factorize(texts)
        (count, width), rows = numbers.shape, np.arange(len(numbers))
        return replace(
            self,
            labels=labels,
            codes=np.concatenate([self.codes, renumbered[len(self.labels) :][codes]]),
            starts=np.concatenate([self.starts, len(self.codes) + width * rows]),
            widths=np.concatenate([self.widths, np.full(count, width)]),
            lines=np.concatenate([self.lines, first_line + rows]),
        )

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Any) -> Self:
        parts = {"starts": self.starts, "widths": self.widths, "lines": self.lines}
        return replace(self, **{name: part[rows] for name, part in parts.items()})

    def row(self, at: int) -> list[str]:
        return self.labels[self.codes[self.starts[at] : self.starts[at] + self.widths[at]]].tolist()

    def columns(self, columns: Sequence[int]) -> NDArray[Any]:
        """The codes in these columns, for every row."""
        at = np.array(columns, int)
        return self.codes[np.where(at < self.widths[:, None], self.starts[:, None] + at, BLANK)]

    def named(self) -> Message:
        """For a note."""
        return Message("rows", word=self.word, numbers=self.lines[:8], count=len(self))

    def where(self, row: int, column: int | None = None) -> str:
        line = fill("{name}, {word} {lines}", name=self.name, word=self.word, lines=self.lines[row])
        return (
            line if column is None else tr("{line}, column {column}", line=line, column=column + 1)
        )


class Lines(NamedTuple):
    """A text's numbered lines. `hashed` ones start like “#12”, and may be comments or edges."""

    plain: list[Line]
    hashed: list[Line]
    comments: list[Line]


def sorted_lines(text: str, name: str) -> Lines:
    lines = Lines([], [], [])
    for number, line in enumerate(text.split("\n"), start=1):
        if not line:
            continue
        if len(line) > LONGEST_LINE:
            raise InputError(
                tr(
                    "{name}, line {number}: over {longest_line:,} characters. {example}",
                    name=name,
                    number=number,
                    longest_line=LONGEST_LINE,
                    example=EXAMPLE,
                )
            )
        if line[:1].isalnum() and not line.startswith("sep="):
            lines.plain.append((number, line))
        elif not _IDLE_LINE.match(line):
            if not _RULE.fullmatch(line):
                lines.plain.append((number, line))
        elif _HASHED_NAME.match(line):
            lines.hashed.append((number, line))
        elif number <= SAMPLE_LINES and line.strip():
            lines.comments.append((number, line))
    return lines


def separator_of(lines: Sequence[Line]) -> str | None:
    """The mark that splits most lines: "->" for any arrow or dash, and None for white space."""
    sample = (_without_asides(line[:2000]) for _, line in lines[-SAMPLE_LINES:])
    bare = [re.sub(r'"[^"]*"', "x", line).strip(" \t") for line in sample]
    if all(re.fullmatch(r"\d+ +\d+( +[\d,]+)+", line) for line in bare[1:] or bare):
        return None  # Any commas are in the weights.
    for mark in "\t;|,":
        if sum(mark in line.rstrip(";") for line in bare) > len(bare) / 2:
            return mark
    if sum(len(_ARROW.findall(line)) == 1 for line in bare) > 0.9 * len(bare):
        return "->"
    # A spreadsheet that saves one column can end each line with a separator.
    return (
        ";"
        if sum(line.endswith(";") and " " not in line for line in bare) > len(bare) / 2
        else None
    )


def split(
    lines: Iterable[Line], separator: str | None, name: str
) -> Iterator[tuple[int, list[str]]]:
    odd = re.compile(r'[#{("]' if separator is None else r'[#{("]|[^\S\t]').search
    for number, line in lines:
        if separator == "->":
            cells = [_tidy(x).strip('"') for x in _ARROW.split(_without_asides(line).rstrip("; "))]
        elif odd(line):
            cells = _split_with_care(
                line, separator, tr("{name}, line {number}", name=name, number=number)
            )
        else:
            cells = line.split(separator)
            if separator and separator != "\t" and "\t" in line:
                cells = list(map(_tidy, cells))
        while cells and not cells[-1]:
            cells.pop()
        yield number, cells


def _split_with_care(line: str, separator: str | None, where: str) -> list[str]:
    line = _without_asides(line)
    if '"' in line:
        try:
            reader = csv.reader(
                [line.strip(" ")], delimiter=separator or " ", skipinitialspace=True
            )
            cells = next(reader)
        except csv.Error as error:
            raise InputError(
                fill("{where}: {error}. {example}", where=where, error=error, example=EXAMPLE)
            ) from error
    else:
        # A line typed with spaces may sit among lines with tabs.
        cells = line.split(None if separator == "\t" and "\t" not in line else separator)
    return list(map(_tidy, cells))


def _without_asides(line: str) -> str:
    """Without a comment or NetworkX's attributes, and with a vertex such as (0, 1) in one piece."""
    if 0 <= (start := line.find("{")) < (end := line.rfind("}")):
        weighted = re.search(
            r"""['"]weight['"]: (?!1(?:\.0)?[,}])(?:np\.\w+\()?([^\s,;|)}]*)""", line
        )
        # A vertex may have braces of its own, as an identifier from Windows does.
        if ":" in line[start:end] or start + 1 == end:
            kept = "weight=" + weighted[1].strip("'\"") if weighted else ""
            line = f"{line[:start]}{{{kept}}}{line[end + 1 :]}"
    if "#" in line and (comment := re.search(r"\s#\s", line[line.rfind('"') + 1 :])):
        line = line[: line.rfind('"') + 1 + comment.start()]
    if "(" in line and len(line) < 2000:
        line = _TUPLE.sub(lambda found: found[0].translate(_KEPT_MARKS), line)
    return line


def _tidy(cell: str) -> str:
    return " ".join(cell.translate(_RESTORED_MARKS).replace("\u200b", "").split())
