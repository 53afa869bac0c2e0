"""Finished tasks: on disk, or in memory when the disk cannot hold them."""

import contextlib
import hashlib
import io
import json
import logging
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from epidash import messages, settings
from epidash.core.task import Output, Task
from epidash.inputs.uploads import MEGABYTE
from epidash.jobs.cache.disk import DiskCache, Unusable
from epidash.jobs.cache.overflow import Overflow
from epidash.jobs.fingerprint import engine_fingerprint
from epidash.paths import home

OVERFLOW_MEGABYTES = 100
COMPRESSED_FROM = MEGABYTE

log = logging.getLogger(__name__)


class Store:
    """Outputs as `.npz` bytes, never pickles. The least recently used go first when it is full.

    A cache that fails costs time, not results: a damaged entry reads as a miss, and one that
    cannot be written stays in memory.
    """

    def __init__(self, folder: Path, megabytes: float | None = None) -> None:
        size = int((megabytes or settings.CACHE_MB.value()) * MEGABYTE)
        self._disk, self._memory = DiskCache(folder, size), Overflow(OVERFLOW_MEGABYTES * MEGABYTE)
        self._has_warned = False

    def get(self, task: Task | str) -> Output | None:
        content = self._memory.get(name := key(task))
        with contextlib.suppress(Unusable):
            content = content or self._disk.get(name)
        if content is None:
            return None
        # A damaged index could lead to another task's sound entry, so each begins with its key.
        if content.startswith(name.encode()):
            with contextlib.suppress(zlib.error):
                return unpacked(content[len(name) :])
        log.warning("A cached task is damaged, so it is computed again.")
        return None

    def put(self, task: Task | str, output: Output) -> None:
        content = _entry(name := key(task), output)
        try:
            if self._disk.put(name, content):
                return
        except Unusable as error:
            self._warn(error)
        self._memory.add({name: content})

    def keep_whole(self, outputs: Mapping[Task | str, Output]) -> None:
        """Make sure that all of a finished result can be read back, however large it is."""
        named = {key(task): output for task, output in outputs.items()}
        with contextlib.suppress(Unusable):
            if all(map(self._disk.has, named)):
                return
        self._memory.add({x: self._memory.get(x) or _entry(x, y) for x, y in named.items()})

    def _warn(self, error: Unusable) -> None:
        if not self._has_warned:
            self._has_warned = True
            log.warning(
                "The cache in %s cannot be written (%s), so results are kept only in memory. "
                "Free some space, or set EPIDASH_HOME to a writable folder.",
                self._disk.folder,
                error,
            )


def json_output(value: Any) -> Output:
    return {"json": np.frombuffer(json.dumps(value, default=messages.to_json).encode(), np.uint8)}


def json_in(output: Output) -> Any:
    return json.loads(output["json"].tobytes(), object_hook=messages.from_json)


def _entry(name: str, output: Output) -> bytes:
    return name.encode() + packed(output)


def key(task: Task | str) -> str:
    """A hash of the task, which names its files by their content, and of the engine."""
    identity = task if isinstance(task, str) else task.identity
    return hashlib.sha256((engine_fingerprint() + identity).encode()).hexdigest()


def packed(output: Output) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **output)
    # Even the fastest level would add a sixth to a quick run, so only large outputs get it.
    return zlib.compress(buffer.getvalue(), 1 if buffer.tell() > COMPRESSED_FROM else 0)


def unpacked(content: bytes) -> Output:
    """zlib's checksum catches any damage."""
    with np.load(io.BytesIO(zlib.decompress(content)), allow_pickle=False) as arrays:
        return dict(arrays)


def shared_store() -> Store:
    """The store under `EPIDASH_HOME`."""
    return _store_at(home() / "cache", settings.CACHE_MB.value())


_store_at = cache(Store)
