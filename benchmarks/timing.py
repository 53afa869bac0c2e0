"""Fair timing beside a peer."""

import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from epidash import Scenario
from epidash.jobs.job import Job
from epidash.jobs.queue import TaskQueue
from epidash.jobs.store import Store


def in_turn(actions: list[Callable[[], Any]], repeats: int) -> list[float]:
    """Each action's median seconds. They take turns, so a slow spell hits them alike."""
    seconds: list[list[float]] = [[] for _ in actions]
    for _ in range(repeats):
        for action, times in zip(actions, seconds, strict=True):
            start = time.perf_counter()
            action()
            times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in seconds]


@contextmanager
def on_one_core() -> Iterator[None]:
    """Pin this process and its children, and give epidash an empty cache."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as home:
        os.environ["EPIDASH_HOME"] = home
        yield


def loosest(error_at: Callable[[float], float], allowed: float) -> float:
    """The loosest tolerance on a ladder whose error is allowed, as is the next tighter one's."""
    passed = None
    for tolerance in 10 ** -np.arange(2.5, 12, 0.5):
        if error_at(tolerance) > allowed:
            passed = None
        elif passed:
            return passed
        else:
            passed = tolerance
    raise RuntimeError("The peer did not reach our error.")


def on_cores(scenario: Scenario) -> str:
    """The scenario's time on one core and on two, each with an empty cache."""

    def run(slots: int) -> None:
        with tempfile.TemporaryDirectory() as folder:
            Job(scenario, TaskQueue(Store(Path(folder)), slots)).run()

    one, two = in_turn([lambda: run(1), lambda: run(2)], 3)
    return f"{one:.2f} s on one core, {two:.2f} on two: {one / two:.2f}× (≥ 1.7×)"
