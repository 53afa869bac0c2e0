"""The rows under a header, and their cells as labels, numbers and days."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import fill, tr
from epidash.inputs.opening.grids import UNCALCULATED, Column
from epidash.inputs.questions import Answer, Question
from epidash.inputs.tables import date_columns, numerals
from epidash.inputs.tables.labels import DASHES, MISSING, Holds, key, kind_of, text_of
from epidash.inputs.tables.numerals import COMMA, POINT
from epidash.messages import Message

SAMPLE_ROWS = 300
Refusal = Callable[[int, str], InputError]


class Choices(NamedTuple):
    """What a user can settle where a file is ambiguous. `sheet_field` is where `sheet` is set."""

    decimal: Literal["auto", "point", "comma"] = "auto"
    date_order: Literal["auto", "day_first", "month_first"] = "auto"
    encoding: str | None = None
    sheet: str | None = None
    sheet_field: str = "sheet"


class LeftOut(NamedTuple):
    """A row of the file that holds no data. `kind` is title, header, units, total or footnote."""

    line: int
    kind: str
    texts: tuple[str, ...]


@dataclass(eq=False)
class Table:
    """The rows under a header. `notes` grows as columns are read.

    `rows` says, in rising order, which cells of the `columns` they are. `lines` numbers them as
    the user sees them, and `row_word` is what the user calls one.
    """

    name: str
    headers: list[str]
    columns: Sequence[Column]
    lines: NDArray[Any]
    choices: Choices
    row_word: str = tr("line")
    separator: str = ""
    notes: list[Message] = field(default_factory=list)
    rows: NDArray[Any] = field(default_factory=lambda: np.arange(0))
    header_line: int = 0
    left_out: tuple[LeftOut, ...] = ()
    from_1904: bool = False
    melted: tuple[int, ...] = ()
    """The file's columns whose cells, one after another, make the last column, if it was wide."""
    unused: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The `rows` that `without` has taken away, by the kind of reason."""

    def __post_init__(self) -> None:
        if len(self.rows) != len(self.lines):
            self.rows = np.arange(len(self.lines))

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def lines_at_each_time(self) -> int:
        """For a melted table in which every line still has every time. Otherwise it is 0."""
        if not self.melted or len(self) % len(self.melted):
            return 0
        step, whole = len(self) // len(self.melted), len(self.columns[-1].texts) // len(self.melted)
        if step == whole:
            return step
        rows = self.rows.reshape(-1, step)
        return step * bool((rows - rows[0] == whole * np.arange(len(rows))[:, None]).all())

    @property
    def titles(self) -> list[str]:
        """The text of the rows above the header, which may give a unit."""
        return [" ".join(x.texts).strip() for x in self.left_out if x.kind == "title"]

    @cached_property
    def cells(self) -> NDArray[Any]:
        """Every cell's text, as rows × columns. A large table is better read by the column."""
        cells = np.empty((len(self), len(self.columns)), object)
        for at, column in enumerate(self.columns):
            codes, texts = column.encoded(self.rows)
            cells[:, at] = np.array(texts.to_pylist(), object)[codes]
        return cells

    def with_rows(self, kept: NDArray[Any] | slice) -> Self:
        """By a mask, a slice or rising positions. Its notes start as a copy of these."""
        if isinstance(kept, np.ndarray) and kept.dtype == bool and kept.all():
            kept = slice(None)
        return replace(self, rows=self.rows[kept], lines=self.lines[kept], notes=[*self.notes])

    def without(self, lost: NDArray[np.bool_], kind: str) -> Self:
        """As `with_rows`, and remembers why, so that a preview can show it."""
        table = self.with_rows(~lost)
        if len(table) < len(self):
            before = self.unused.get(kind, self.rows[:0])
            table.unused = {**self.unused, kind: np.append(before, self.rows[lost])}
        return table

    def with_column(self, heading: str, cells: Sequence[Any] | NDArray[Any]) -> Self:
        """With one more column, which has a cell for each of the rows."""
        spread = np.zeros(self.rows[-1] + 1, np.int32)
        spread[self.rows] = np.arange(len(self))
        columns = [*self.columns, Column.of(cells).spread_by(spread)]
        return replace(self, headers=[*self.headers, heading], columns=columns, notes=[*self.notes])

    def error(self, row: int, column: int, problem: str) -> InputError:
        line, name = self.lines[row], self.headers[column]
        if self.melted and column >= len(self.headers) - 2:
            line = line if column == len(self.headers) - 1 else self.header_line or line
            name = self.columns[-2].at(self.rows[[row]])[0].as_py()
            column = self.melted[self.rows[row] * len(self.melted) // len(self.columns[-1].texts)]
        heading = fill(" ({name})", name=name[:40]) if name else ""
        where = tr(
            "{row_word} {line}, column {column}{heading}",
            row_word=self.row_word,
            line=line,
            column=column + 1,
            heading=heading,
        )
        return InputError(
            fill("{name}, {where}: {problem}", name=self.name, where=where, problem=problem)
        )

    def rows_named(self, rows: NDArray[Any], most: int = 5) -> Message:
        """For a note: the lines of the rows at a mask or at positions."""
        lines = np.unique(self.lines[rows])
        return Message("rows", word=self.row_word, numbers=lines[:most], count=len(lines))

    def find(self, names: Sequence[str]) -> int | None:
        """The column with the first of these keys that any has."""
        keys = list(map(key, self.headers))
        for name in names:
            if keys.count(name) > 1:
                heading = excerpt(self.headers[keys.index(name)])
                raise InputError(
                    tr(
                        "{name} has two columns called {heading}. Rename one.",
                        name=self.name,
                        heading=heading,
                    )
                )
            if name in keys:
                return keys.index(name)
        return None

    def lacks(self, what: str, cure: str) -> InputError:
        found = listing([x for x in self.headers if x])
        return InputError(
            tr(
                "{name} has no column for {what}, among {found}. {cure}",
                name=self.name,
                what=what,
                found=found,
                cure=cure,
            )
        )

    def sample(self, column: int) -> list[str]:
        """The texts of some rows from all over the table, without those that lack a value."""
        if column not in self._samples:
            cells, rows = self.columns[column], self._sampled_rows
            texts = [
                x for x in map(text_of, cells.at(rows).to_pylist()) if x.lower() not in MISSING
            ]
            if len(texts) < 5 < len(self) - len(rows):
                rows = self.rows[cells.filled()[self.rows]][:SAMPLE_ROWS]
                texts = [text_of(x) for x in cells.at(rows).to_pylist()]
            self._samples[column] = [x for x in texts if x.lower() not in MISSING]
        return self._samples[column]

    @cached_property
    def _samples(self) -> dict[int, list[str]]:
        return {}

    @cached_property
    def _sampled_rows(self) -> NDArray[Any]:
        if len(self) <= SAMPLE_ROWS:
            return self.rows
        # Even steps could fall in with a table's own period, and meet one place or day alone.
        return self.rows[
            np.unique((np.arange(SAMPLE_ROWS) * 0.6180339887 % 1 * len(self)).astype(int))
        ]

    def holds(self, column: int) -> Holds:
        """What most of a column's cells are, from a sample."""
        if column not in self._kinds:
            texts = self.sample(column)
            kinds = [kind_of(text) for text in texts[:: 1 + len(texts) // 40]] or ["text"]
            self._kinds[column] = max(dict.fromkeys(kinds), key=kinds.count)
        return self._kinds[column]

    @cached_property
    def _kinds(self) -> dict[int, Holds]:
        return {}

    def distinct(self, column: int) -> tuple[NDArray[Any], list[str]]:
        """Each row's index into the column's distinct texts, and those texts."""
        codes, cells = self.columns[column].encoded(self.rows)
        return _tidied(codes, cells)

    def marked(self, column: int, texts: frozenset[str] = MISSING) -> NDArray[np.bool_]:
        """The rows that have one of these texts, in any case: by default, no value."""
        found = self.columns[column].among(texts)
        return found[self.rows] if found.any() else found[: len(self)]

    def labels(self, column: int, what: str) -> tuple[NDArray[Any], list[str]]:
        """As `distinct`, but none may be empty."""
        codes, texts = self.distinct(column)
        for code, text in enumerate(texts):
            if not text or re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", text):
                problem = (
                    date_columns.NO_VALUE
                    if text == UNCALCULATED
                    else tr("no {what} is given.", what=what)
                )
                raise self.error(int(np.argmax(codes == code)), column, problem)
        return codes, texts

    def numbers(
        self,
        columns: Sequence[int],
        kind: Literal["any", "count", "small"] = "any",
        missing: float | None = None,
        dash: float | None = None,
    ) -> NDArray[np.float64]:
        """Rows × `columns`, which share one decimal mark. Empty cells become `missing`, if given.

        A `count` is expected to be whole, and a `small` number never has a thousands mark. `dash`
        is the value of “-”, if it has one.
        """
        parts = [self.columns[column] for column in columns]
        if len(parts) == 1 and (digits := parts[0].whole_numbers(self.rows)) is not None:
            return digits[:, None]
        texts = pa.chunked_array([part.at(self.rows) for part in parts], pa.string())
        values = np.full(len(texts), np.nan)
        for at, part in enumerate(parts):
            if (exact := part.exact_at(self.rows)) is not None:
                values[at * len(self) : (at + 1) * len(self)] = exact
        typed = np.count_nonzero(~np.isnan(values))
        _cast(texts, pc.ascii_is_decimal(texts), values)
        if len(rest := np.flatnonzero(np.isnan(values))):

            def refuse(index: int, problem: str) -> InputError:
                column, row = divmod(int(rest[index]), len(self))
                return self.error(row, columns[column], problem)

            whole = values[~np.isnan(values)] if len(values) - len(rest) > typed else values[:0]
            others = texts.take(rest).combine_chunks()
            values[rest] = self._written(others, whole, kind, missing, dash, refuse)
        for index in np.flatnonzero(np.abs(values) > 1e300)[:1]:
            column, row = divmod(int(index), len(self))
            raise self.error(row, columns[column], tr("the number is too large."))
        return values.reshape(len(columns), -1).T

    def _written(
        self,
        cells: Any,
        whole: NDArray[Any],
        kind: str,
        missing: float | None,
        dash: float | None,
        refuse: Refusal,
    ) -> NDArray[np.float64]:
        """The cells that are more than digits. `whole` are the values of those that are not."""
        values = np.full(len(cells), np.nan)
        decimal = self._shown_decimal([text_of(x) for x in cells[:SAMPLE_ROWS].to_pylist()])
        if decimal:
            plain = pc.match_substring_regex(cells, rf"^-?\d{{1,20}}([{decimal}]\d{{1,30}})?$")
            _cast(
                cells if decimal == POINT else pc.replace_substring(cells, ",", "."), plain, values
            )
        rest = np.flatnonzero(np.isnan(values))
        encoded = cells.take(rest).dictionary_encode()
        codes = encoded.indices.to_numpy()

        def refuse_text(index: int, problem: str) -> InputError:
            return refuse(int(rest[np.argmax(codes == index)]), problem)

        texts = []
        for at, cell in enumerate(encoded.dictionary):
            text = text_of(cell.as_py())
            if not re.search(r"\d", text) and text.lower() not in MISSING:
                raise refuse_text(at, _not_a_number(text, decimal or POINT))
            texts.append(text)
        decimal = decimal or self._decimal(texts, whole, kind, refuse_text)
        read = np.empty(len(texts))
        for at, text in enumerate(texts):
            value = dash if text in DASHES else numerals.number(text, decimal)
            if value is None and (missing is None or text.lower() not in MISSING):
                raise refuse_text(at, _not_a_number(text, decimal))
            read[at] = missing if value is None else value
        values[rest] = read[codes]
        return values

    def _shown_decimal(self, texts: Sequence[str]) -> str | None:
        if self.choices.decimal != "auto":
            return POINT if self.choices.decimal == "point" else COMMA
        return next(filter(None, map(numerals.decimal_shown_by, texts)), None)

    def _decimal(self, texts: list[str], whole: NDArray[Any], kind: str, refuse: Refusal) -> str:
        if shown := self._shown_decimal(texts):
            return shown
        unsure = {at: mark for at, text in enumerate(texts) if (mark := numerals.unsure_mark(text))}
        if not unsure:
            return POINT
        at, mark = next(iter(unsure.items()))
        if len(set(unsure.values())) == 1:
            if kind == "small" or (whole >= 1000).any() or any(map(numerals.is_ungrouped, texts)):
                return mark
            every = len(unsure) == len(texts) and not len(whole)
            if decimal := self._likely_decimal(mark, kind, every):
                value = numerals.number(texts[at], decimal)
                self.notes.append(
                    Message("number_read_as", file=self.name, text=texts[at], value=value)
                )
                return decimal
        one, other = (numerals.number(texts[at], x) for x in (numerals.other(mark), mark))
        problem = tr(
            '{texts} could be {one:.10g} or {other:.10g}. Set "decimal" to "point" or "comma".',
            texts=excerpt(texts[at]),
            one=one,
            other=other,
        )
        raise Question(str(refuse(at, problem)), [Answer("decimal", x) for x in ("point", "comma")])

    def _likely_decimal(self, mark: str, kind: str, every: bool) -> str | None:
        """Where every marked number is like 1,234. `every` is whether all numbers are marked."""
        elsewhere = self._decimals_in_sample or ({POINT} if self.separator == COMMA else set())
        if mark not in elsewhere and (kind == "count" or elsewhere):
            return numerals.other(mark)
        # Marks on some numbers and none on the others is how thousands look.
        return mark if elsewhere == {mark} and every and kind != "count" else None

    @cached_property
    def _decimals_in_sample(self) -> set[str]:
        rows = self.rows[:SAMPLE_ROWS]
        columns = (x.at(rows).to_pylist() for x in self.columns[:50] if x.exact is None)
        return {mark for x in columns for text in x if (mark := numerals.decimal_shown_by(text))}

    def days(self, column: int) -> tuple[NDArray[Any], datetime.date | None]:
        """Day numbers as they stand, or days since the first date, with that date."""
        if all(map(date_columns.is_long_number, self.sample(column))):
            seconds = date_columns.unix_seconds(self.numbers([column], "small")[:, 0])
            if seconds is not None:
                self.notes.append(Message("unix_times", column=self.headers[column]))
                return since_first(date_columns.unix_ordinals(seconds))
        codes, cells = self.columns[column].encoded(self.rows)
        # Times of day would make every row's text a different one.
        dated = pc.replace_substring_regex(cells, r"(\d)[T ]\d\d?:\d\d[\d:.+Z-]*$", r"\1")
        dated = dated.dictionary_encode()
        codes, texts = _tidied(dated.indices.to_numpy()[codes], dated.dictionary)
        if all(re.fullmatch(r"-?[0-9]{1,4}([.,]0+)?", text) for text in texts):
            return np.array([int(re.split("[.,]", text)[0]) for text in texts])[codes], None

        def refuse(index: int, problem: str) -> InputError:
            return self.error(int(np.argmax(codes == index)), column, problem)

        days, notes = date_columns.ordinals(texts, self.choices.date_order, self.from_1904, refuse)
        self.notes += notes
        days, first = since_first(days)
        return days[codes], first


def since_first(ordinals: NDArray[Any]) -> tuple[NDArray[Any], datetime.date]:
    return ordinals - ordinals.min(), datetime.date.fromordinal(ordinals.min())


def _tidied(codes: NDArray[Any], cells: Any) -> tuple[NDArray[Any], list[str]]:
    same, texts = pd.factorize(np.array([text_of(x) for x in cells.to_pylist()], object))
    return (codes if len(texts) == len(cells) else same[codes]), list(texts)


def _cast(texts: Any, plain: Any, values: NDArray[np.float64]) -> None:
    """Put the numbers of the `plain` texts among the values."""
    mask = np.asarray(plain.to_numpy(zero_copy_only=False))
    if mask.all():
        values[:] = texts.cast(pa.float64()).to_numpy()
    elif mask.any():
        values[mask] = texts.filter(plain).cast(pa.float64()).to_numpy()


def _not_a_number(text: str, decimal: str) -> str:
    if text == UNCALCULATED:
        return date_columns.NO_VALUE
    if not text:
        return tr("the cell is empty. Enter a number.")
    return tr(
        "{text} is not a number such as 1250 or 0{decimal}5.", text=excerpt(text), decimal=decimal
    )
