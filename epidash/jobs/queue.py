"""The embedded queue: one task for each core at a time, shared fairly between jobs."""

import itertools
import os
import threading
from collections import deque
from collections.abc import Iterable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache

from epidash.jobs.store import Store, positive_setting, shared_store
from epidash.studies.contract import Output, Task


class Cancelled(Exception):
    """Nobody wants this task or job any more."""


@dataclass(eq=False)
class Ticket:
    """A task in the queue. Every job that wants the task holds the same ticket."""

    task: Task
    jobs: set[object] = field(default_factory=set)
    outcome: Future[Output] = field(default_factory=Future)
    running: bool = False
    share_done: float = 0.0

    def checkpoint(self, share_done: float) -> None:
        self.share_done = max(self.share_done, share_done)
        if not self.jobs:
            raise Cancelled


@dataclass
class _Line:
    waiting: deque[Ticket] = field(default_factory=deque)
    last_turn: int = 0


class TaskQueue:
    """Runs tasks on threads, which the kernels let work in parallel by releasing the GIL.

    A free slot goes to the job whose last turn was longest ago, so a short job gets in between
    a long one's tasks. Threads exist only while there is work.
    """

    def __init__(self, store: Store, slots: int) -> None:
        self.store = store
        self.slots = slots
        self._lock = threading.Lock()
        self._tickets: dict[Task, Ticket] = {}
        self._lines: dict[object, _Line] = {}
        self._turns = itertools.count(1)
        self._workers = 0

    def submit(self, job: object, tasks: Iterable[Task]) -> list[Ticket]:
        """Queue tasks for a job, which may be any token. Withdraw the job when it ends."""
        with self._lock:
            tickets = [self._tickets.setdefault(task, Ticket(task)) for task in tasks]
            for ticket in tickets:
                ticket.jobs.add(job)
            self._lines.setdefault(job, _Line()).waiting.extend(tickets)
            for _ in range(min(len(tickets), self.slots - self._workers)):
                self._workers += 1
                threading.Thread(target=self._work, name="epidash-task", daemon=True).start()
        return tickets

    def withdraw(self, job: object) -> None:
        """Drop the job. Its tasks stop, except those that another job wants too."""
        with self._lock:
            self._lines.pop(job, None)
            for ticket in list(self._tickets.values()):
                ticket.jobs.discard(job)
                if not ticket.jobs and not ticket.running:
                    del self._tickets[ticket.task]

    def _work(self) -> None:
        while ticket := self._take():
            try:
                # Another process may have finished it while it waited.
                output = self.store.get(ticket.task)
                if output is None:
                    output = ticket.task.run(ticket.checkpoint)
                    self.store.put(ticket.task, output)
            except Cancelled:
                self._put_back(ticket)
            except Exception as error:
                self._retire(ticket).set_exception(error)
            else:
                self._retire(ticket).set_result(output)

    def _take(self) -> Ticket | None:
        with self._lock:
            for line in sorted(self._lines.values(), key=lambda line: line.last_turn):
                while line.waiting:
                    ticket = line.waiting.popleft()
                    if not ticket.running:
                        ticket.running, line.last_turn = True, next(self._turns)
                        return ticket
            self._workers -= 1
            return None

    def _retire(self, ticket: Ticket) -> Future[Output]:
        with self._lock:
            del self._tickets[ticket.task]
        return ticket.outcome

    def _put_back(self, ticket: Ticket) -> None:
        """A new job may have asked for the task in the moment that it was stopping."""
        with self._lock:
            ticket.running, ticket.share_done = False, 0.0
            for job in ticket.jobs:
                self._lines[job].waiting.appendleft(ticket)
            if not ticket.jobs:
                del self._tickets[ticket.task]


_creating = threading.Lock()
_queue_for = cache(TaskQueue)


def shared_queue() -> TaskQueue:
    """This process's queue, with a slot for each core that it may use, or `EPIDASH_THREADS`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with _creating:
        return _queue_for(shared_store(), positive_setting("EPIDASH_THREADS", cores or 1))
