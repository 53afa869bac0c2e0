"""One scenario on its way to a result."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, wait
from typing import Literal

from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.core.task import Task
from epidash.errors import RunError, ScenarioError
from epidash.i18n import tr
from epidash.jobs import costs, warmup
from epidash.jobs.limits import Limits
from epidash.jobs.parts import Group, Part, Point, part_for
from epidash.jobs.progress import Estimate, Progress
from epidash.jobs.queue import Cancelled, TaskQueue, Ticket
from epidash.jobs.queues import shared_queue
from epidash.scenarios import loading
from epidash.scenarios.composite import Member

QUICK_SECONDS = 0.15
"""A job estimated to need less is computed at once, outside the queue."""
QUICK_DEADLINE = 1.0
"""Seconds of computing. Waiting behind other requests does not count."""
REPORT_INTERVAL = 0.1
TASKS_AHEAD = 8
"""For each slot. Further parts wait, so that a long sweep holds few outputs at a time."""


class Job:
    """A plain scenario is one part. A composite, such as a sweep, has many, run in order."""

    def __init__(
        self, scenario: Scenario, queue: TaskQueue | None = None, at_once: float = math.inf
    ) -> None:
        """`at_once` is the most tasks that one machine has the memory to compute together."""
        self.scenario, self._at_once = scenario, at_once
        self._queue = queue or shared_queue()
        self._whole = part_for(Member(scenario), self._queue.store)
        self._parts: list[Part | Point] = [] if isinstance(self._whole, Group) else [self._whole]
        self._grow()

    @classmethod
    def within(cls, limits: Limits, scenario: Scenario) -> "Job":
        """Raises `ScenarioError` for a run past the limits, unless the cache has all of it."""
        try:
            at_once = limits.check(scenario)
        except ScenarioError:
            if _seems_cached(scenario) and (job := cls(scenario)).finished:
                return job
            raise
        loading.check_every_point(scenario)
        return cls(scenario, at_once=at_once)

    @property
    def finished(self) -> bool:
        return self._whole.finished

    @property
    def missing(self) -> list[Task]:
        return [task for part in self._parts for task in part.missing]

    @property
    def finished_tasks(self) -> int:
        """A sweep's point counts as one."""
        return sum(part.counts()[0] for part in self._parts)

    def result(self) -> Result | None:
        """The result so far, or None before there is anything to show."""
        return self._whole.result()

    def whole_result(self) -> Result | None:
        """None unless the cache has all of it, or the rest takes a moment."""
        self.run_if_quick()
        return self.result() if self.finished else None

    def run_if_quick(self) -> None:
        """Finish on this thread if that takes a moment. Tasks stay `missing` if it does not."""
        deadline = time.thread_time() + QUICK_DEADLINE

        def checkpoint(share_done: float) -> None:
            if time.thread_time() > deadline:
                raise Cancelled

        waiting = deque(part for part in self._parts if not part.finished)
        while waiting:
            part = waiting.popleft()
            try:
                while self.is_quick() and not self._cold() and (tasks := part.next_round()):
                    for task in tasks:
                        part.take(task, output := task.run(checkpoint))
                        self._queue.store.put(task, output)
            except RunError as error:
                part.fail(error)
            except Cancelled:
                return
            if not part.finished:
                return
            waiting = waiting or deque(self._grow())

    def is_quick(self) -> bool:
        return self._work({})[1] < QUICK_SECONDS

    @property
    def share_done(self) -> float:
        done, left = self._work({})
        return done / max(done + left, 1e-9)

    def estimate(self) -> Estimate:
        """What is left to do, with its time on idle cores."""
        finished, known = self._counts()
        cores = max(1, min(self._queue.slots, known - finished))
        return Estimate(known - finished, self._unit, self._work({})[1] / cores)

    def run(
        self,
        report: Callable[[Progress], None] = lambda progress: None,
        stop: threading.Event | None = None,
    ) -> Result:
        """Run the missing tasks on the queue, round by round. Raises `Cancelled` on `stop`."""
        for kernels in self._cold() if self._queue.is_local else ():
            report(Progress("preparing", *self._counts(), 0.0))
            warmup.warm(kernels)
        work_done, work_left = self._work({})
        speed, next_report = _Speed(work_done), 0.0
        waiting = deque(part for part in self._parts if not part.finished)
        active: dict[Part | Point, list[Ticket]] = {}
        try:
            while waiting or active:
                if stop and stop.is_set():
                    raise Cancelled
                tickets = [ticket for each in active.values() for ticket in each]
                if waiting and len(tickets) < TASKS_AHEAD * self._queue.slots:
                    if tasks := (part := waiting.popleft()).next_round():
                        active[part] = self._queue.submit(
                            self, tasks, self._length(work_left, part), self._at_once
                        )
                else:
                    wait([x.outcome for x in tickets], REPORT_INTERVAL, FIRST_COMPLETED)
                    self._queue.tend()
                    waiting.extendleft(reversed(self._collect(active)))
                    if (waiting or active) and time.monotonic() >= next_report:
                        next_report = time.monotonic() + REPORT_INTERVAL / 2
                        report(self._progress(tickets, speed))
                # A part that waits may look finished before it has planned its next round.
                waiting = waiting or deque(self._grow())
        except MemoryError as error:
            raise RunError(tr("The run ran out of memory. Try a smaller size.")) from error
        finally:
            self._queue.withdraw(self)
        self._queue.store.keep_whole(
            dict(x for part in self._parts for x in part.entries().items())
        )
        result = self.result()
        assert result is not None
        return result

    def _grow(self) -> list[Part | Point]:
        """Take on a composite's next rounds, if any are due. Give the parts that need work."""
        new = self._whole.grow() if isinstance(self._whole, Group) else []
        self._parts += new
        return [part for part in new if not part.finished]

    @staticmethod
    def _length(at_first: float, part: Part | Point) -> float:
        """The job's estimated seconds. A later round may show it to be longer than it seemed."""
        return max(at_first, part.seconds({})[1])

    def _cold(self) -> set[warmup.Kernels]:
        return {x for part in self._parts if not part.finished for x in warmup.cold(part.scenario)}

    @staticmethod
    def _collect(active: dict[Part | Point, list[Ticket]]) -> list[Part | Point]:
        """Hand over the finished tasks, and give the parts whose round is over."""
        for part, tickets in active.items():
            for ticket in [x for x in tickets if x.outcome.done()]:
                tickets.remove(ticket)
                try:
                    part.take(ticket.task, ticket.outcome.result())
                except RunError as error:
                    part.fail(error)
        over = [part for part, tickets in active.items() if not tickets]
        for part in over:
            del active[part]
        return over

    @property
    def _unit(self) -> str:
        return "point" if self.scenario.sweep else "task"

    def _counts(self) -> tuple[int, int]:
        counts = [part.counts() for part in self._parts]
        return sum(done for done, _ in counts), sum(known for _, known in counts)

    def _work(self, shares: dict[Task, float]) -> tuple[float, float]:
        """Estimated seconds of work done, and left."""
        seconds = [part.seconds(shares) for part in self._parts]
        later = self._whole.later if isinstance(self._whole, Group) else 0
        return sum(done for done, _ in seconds), later + sum(left for _, left in seconds)

    def _progress(self, tickets: list[Ticket], speed: "_Speed") -> Progress:
        done, left = self._work({x.task: x.share_done for x in tickets if x.running})
        running = any(ticket.running for ticket in tickets)
        state: Literal["running", "queued"] = "running" if running else "queued"
        share, seconds_left = done / max(done + left, 1e-9), speed.seconds_for(left, done, running)
        return Progress(state, *self._counts(), share, seconds_left, self._unit)


def _seems_cached(scenario: Scenario) -> bool:
    """From a sample, so that a run is not planned in full only to be refused."""
    store = shared_queue().store

    def is_cached(member: Member) -> bool:
        if member.seconds is not None:
            return part_for(member, store).finished
        task = costs.outline_of(member.scenario).last_task
        return task is None or store.get(task) is not None

    return all(map(is_cached, costs.sample_of(scenario)))


class _Speed:
    """Turns estimated work into seconds, at the speed measured while this job had a slot."""

    def __init__(self, work_before: float) -> None:
        self._work_before = work_before
        self._seconds = 0.0
        self._last = time.monotonic()

    def seconds_for(self, work_left: float, work_done: float, running: bool) -> float | None:
        now = time.monotonic()
        self._seconds += (now - self._last) * running
        self._last = now
        gained = work_done - self._work_before
        return work_left * self._seconds / gained if gained > 0 and self._seconds > 0.3 else None
