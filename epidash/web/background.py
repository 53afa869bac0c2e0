"""Dash background callbacks, on threads.

Dash's own manager forks the server for each call, which can hang if another thread holds a lock,
and costs each child its loaded kernels and its graph. Here a callback only watches its job, and
the task queue computes.
"""

import contextvars
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager

from epidash.i18n import languages

ABANDONED_AFTER = 150.0
"""Seconds without a poll. A browser lets a hidden tab poll as seldom as once a minute."""


@dataclass
class _Call:
    name: str | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    polled: float = field(default_factory=time.monotonic)
    progress: Any = None
    result: Any = BaseBackgroundCallbackManager.UNDEFINED

    @property
    def abandoned(self) -> bool:
        return time.monotonic() - self.polled > ABANDONED_AFTER


_current: contextvars.ContextVar[_Call] = contextvars.ContextVar("call")


class ThreadManager(BaseBackgroundCallbackManager):
    """Runs callbacks that take `progress` and one argument, and never raise."""

    def __init__(self) -> None:
        self._calls: dict[str, _Call] = {}
        self._stopped: deque[str] = deque(maxlen=1000)
        self._secret = secrets.token_bytes(32)
        super().__init__(cache_by=None)

    def stop_signal(self, name: str) -> threading.Event:
        """Name the running callback, and get the event that tells it to stop."""
        call = _current.get()
        call.name = name
        if name in self._stopped:
            call.stop.set()
        return call.stop

    def stop(self, name: str) -> None:
        """Stop a named callback, even one whose request is still on its way."""
        self._stopped.append(name)
        for call in list(self._calls.values()):
            if call.name == name:
                call.stop.set()

    def make_job_fn(self, fn: Callable[..., Any], progress: Any, key: Any = None) -> Any:
        return fn

    def call_job_fn(self, key: str, job_fn: Callable[..., Any], args: Any, context: Any) -> str:
        for old_key, old in list(self._calls.items()):
            if old.abandoned:
                self.terminate_job(old_key)
        call = self._calls[key] = _Call()

        def report(progress: Any) -> None:
            call.progress = [progress]
            if call.abandoned:
                self.terminate_job(key)

        def work() -> None:
            _current.set(call)
            with languages.reading_in(visitor):
                call.result = job_fn(report, *args)

        # The thread takes the visitor's language with it.
        visitor = languages.current()
        threading.Thread(target=work, name="epidash-job", daemon=True).start()
        return key

    def terminate_job(self, job: str | None) -> None:
        if call := self._calls.pop(str(job), None):
            call.stop.set()

    def job_running(self, job: str) -> bool:
        # A finished call counts until its result is collected, or Dash would take it for dead.
        return job in self._calls

    def get_progress(self, key: str) -> Any:
        # Repeated on every poll, which tells the page that its job is alive.
        return self._calls.get(key, _Call()).progress

    def get_result(self, key: str, job: str | None) -> Any:
        call = self._calls.get(key, _Call())
        call.polled, result = time.monotonic(), call.result
        if result is not self.UNDEFINED:
            self.terminate_job(key)
        return result

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        return self._secret
