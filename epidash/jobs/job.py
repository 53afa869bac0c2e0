"""One scenario on its way to a result."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, wait

from epidash.errors import RunError
from epidash.jobs import warmup
from epidash.jobs.progress import Progress
from epidash.jobs.queue import Cancelled, TaskQueue, Ticket, shared_queue
from epidash.studies.contract import Output, Scenario, Task
from epidash.studies.result import Result

QUICK_SECONDS = 0.15
"""A job estimated to need less is computed at once, outside the queue."""
QUICK_DEADLINE = 1.0
REPORT_INTERVAL = 0.1


class Job:
    """Starts with whatever the store already holds of the scenario, so every run is a resume."""

    def __init__(self, scenario: Scenario, queue: TaskQueue | None = None) -> None:
        self.scenario = scenario
        self._queue = queue or shared_queue()
        self._done: dict[Task, Output] = {}
        self._plan = scenario.plan(self._done)
        self._catch_up()

    @property
    def missing(self) -> list[Task]:
        return [task for task in self._plan.tasks if task not in self._done]

    @property
    def finished_tasks(self) -> int:
        return len(self._done)

    def result(self) -> Result | None:
        """The result so far, or None before there is anything to show."""
        if next(iter(self._plan.tasks)) not in self._done:
            return None
        # In the plan's order, so that the numbers do not depend on which task ended first.
        return self.scenario.combine(
            {x: self._done[x] for x in self._plan.tasks if x in self._done}
        )

    def run_if_quick(self) -> None:
        """Finish on this thread if that takes a moment. Tasks stay `missing` if it does not."""
        deadline = time.monotonic() + QUICK_DEADLINE

        def checkpoint(share_done: float) -> None:
            if time.monotonic() > deadline:
                raise Cancelled

        try:
            while self.missing and self.is_quick() and warmup.is_ready(self.scenario):
                for task in self.missing:
                    self._done[task] = task.run(checkpoint)
                    self._queue.store.put(task, self._done[task])
                self._catch_up()
        except Cancelled:
            return

    def is_quick(self) -> bool:
        return self._work([])[1] < QUICK_SECONDS

    def run(
        self,
        report: Callable[[Progress], None] = lambda progress: None,
        stop: threading.Event | None = None,
    ) -> Result:
        """Run the missing tasks on the queue, round by round. Raises `Cancelled` on `stop`."""
        if self.missing and not warmup.is_ready(self.scenario):
            report(Progress("preparing", len(self._done), len(self._plan.tasks), 0.0))
            warmup.warm(type(self.scenario))
        pace = _Pace(self._work([])[0])
        try:
            while self.missing:
                tickets = self._queue.submit(self, self.missing)
                while tickets:
                    if stop and stop.is_set():
                        raise Cancelled
                    wait([x.outcome for x in tickets], REPORT_INTERVAL, FIRST_COMPLETED)
                    tickets = self._collect(tickets)
                    if tickets:
                        report(self._progress(tickets, pace))
                self._catch_up()
        except MemoryError as error:
            raise RunError("The run ran out of memory. Try a smaller size.") from error
        finally:
            self._queue.withdraw(self)
        result = self.result()
        assert result is not None
        return result

    def _catch_up(self) -> None:
        """Take what the store has, following the plan through as many rounds as that completes."""
        while True:
            for task in self.missing:
                if (output := self._queue.store.get(task)) is not None:
                    self._done[task] = output
            if self.missing:
                return
            self._plan = self.scenario.plan(self._done)
            if not self.missing:
                return

    def _collect(self, tickets: list[Ticket]) -> list[Ticket]:
        self._done |= {x.task: x.outcome.result() for x in tickets if x.outcome.done()}
        return [ticket for ticket in tickets if ticket.task not in self._done]

    def _work(self, tickets: list[Ticket]) -> tuple[float, float]:
        """Estimated seconds of work done, and left."""
        seconds = self._plan.tasks
        done = sum(cost for task, cost in seconds.items() if task in self._done)
        done += sum(seconds[ticket.task] * ticket.share_done for ticket in tickets)
        return done, sum(seconds.values()) + self._plan.later - done

    def _progress(self, tickets: list[Ticket], pace: "_Pace") -> Progress:
        done, left = self._work(tickets)
        running = any(ticket.running for ticket in tickets)
        counts = len(self._done), len(self._plan.tasks)
        seconds_left = pace.seconds_for(left, done, running)
        return Progress(
            "running" if running else "queued", *counts, done / (done + left), seconds_left
        )


class _Pace:
    """Turns estimated work into seconds, at the pace measured while this job had a slot."""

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
