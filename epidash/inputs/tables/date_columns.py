"""Read a column's dates together, since one date can settle how the others are written."""

import datetime
import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs.opening.grids import UNCALCULATED
from epidash.inputs.questions import Answer, Question
from epidash.inputs.tables import dates, numerals
from epidash.messages import Message

NO_VALUE = tr("the formula has no saved value. Open the workbook in a spreadsheet, and save it.")
DAYS_TO_1904 = 1462
_UNIX_ZERO = datetime.date(1970, 1, 1).toordinal()
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_DAY = 86_400


def is_long_number(text: str) -> bool:
    values = (numerals.number(text, mark) for mark in ".,")
    return any(value is not None and value > 1e8 for value in values)


def unix_seconds(numbers: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """For times from 1990 to 2060, in seconds or in thousandths, millionths or billionths."""
    for unit in (1, 1e3, 1e6, 1e9):
        if len(numbers) and ((numbers > 6.4e8 * unit) & (numbers < 2.85e9 * unit)).all():
            return numbers / unit
    return None


def unix_ordinals(seconds: NDArray[np.float64]) -> NDArray[np.int64]:
    """Days in UTC, unless every time is midnight in one zone to the east of it."""
    clock = seconds % _DAY
    eastern = (clock % 1800 == 0).all() and clock.min() > _DAY / 2 and np.ptp(clock) <= 3600
    return (seconds // _DAY).astype(np.int64) + _UNIX_ZERO + int(eastern)


def ordinals(
    texts: Sequence[str], order: str, from_1904: bool, refuse: Callable[[int, str], InputError]
) -> tuple[NDArray[np.int64], list[Message]]:
    """Each text's day, as `date.toordinal` counts them, and notes on how they were read."""
    firsts = (True, False) if order == "auto" else (order == "day_first",)
    readings = {day_first: _until_unreadable(texts, day_first) for day_first in firsts}
    day_first = max(readings, key=lambda x: len(readings[x]))
    best = readings[day_first]
    if (at := len(best)) < len(texts):
        problem = tr(
            "{texts} is not a date like the others, or like 2024-03-31.", texts=excerpt(texts[at])
        )
        raise refuse(at, NO_VALUE if texts[at] == UNCALCULATED else problem)
    for other in (x for x in readings.values() if x != best and len(x) == len(texts)):
        at = next(at for at, day in enumerate(other) if day != best[at])
        problem = tr(
            '{texts} could be {best} or {other}. Set "date_order" to "day_first" or "month_first".',
            texts=excerpt(texts[at]),
            best=best[at],
            other=other[at],
        )
        answers = [Answer("date_order", x) for x in ("day_first", "month_first")]
        raise Question(str(refuse(at, problem)), answers)
    days, notes = _unswapped(texts, best)
    if from_1904:
        days += DAYS_TO_1904 * np.array([bool(dates.SERIAL.fullmatch(text)) for text in texts])
    return days, notes


def _until_unreadable(texts: Sequence[str], day_first: bool) -> list[datetime.date]:
    days = []
    for text in texts:
        if (day := dates.date(text, day_first)) is None:
            break
        days.append(day)
    return days


def _unswapped(
    texts: Sequence[str], days: list[datetime.date]
) -> tuple[NDArray[np.int64], list[Message]]:
    """A spreadsheet set to the other order turns days 1 to 12 into wrong dates, and leaves the
    rest as text. They are swapped back if that brings them closer to the rest.
    """
    read = np.array([day.toordinal() for day in days])
    made = np.array([bool(_ISO.fullmatch(x) or dates.SERIAL.fullmatch(x)) for x in texts])
    if not made.any() or any(day.day > 12 for day, x in zip(days, made, strict=True) if x):
        return read, []
    turned = [x.replace(month=x.day, day=x.month) if x.day <= 12 else x for x in days]
    swapped = np.where(made, [day.toordinal() for day in turned], read)
    if (swapped == read).all():
        return read, []
    at = int(np.argmax(swapped != read))
    example = {"stored": str(days[at]), "meant": str(turned[at])}
    if made.all():
        is_a_run = len(days) > 3 and np.ptp(swapped) < len(days) and days[0].day > 1
        return read, [Message("dates_may_be_swapped", **example)] if is_a_run else []
    if any(day.day <= 12 for day, x in zip(days, made, strict=True) if not x):
        return read, []
    if _unevenness(swapped) >= _unevenness(read):
        return read, []
    return swapped, [Message("dates_swapped_back", count=(swapped != read).sum(), **example)]


def _unevenness(days: NDArray[np.int64]) -> float:
    return float(np.square(np.diff(np.sort(days)), dtype=float).sum())
