"""Read a column of time, whether of dates, weeks, months or plain numbers."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import fill, tr
from epidash.inputs.cases import periods, rows
from epidash.inputs.cases.periods import Period, System, Unit
from epidash.inputs.questions import Answer, Question
from epidash.inputs.roles import times as clues
from epidash.inputs.tables import Table
from epidash.inputs.tables.date_columns import is_long_number
from epidash.inputs.tables.labels import MISSING, is_total, kind_of
from epidash.inputs.text import fold
from epidash.messages import Message

LONGEST_SPAN = 36_500
STRAY_GAP = 150
"""The fewest days by which a mistyped date lies apart from all the others."""
DAYS_IN: dict[Unit, float] = {"days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
_NUMBER = re.compile(r"-?\d{0,4}([.,]\d+)?([eE][-+]?0\d)?")
_YEAR = re.compile(r"((?:18|19|20)\d\d)(?:\.0)?\*?( ?[/-] ?(?:\d\d){1,2})?")
_UNKNOWN = re.compile(
    r"(ign|em branco|unknown|missing|desconocid|sin dato|sem inform|nao inform).*"
)


class Clock(NamedTuple):
    """The columns that give the time, and what the user has settled about them."""

    column: int
    year: int | None = None
    month: int | None = None
    unit: Literal["auto"] | Unit = "auto"
    weeks: Literal["auto"] | System = "auto"
    first_year: int | None = None
    stray_dates: Literal["leave_out", "keep"] = "leave_out"


class Times(NamedTuple):
    """Each row's day, counted from the `first` date if there are dates. A period has its first."""

    days: NDArray[np.float64]
    first: datetime.date | None
    unit: Unit


def timed(table: Table, clock: Clock) -> tuple[Table, Times]:
    """The rows that have a time, and their times. The table's notes say what was left out."""
    step = table.lines_at_each_time
    if step > 1 and clock[:3] == (len(table.headers) - 2, None, None):
        # The times of a wide table's first line are those of every line.
        line, times = timed(table.with_rows(slice(None, None, step)), clock)
        if len(line) == len(table.melted):
            table = replace(table, notes=line.notes)
            return table, times._replace(days=np.repeat(times.days, step))
    table = _without_totals(rows.filled(table, [clock.column]), clock.column)
    for column in (x for x in (clock.year, clock.month) if x is not None):
        table = _without_totals(rows.filled(table, [column]), column)
    days, first, unit = _Reader(table, clock).times()
    if first and unit in ("days", "weeks") and (stray := _strays(days)).any():
        where = table.rows_named(stray)
        day = str(first + datetime.timedelta(days[stray][0]))
        if clock.stray_dates == "keep":
            table.notes.append(Message("stray_dates_kept", where=where, day=day))
        else:
            table.notes.append(Message("stray_dates", where=where, day=day))
            table, days = table.without(stray, "stray"), days[~stray]
            days, first = days - days.min(), first + datetime.timedelta(days.min())
    if max(np.ptp(days), days.max()) > LONGEST_SPAN:
        far = int(np.argmax(np.abs(days - np.median(days))))
        problem = tr("this makes the table span over a century. Is it mistyped?")
        raise table.error(far, clock.column, problem)
    return table, Times(days, first, unit)


def _without_totals(table: Table, column: int) -> Table:
    """Such as a row for “Total”, for “Unknown”, or for a whole year among its months."""
    codes, cells = table.columns[column].encoded(table.rows)
    if len(cells) > 5000:
        return table
    texts = cells.to_pylist()
    totals = np.array([is_total(text) for text in texts])
    years = np.array([bool(re.fullmatch(r"(19|20)\d\d", text)) for text in texts])
    if (
        years.any()
        and years.mean() < 0.5
        and all(map(periods.period, cells.filter(~years & ~totals).to_pylist()))
    ):
        totals |= years
    unknown = np.array([bool(_UNKNOWN.fullmatch(fold(text[:60]))) for text in texts])
    if totals.any() and not totals.all():
        where = table.rows_named(totals[codes])
        table.notes.append(Message("rows_left_out", file=table.name, kind="total", where=where))
        table, codes = table.without(totals[codes], "total"), codes[~totals[codes]]
    return rows.without_blanks(table, column, unknown[codes]) if unknown.any() else table


