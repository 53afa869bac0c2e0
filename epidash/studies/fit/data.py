"""The counts that a fit is held to: cut to a window and gathered into bins."""

import datetime
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from epidash.core.fields import FieldError
from epidash.formatting import span_of
from epidash.i18n import tr
from epidash.inputs.cases.series import Series
from epidash.messages import Message
from epidash.sim import Array
from epidash.studies.tabular.series import SeriesData


class Bins(NamedTuple):
    """Days count from the initial state, on `start_date` if the data have dates.

    `exposures` are the days that a bin covers or, for prevalence, its rows. `matrix` gives each
    bin's count from a curve at the `times`.
    """

    firsts: Array
    lasts: Array
    middles: Array
    counts: Array
    exposures: Array
    times: Array
    matrix: Any
    start_date: datetime.date | None
    notes: tuple[Message, ...]

    @property
    def rates(self) -> Array:
        return self.counts / self.exposures

    def only(self, kept: Array) -> "Bins":
        rows: dict[str, Any] = {
            name: getattr(self, name)[kept] for name in (*self._fields[:5], "matrix")
        }
        used = np.flatnonzero(np.abs(rows["matrix"]).sum(axis=0))
        rows |= {"matrix": rows["matrix"][:, used], "times": self.times[used]}
        return self._replace(**rows)

    def weekdays(self) -> Array:
        """From 0 for Monday. Without dates, day 0 counts as a Monday."""
        first = self.start_date.weekday() if self.start_date else 0
        return (first + np.rint(self.lasts).astype(int)) % 7


Moment = str | float | None


@lru_cache(maxsize=16)
def binned(
    data: SeriesData, start: Moment, end: Moment, day_0: Moment, width: float | None
) -> Bins:
    read, notes = data.series(), []
    opens, days, counts = read.opens, read.days, read.counts
    kept = (days >= _day(read, start, "start", -np.inf)) & (days <= _day(read, end, "end", np.inf))
    if not kept.any():
        span = span_of(days[0], days[-1], read.first_date)
        raise FieldError(
            "start" if start else "end", tr("This leaves no data. They run {span}.", span=span)
        )
    zero = _day(read, day_0, "start_date", np.floor(opens[kept][0])) if read.first_date else 0
    if early := np.count_nonzero(kept & (opens < zero)):
        notes.append(Message("before_day_0", counts=early))
    if not (kept := kept & (opens >= zero)).any():
        raise FieldError("start_date" if day_0 else "data.time", tr("Every count is before day 0."))
    opens, days, counts = opens[kept] - zero, days[kept] - zero, counts[kept]
    if days[-1] > 36_500:
        raise FieldError("start_date", tr("Must be within a century of the data."))
    if not counts.any():
        raise FieldError("data.value" if data.value else "start", tr("Every count to fit is 0."))

    shift = 1e-9 if read.is_prevalence else -1e-9
    slots = np.floor((days - opens[0]) / width + shift) if width else np.arange(len(days))
    _, firsts, bins = np.unique(slots, return_index=True, return_inverse=True)
    weights = np.ones(len(days)) if read.is_prevalence else days - opens
    exposures = np.bincount(bins, weights)
    times, columns_of = np.unique([days, opens], return_inverse=True)
    signs = np.repeat([1.0, 0.0 if read.is_prevalence else -1.0], len(days))
    matrix = sparse.csr_array((signs, (np.tile(bins, 2), columns_of.ravel())))
    # Within a bin, each day's end cancels the next one's beginning.
    matrix.eliminate_zeros()
    used = np.unique(matrix.indices)
    matrix = matrix[:, used]
    return Bins(
        firsts=opens[firsts],
        lasts=days[np.append(firsts[1:], len(days)) - 1],
        middles=np.bincount(bins, weights * (opens + days) / 2) / exposures,
        counts=np.bincount(bins, counts),
        exposures=exposures,
        times=times[used],
        matrix=matrix.toarray() if len(used) < 60 else matrix,
        start_date=read.first_date and read.first_date + datetime.timedelta(zero),
        notes=tuple(notes),
    )


def _day(read: Series, moment: Moment, field: str, otherwise: float) -> float:
    return otherwise if moment is None else day_number(moment, read.first_date, field)


def day_number(moment: str | float, day_0: datetime.date | None, field: str) -> float:
    if isinstance(moment, str) != bool(day_0):
        problem = (
            tr("The data have dates, so give a date.")
            if day_0
            else tr("The data have day numbers, so give a day number.")
        )
        raise FieldError(field, problem)
    if isinstance(moment, str) and day_0:
        return (datetime.date.fromisoformat(moment) - day_0).days
    return float(moment)
