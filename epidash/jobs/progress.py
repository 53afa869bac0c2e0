"""How far a job has come, in numbers and in words."""

from typing import Literal, NamedTuple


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
            return "Preparing the simulation engine. The first time, this takes some seconds"
        counted = f"{self.finished} of {self.tasks} {self.unit}s done"
        if self.state == "queued":
            return f"Queued behind other runs: {counted}"
        left = "" if self.seconds_left is None else f", about {time_span(self.seconds_left)} left"
        doing = "Downloading" if self.unit == "file" else "Running"
        return f"{doing}: {counted if self.tasks > 1 else format(self.share, '.0%')}{left}"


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
        counted = f"{self.left:,} {self.unit}s to compute, " if self.unit == "point" else ""
        return f"{counted}about {time_span(self.seconds)}"


def time_span(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    if seconds > 4 * 86_400:
        return f"{seconds / 86_400:,.0f} days"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"
