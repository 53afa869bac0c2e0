"""The queue whose tasks are computed by Celery workers."""

import contextlib
import json
import secrets
import threading
import time
from collections import Counter

from epidash import settings
from epidash.core.task import Output
from epidash.errors import RunError
from epidash.failures import SimulationError
from epidash.i18n import tr
from epidash.jobs import broker
from epidash.jobs.broker import SILENCE, Broker, Worker, replies_key, wanted_key
from epidash.jobs.fingerprint import engine_fingerprint
from epidash.jobs.queue import TaskQueue, Ticket
from epidash.jobs.redis_faults import FAULTS, diagnose
from epidash.jobs.store import Store, unpacked

MOST_WORKERS_LOST = 3
MOST_SILENCES = 8
"""A worker that begins a task each time, and never gets its output through, is given up."""
TICK = 0.2


class RemoteQueue(TaskQueue):
    """As many tasks are out as the workers have slots. The rest wait here, and take fair turns."""

    is_local = False

    def __init__(self, store: Store, url: str) -> None:
        super().__init__(store, 1)
        self._broker = Broker(url)
        self._counted = -1.0
        self._choosing = threading.Lock()
        self._sent: Counter[str] = Counter()

    def workers(self) -> list[Worker]:
        """Those that would give this process's numbers. Raises `RunError` if there is none."""
        try:
            every = self._broker.workers()
        except FAULTS as error:
            raise _error_for(error) from error
        if alike := [x for x in every if x.engine == engine_fingerprint()]:
            self.slots, self.machines = sum(worker.slots for worker in alike), len(alike)
            return alike
        raise _Unavailable(
            tr(
                "The workers run another version of epidash, Python or the libraries. Upgrade the "
                "server and its workers together."
            )
            if every
            else tr("No worker is running. Start one with “epidash worker”, then try again.")
        )

    def check(self) -> None:
        self.workers()

    def tend(self) -> None:
        if time.monotonic() > self._counted + 1 and self._sent.total():
            self._counted = time.monotonic()
            with contextlib.suppress(RunError):
                self.workers()
        super().tend()

    def execute(self, ticket: Ticket) -> Output:
        """Send the task, and send it again whenever its worker falls silent."""
        request, lost, silences = secrets.token_hex(16), set[str](), 0
        heard = [time.monotonic()]
        try:
            while len(lost) < MOST_WORKERS_LOST:
                try:
                    worker = self._choose()
                    try:
                        if (output := self._follow(ticket, request, worker, heard)) is not None:
                            return output
                    finally:
                        with self._choosing:
                            self._sent -= Counter([worker.name])
                    lost.add(worker.name)
                    problem = tr("The worker does not answer. Restart it, then try again.")
                    if (silences := silences + 1) >= MOST_SILENCES:
                        raise RunError(tr("{problem} Finished tasks are kept.", problem=problem))
                except _Unavailable as error:
                    problem = str(error)
                except FAULTS as error:
                    problem, may_pass = diagnose(error)
                    if not may_pass:
                        raise RunError(problem) from error
                if time.monotonic() > heard[0] + settings.WORKER_WAIT.value():
                    raise RunError(tr("{problem} Finished tasks are kept.", problem=problem))
                ticket.checkpoint(0)
                time.sleep(TICK)
        finally:
            with contextlib.suppress(*FAULTS):
                self._broker.redis.delete(wanted_key(request), replies_key(request))
        raise RunError(
            tr(
                "{most_workers_lost} workers stopped while on one task, which may need more "
                "memory than they have. Try a smaller size.",
                most_workers_lost=MOST_WORKERS_LOST,
            )
        )

    def _choose(self) -> Worker:
        """The least loaded. A worker's own count includes others' tasks, but is a second old."""
        workers = self.workers()
        with self._choosing:
            worker = min(workers, key=lambda x: ((self._sent[x.name] + 1) / x.slots, x.busy))
            self._sent[worker.name] += 1
        return worker

    def _follow(
        self, ticket: Ticket, request: str, worker: Worker, heard: list[float]
    ) -> Output | None:
        """The output, or None after silence. `heard` holds the time of the latest reply."""
        redis = self._broker.redis
        redis.set(wanted_key(request), 1, ex=2 * SILENCE)
        arguments = request, ticket.task.identity, ticket.seconds
        self._broker.celery.send_task(broker.COMPUTE, arguments, queue=worker.name)
        # What a dead worker never collects should not stay in Redis for good.
        redis.expire(worker.name, 10 * SILENCE)
        sent = time.monotonic()
        while time.monotonic() < max(sent, heard[0]) + SILENCE:
            if popped := redis.blpop([replies_key(request)], TICK):
                heard[0], kind, body = time.monotonic(), popped[1][:1], popped[1][1:]
                if kind == broker.OUTPUT:
                    return unpacked(body)
                if kind == broker.SIMULATION_FAILURE:
                    code, values = json.loads(body)
                    raise SimulationError(code, **values)
                if kind == broker.FAILURE:
                    raise RunError(body.decode())
                ticket.share_done = max(ticket.share_done, float(body))
            ticket.checkpoint(0)
            redis.set(wanted_key(request), 1, ex=2 * SILENCE)
        return None


class _Unavailable(RunError):
    """No worker can take a task just now, but waiting may help."""


def _error_for(error: Exception) -> RunError:
    message, may_pass = diagnose(error)
    return _Unavailable(message) if may_pass else RunError(message)