def _strays(days: NDArray[Any]) -> NDArray[np.bool_]:
    """The few rows that lie beyond a gap far longer than any among the rest."""
    counts = np.bincount(days.astype(int))
    listed = np.flatnonzero(counts)
    gaps, before = np.diff(listed), np.cumsum(counts[listed])[:-1]
    few = max(2 if len(days) >= 20 else 1, 0.05 * len(days))
    early, late = before <= few, len(days) - before <= few
    if len(days) < 8 or (gaps < STRAY_GAP).all() or not len(inner := gaps[~early & ~late]):
        return np.zeros(len(days), bool)
    wide = gaps >= max(STRAY_GAP, 4 * inner.max(), 10 * inner.mean())
    start = listed[1:][wide & early].max(initial=listed[0])
    end = listed[:-1][wide & late].min(initial=listed[-1])
    return (days < start) | (days > end)


def unit_of(heading: str) -> Unit | None:
    """The finest unit that a heading names.

    >>> [unit_of(x) for x in ("Semana epidemiológica", "year_month", "t")]
    ['weeks', 'months', None]
    """
    named = zip(DAYS_IN, (clues.DAY, clues.WEEK, clues.MONTH, clues.YEAR), strict=True)
    return next((unit for unit, clue in named if clue(heading)), None)


def are_years(texts: Sequence[str]) -> bool:
    return bool(texts) and all(
        _YEAR.fullmatch(periods.ungrouped(x)) for x in texts if not is_total(x)
    )


