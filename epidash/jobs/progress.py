"""How far a job has come, in numbers and in words."""

from typing import Literal, NamedTuple

from epidash.i18n import numeral, tr, trn

_DONE = {
    "task": tr("{finished} of {tasks} tasks done"),
    "point": tr("{finished} of {tasks} points done"),
    "file": tr("{finished} of {tasks} files done"),
}


class Progress(NamedTuple):
    """`tasks` counts those known so far; a search asks for more as it goes."""

    state: Literal["preparing", "queued", "running"]
    finished: int
    tasks: int
    share: float
    seconds_left: float | None = None
    unit: str = "task"

    def __str__(self) -> str:
        """
        >>> print(Progress("running", 3, 8, 0.4, 95))
        Running: 3 of 8 tasks done, about 2 min left
        """
        if self.state == "preparing":
            return tr("Preparing the simulation engine. The first time, this takes some seconds")
        done = _DONE[self.unit].format(finished=self.finished, tasks=self.tasks)
        if self.state == "queued":
            return tr("Queued behind other runs: {done}", done=done)
        if self.tasks <= 1:
            done = numeral(format(self.share, ".0%"))
        if self.seconds_left is not None:
            done = tr("{done}, about {time} left", done=done, time=time_span(self.seconds_left))
        return (
            tr("Downloading: {done}", done=done)
            if self.unit == "file"
            else tr("Running: {done}", done=done)
        )


class Estimate(NamedTuple):
    """A job's cost before it starts, from the studies' own rough formulas."""

    left: int
    unit: str
    seconds: float

    def __str__(self) -> str:
        """
        >>> print(Estimate(21, "point", 200))
        21 points to compute, about 3 min
        """
        time = time_span(self.seconds)
        if self.unit != "point":
            return tr("about {time}", time=time)
        return trn(
            "{count:,} point to compute, about {time}",
            "{count:,} points to compute, about {time}",
            self.left,
            time=time,
        )


def time_span(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    if seconds > 4 * 86_400:
        return tr("{days:,.0f} days", days=seconds / 86_400)
    return f"{round(seconds / 60)} min" if seconds < 5400 else numeral(f"{seconds / 3600:,.1f} h")
