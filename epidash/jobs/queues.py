"""Which queue this process uses."""

import os
import threading
from functools import cache

from epidash import settings
from epidash.jobs.queue import TaskQueue
from epidash.jobs.store import Store, shared_store

_creating = threading.Lock()


def shared_queue() -> TaskQueue:
    """The workers', if `EPIDASH_REDIS_URL` is set, and else the embedded one."""
    with _creating:
        return _queue_for(shared_store(), local_slots(), settings.redis_url())


def local_slots() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return settings.THREADS.value(cores or 1)


@cache
def _queue_for(store: Store, slots: int, url: str) -> TaskQueue:
    if not url:
        return TaskQueue(store, slots)
    from epidash.jobs.remote import RemoteQueue

    return RemoteQueue(store, url)