class _Reader:
    """Works on the distinct times, and spreads them over the rows at the end."""

    def __init__(self, table: Table, clock: Clock) -> None:
        self.table, self.clock = table, clock
        self.heading = table.headers[clock.column]
        self.unit = unit_of(self.heading) if clock.unit == "auto" else clock.unit

    def times(self) -> Times:
        table, sample = self.table, self.table.sample(self.clock.column)
        is_dated = any(
            kind_of(x) == "dates" or re.fullmatch(r"\d{5}([.,]\d+)?|\d{7,}", x) or is_long_number(x)
            for x in sample
        )
        if is_dated and not any(map(periods.period, sample)):
            return self._dates()
        self.codes, self.texts = table.distinct(self.clock.column)
        if self.clock.unit in ("auto", "months") and (months := self._months_of_short_years()):
            return self._periods(months)
        if self.clock.unit == "auto" and self._lack_only_a_year():
            return self._yearless()
        if all(map(_NUMBER.fullmatch, self.texts)) and not all(map(periods.period, self.texts)):
            return self._numbers()
        if periods.period(self.texts[0]) or periods.period(self.texts[-1]):
            return self._periods([self._period(at) for at in range(len(self.texts))])
        return self._dates()

    def _refuse(self, at: int, problem: str) -> InputError:
        row = int(np.argmax(self.codes == at))
        return self.table.error(
            row,
            self.clock.column,
            fill("{texts} {problem}", texts=excerpt(self.texts[at]), problem=problem),
        )

    def _ask(self, at: int, problem: str, field: str, values: Sequence[Any]) -> Question:
        error = self._refuse(at, problem)
        return Question(str(error), [Answer(field, value) for value in values])

    def _note(self, code: str, **values: Any) -> None:
        self.table.notes.append(Message(code, column=self.heading, **values))

    def _dated(self, ordinals: Sequence[int | None], unit: Unit, problem: str) -> Times:
        if None in ordinals:
            raise self._refuse(ordinals.index(None), problem)
        days = np.array(ordinals, float)
        first = datetime.date.fromordinal(int(days.min()))
        return Times((days - days.min())[self.codes], first, unit)

    def _dates(self) -> Times:
        days, first = self.table.days(self.clock.column)
        return Times(days.astype(float), first, "days")

    def _period(self, at: int) -> Period:
        if (period := periods.period(self.texts[at])) is None:
            raise self._refuse(at, tr("is not a week or a month like the others."))
        return period

    def _numbers(self) -> Times:
        values = self.table.numbers([self.clock.column], "small")[:, 0]
        unit = self.unit or "days"
        if are_years(self.texts) and unit == "years":
            self._note("years_read")
            return self._dated(
                [periods.ordinal(int(periods.ungrouped(x)[:4]), 1, 1) for x in self.texts], unit, ""
            )
        if self.unit is None and self.table.melted:
            problem = tr('could be a day, a week or a month. Set "time_unit".')
            raise self._ask(0, problem, "time_unit", list(DAYS_IN))
        if (values == np.round(values)).all() and (unit != "days" or self._has_calendar):
            numbers = np.empty(len(self.texts), int)
            numbers[self.codes] = values
            return self._periods([Period(None, x, unit) for x in numbers.tolist()])
        if unit != "days":
            self._note("steps_are", unit=unit)
        return Times(values * DAYS_IN[unit], None, unit)

    @property
    def _has_calendar(self) -> bool:
        return self.clock.year is not None or self.clock.month is not None

    def _split_by(self, column: int, labels: list[Any]) -> tuple[list[Any], list[str]]:
        """Makes each pair of a time and that column's value a distinct time of its own."""
        codes, texts = self.table.distinct(column)
        self.codes, pairs = pd.factorize(self.codes.astype(np.int64) * len(texts) + codes)
        own, others = np.divmod(pairs, len(texts))
        self.texts = [self.texts[at] for at in own]
        return [labels[at] for at in own], [texts[at] for at in others]

    def _years(self, column: int, labels: list[Any], late: Any) -> tuple[list[Any], list[int]]:
        """A season such as 2023/24 gives its first year to the times that are `late` in a year."""
        labels, texts = self._split_by(column, labels)
        years = []
        for at, (label, text) in enumerate(zip(labels, texts, strict=True)):
            if not (match := _YEAR.fullmatch(periods.ungrouped(text))):
                row = int(np.argmax(self.codes == at))
                raise self.table.error(
                    row, column, tr("{text} is not a year such as 2024.", text=excerpt(text))
                )
            years.append(int(match[1]) + int(bool(match[2]) and not late(label)))
        return labels, years

    def _periods(self, labels: list[Period]) -> Times:
        unit = self._unit(labels)
        if unit == "days" and self._has_calendar:
            return self._days_of(labels)
        if unit in ("weeks", "months") and all(x.year is None for x in labels):
            labels = self._with_years(labels, unit)
        if all(x.year is None for x in labels):
            return self._counted(labels, unit)
        for at in (at for at, x in enumerate(labels) if x.year is None):
            raise self._refuse(at, tr("lacks the year that the others have."))
        if unit == "weeks":
            return self._weeks(labels)
        self._note("months_read")
        starts = [periods.ordinal(x.year or 0, x.number, 1) for x in labels]
        return self._dated(starts, "months", tr("is no month."))

    def _unit(self, labels: list[Period]) -> Unit:
        stated = [x.unit for x in labels if x.unit]
        for at in (at for at, x in enumerate(labels) if x.unit and x.unit != stated[0]):
            raise self._refuse(at, tr("is not in the unit of time that the others are."))
        if stated or self.unit in ("weeks", "months"):
            return stated[0] if stated else self.unit  # type: ignore[return-value]
        numbers = np.array([x.number for x in labels])
        if numbers.max() > 12:
            # 200314 could be a day too, but days would skip from the 31st to the next hundred.
            if len({x.year for x in labels}) == 1 or numbers.max() > 31 or "-" in self.texts[0]:
                return "weeks"
        elif len({x.year for x in labels}) > 1 or (
            clues.DATE(self.heading) and "-" in self.texts[0]
        ):
            return "months"
        problem = tr('could be a week or a month. Set "time_unit" to "weeks" or "months".')
        raise self._ask(0, problem, "time_unit", ["weeks", "months"])

    def _with_years(self, labels: list[Period], unit: Unit) -> list[Period]:
        if self.clock.year is not None:
            half = 26 if unit == "weeks" else 6
            labels, years = self._years(self.clock.year, labels, lambda x: x.number > half)
        elif self.clock.first_year:
            years = (self.clock.first_year + self._new_years(labels, unit)).tolist()
        else:
            return labels
        return [x._replace(year=year) for x, year in zip(labels, years, strict=True)]

    def _new_years(self, labels: list[Period], unit: Unit) -> NDArray[Any]:
        """For each time, 1 if the file puts it after New Year, as with weeks 51, 52, 1, 2."""
        numbers, last = np.array([x.number for x in labels]), 52 if unit == "weeks" else 12
        later = np.zeros(len(numbers), int)
        if len(numbers) < 3 or numbers.max() not in (last, last + (unit == "weeks")):
            return later
        for order in (slice(None), slice(None, None, -1)):
            steps = np.diff(numbers[order])
            if np.count_nonzero(steps < 0) == 1 and numbers[order][-1] < numbers[order][0]:
                later[order][1:] = np.cumsum(steps < 0)
                break
        return later

    def _counted(self, labels: list[Period], unit: Unit) -> Times:
        """Weeks or months of no stated year, as days from the start of that year."""
        numbers = np.array([x.number for x in labels], float)
        if unit in ("weeks", "months"):
            self._warn_of_years()
            if (later := self._new_years(labels, unit)).any():
                self._note("new_year_crossed")
                numbers += later * numbers.max()
            elif self._starts_again():
                problem = tr(
                    'comes again after the year\'s end. Add a column of years, and set "year".'
                )
                raise self._refuse(0, problem)
        if unit != "days":
            self._note("steps_are", unit=unit)
        return Times(numbers[self.codes] * DAYS_IN[unit], None, unit)

    def _warn_of_years(self) -> None:
        for at, heading in enumerate(self.table.headers[:200]):
            if at != self.clock.column and clues.YEAR(heading) and not clues.BIRTH(heading):
                years = self.table.sample(at)
                if are_years(years) and len(set(years)) > 1:
                    self.table.notes.append(Message("years_added", column=heading))

    def _starts_again(self) -> bool:
        """Whether the rows run through a whole year and on, with no word to tell them apart."""
        table = self.table
        others = [at for at in range(len(table.headers)) if at != self.clock.column]
        if table.melted or len(self.texts) not in (12, 52, 53) or len(table) == len(self.texts):
            return False
        in_turn = (self.codes == np.arange(len(table)) % len(self.texts)).mean() > 0.5
        return bool(in_turn) and len(others) == 1 and table.holds(others[0]) == "numbers"

    def _weeks(self, labels: list[Period]) -> Times:
        columns = (x for x in (self.clock.column, self.clock.year) if x is not None)
        heading = " ".join(self.table.headers[x] for x in columns)
        usual = labels[0].system
        if clues.ISO_WEEKS(heading):
            usual = "iso"
        elif clues.EPIDEMIOLOGICAL_WEEKS(heading) or (
            clues.AMERICAN_WEEKS(heading) and labels[0].unit is None
        ):
            usual = "epidemiological"
        other: System = "iso" if usual == "epidemiological" else "epidemiological"
        systems = [usual, other] if self.clock.weeks == "auto" else [self.clock.weeks]
        starts = {
            y: [periods.week_start(x.year or 0, x.number, y) for x in labels] for y in systems
        }
        # The systems have their 53rd weeks in different years, which can tell them apart.
        system = min(systems, key=lambda x: (starts[x].count(None), _skipped_weeks(starts[x])))
        self._note("weeks_read", system=system)
        problem = tr('is a week that its year does not have. Check the year, or set "weeks".')
        return self._dated(starts[system], "weeks", problem)

    def _days_of(self, labels: list[Period]) -> Times:
        """Days of a month, or of a year, that another column gives."""
        if self.clock.month is None:
            labels, years = self._years(self.clock.year or 0, labels, lambda x: x.number > 182)
            days = [
                datetime.date(y, 1, 1).toordinal() + x.number - 1
                for x, y in zip(labels, years, strict=True)
            ]
            return self._dated(days, "days", "")
        labels, texts = self._split_by(self.clock.month, labels)
        months = [
            int(x) if x.isdecimal() else (periods.period(x) or Period(0, 0, None)).number
            for x in texts
        ]
        return self._in_years([(month, x.number) for month, x in zip(months, labels, strict=True)])

    def _months_of_short_years(self) -> list[Period] | None:
        """Mar-20 is a month if the labels then follow each other month by month."""
        months = [x for x in map(periods.month_of_short_year, self.texts[:2000]) if x]
        if len(months) < len(self.texts):
            return None
        steps = np.diff(sorted(12 * (x.year or 0) + x.number for x in months))
        return months if self.unit == "months" or (len(steps) and np.median(steps) == 1) else None

    def _readings(self) -> list[list[tuple[int, int]]]:
        """The ways to read every time as a month and a day, the most compact first."""
        order, texts = self.table.choices.date_order, self.texts
        firsts = (True, False) if order == "auto" else (order == "day_first",)
        spellings = [texts]
        if any(re.fullmatch(r"\d+[.,]\d\d", text) for text in texts):
            # A spreadsheet that takes 1.20 for a number drops its last digit.
            spellings.append([re.sub(r"^(\d+[.,]\d)$", r"\g<1>0", text) for text in texts])
        readings = [
            [periods.month_and_day(x, first) for x in xs] for xs in spellings for first in firsts
        ]
        whole = {tuple(x): [y for y in x if y] for x in readings if None not in x}
        return sorted(whole.values(), key=lambda x: np.abs(np.diff(_running(x, 2000))).sum())

    def _lack_only_a_year(self) -> bool:
        if len(self.texts) > 800 or not (readings := self._readings()):
            return False
        if (
            self.clock.first_year
            or clues.DATE(self.heading)
            or not _NUMBER.fullmatch(self.texts[0])
        ):
            return True
        steps = np.abs(np.diff(_running(readings[0], 2000)))
        return len(steps) > 2 and len({month for month, _ in readings[0]}) > 1 and steps.max() <= 2

    def _yearless(self) -> Times:
        best, *others = self._readings()
        spans = [np.ptp(_running(x, 2000)) for x in (best, *others)]
        if (
            others
            and self.table.choices.date_order == "auto"
            and spans[1] < 3 * spans[0]
            and {*best} == {x[::-1] for x in others[0]}
        ):
            problem = tr('could have its day or its month first. Set "date_order".')
            raise self._ask(0, problem, "date_order", ["day_first", "month_first"])
        return self._in_years(best)

    def _in_years(self, days: list[tuple[int, int]]) -> Times:
        if self.clock.year is not None:
            days, years = self._years(self.clock.year, days, lambda x: x[0] > 6)
        elif self.clock.first_year:
            years = (self.clock.first_year + _years_passed(days)).tolist()
            self._note("year_given", year=self.clock.first_year)
        else:
            now = datetime.date.today().year
            problem = tr(
                'looks like a date with no year. Set "first_year" to the year of the earliest '
                'date, or set "time_unit" to "days" if these are plain numbers.'
            )
            answers = [Answer("first_year", year) for year in range(now, now - 8, -1)]
            if _NUMBER.fullmatch(self.texts[0]):
                answers.append(Answer("time_unit", "days"))
            raise Question(str(self._refuse(0, problem)), answers)
        ordinals = [periods.ordinal(year, *day) for year, day in zip(years, days, strict=True)]
        return self._dated(ordinals, "days", tr("is a day that its month and year do not have."))


def _years_passed(days: Sequence[tuple[int, int]]) -> NDArray[Any]:
    """A leap of more than half a year from one date to the next goes across New Year."""
    steps = np.diff([month for month, _ in days], prepend=days[0][0])
    years: NDArray[Any] = np.cumsum(steps < -6) - np.cumsum(steps > 6)
    return years - years.min()


def _running(days: Sequence[tuple[int, int]], leap_year: int) -> NDArray[Any]:
    return np.array([periods.ordinal(leap_year, *x) for x in days]) + 366 * _years_passed(days)


def _skipped_weeks(starts: Sequence[int | None]) -> int:
    return int(np.count_nonzero(np.diff(np.unique([x for x in starts if x])) > 7))


def is_time_label(text: str) -> bool:
    """Whether a text is a date, a week or a month on its face, and not as a number could be."""
    if text.lower() in MISSING or kind_of(text) == "numbers":
        return False
    if kind_of(text) == "dates":
        return True
    is_day = periods.month_and_day(text, True) or periods.month_and_day(text, False)
    is_period = periods.period(text) or periods.month_of_short_year(text)
    return bool(is_day or is_period)
