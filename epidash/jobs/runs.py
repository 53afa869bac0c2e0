"""Runs that nobody watches: they are started, asked about and cancelled by an id."""

import logging
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel, Field

from epidash.core.fields import Draft
from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.errors import BusyError, InputError, user_message
from epidash.jobs import limits
from epidash.jobs.job import Job
from epidash.jobs.progress import Progress
from epidash.jobs.queue import Cancelled
from epidash.jobs.records import Records
from epidash.scenarios import loading

log = logging.getLogger(__name__)


class Run(BaseModel):
    """How a run stands."""

    id: str
    status: Literal["queued", "running", "done", "failed", "cancelled"] = "queued"
    progress: float = Field(0.0, description="The share of the work that is done, from 0 to 1.")
    finished_tasks: int = 0
    tasks: int = Field(0, description="Those known so far. A search asks for more as it goes.")
    seconds_left: float | None = None
    summary: dict[str, Any] | None = Field(None, description="Once it is done.")
    notes: list[str] = Field([], description="How to read the result.")
    tables: list[str] = Field([], description="The names of those that can be downloaded.")
    error: str | None = Field(None, description="Why it failed.")

    @property
    def has_ended(self) -> bool:
        return self.status not in ("queued", "running")


@dataclass
class _Entry:
    run: Run
    draft: Draft
    outcome: dict[str, Any] = field(default_factory=dict)
    """A done run's summary and notes, with messages in place of words."""
    stop: threading.Event = field(default_factory=threading.Event)


class Runs:
    """Each request gets a run of its own, so one's Cancel leaves another's going.

    Each has a record on disk. One that a restart cut short resumes when it is next asked about.
    """

    def __init__(self, admission: limits.Admission, say: Callable[[Any], Any]) -> None:
        """`say` puts a message into words, and leaves any other value as it is."""
        self._admission, self._say = admission, say
        self._lock = threading.RLock()
        self._active: dict[str, _Entry] = {}
        self._records = Records()

    def start(self, scenario: Scenario) -> Run:
        entry = _Entry(Run(id=secrets.token_urlsafe(15)), scenario.as_draft())
        self._begin(entry, Job.within(limits.SERVER, scenario))
        return self._in_words(entry)

    def get(self, name: str) -> Run | None:
        with self._lock:
            entry = self._find(name)
            if entry and not entry.run.has_ended and name not in self._active:
                self._resume(entry)
        return self._in_words(entry) if entry else None

    def cancel(self, name: str) -> Run | None:
        with self._lock:
            if entry := self._find(name):
                entry.stop.set()
                self._end(entry, status="cancelled")
        return self._in_words(entry) if entry else None

    def result(self, name: str) -> Result | None:
        """A done run's, or None if it has left the cache."""
        entry = self._find(name)
        return Job(loading.validate(entry.draft)).whole_result() if entry else None

    def _in_words(self, entry: _Entry) -> Run:
        if entry.run.status != "done":
            return entry.run
        summary = {key: self._say(value) for key, value in entry.outcome["summary"].items()}
        notes = list(map(self._say, entry.outcome["notes"]))
        return entry.run.model_copy(update={"summary": summary, "notes": notes})

    def _find(self, name: str) -> _Entry | None:
        with self._lock:
            if entry := self._active.get(name):
                return entry
            kept = self._records.get(name)
            return kept and _Entry(
                Run.model_construct(**kept["run"]), kept["draft"], kept["outcome"]
            )

    def _resume(self, entry: _Entry) -> None:
        """With the queue full, the run waits until it is next asked about."""
        try:
            self._begin(entry, Job.within(limits.SERVER, loading.validate(entry.draft)))
        except InputError as error:
            self._end(entry, status="failed", error=str(error))
        except BusyError:
            entry.run = entry.run.model_copy(update={"status": "queued"})

    def _begin(self, entry: _Entry, job: Job) -> None:
        self._admission.enter()
        with self._lock:
            self._active[entry.run.id] = entry
            self._write(entry)
        threading.Thread(None, self._follow, "epidash-run", (entry, job), daemon=True).start()

    def _follow(self, entry: _Entry, job: Job) -> None:
        def note(progress: Progress) -> None:
            news = {
                "status": "queued" if progress.state == "queued" else "running",
                "progress": round(max(progress.share, entry.run.progress), 4),
                "finished_tasks": progress.finished,
                "tasks": progress.tasks,
                "seconds_left": progress.seconds_left and round(progress.seconds_left, 1),
            }
            with self._lock:
                if not entry.run.has_ended:
                    entry.run = entry.run.model_copy(update=news)

        try:
            result = job.run(note, entry.stop)
            counts = dict.fromkeys(("tasks", "finished_tasks"), job.finished_tasks)
            entry.outcome = {"summary": result.summary, "notes": result.notes}
            self._end(entry, status="done", progress=1.0, tables=[*result.tables], **counts)
        except Cancelled:
            self._end(entry, status="cancelled")
        except Exception as error:
            self._end(entry, status="failed", error=user_message(error, log))

    def _end(self, entry: _Entry, **news: Any) -> None:
        with self._lock:
            if entry.run.has_ended:
                return
            if self._active.pop(entry.run.id, None):
                self._admission.leave()
            entry.run = entry.run.model_copy(update={"seconds_left": None, **news})
            self._write(entry)

    def _write(self, entry: _Entry) -> None:
        record = {"run": dict(entry.run), "draft": entry.draft, "outcome": entry.outcome}
        self._records.put(entry.run.id, record)
