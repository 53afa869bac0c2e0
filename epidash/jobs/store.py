"""Finished tasks, on disk."""

import hashlib
import io
import logging
import os
import shutil
import sqlite3
import zipfile
import zlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import diskcache
import numpy as np

from epidash.errors import InputError, excerpt
from epidash.inputs.uploads import MEGABYTE
from epidash.paths import PACKAGE, bundled, home
from epidash.studies.contract import Output, Task

DEFAULT_MEGABYTES = 2000
_FAULTS = (OSError, sqlite3.Error, diskcache.Timeout)

log = logging.getLogger(__name__)


class Store:
    """Outputs as `.npz` bytes, never pickles. The least recently used go first when it is full.

    A cache that fails costs time, not results: a damaged entry reads as a miss, and one that
    cannot be written is logged.
    """

    def __init__(self, folder: Path, megabytes: float = DEFAULT_MEGABYTES) -> None:
        settings = {
            "size_limit": int(megabytes * MEGABYTE),
            "eviction_policy": "least-recently-used",
        }
        try:
            try:
                self._cache = diskcache.Cache(str(folder), **settings)
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorname not in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
                    raise
                log.warning("The cache in %s is damaged, so it starts empty.", folder)
                shutil.rmtree(folder)
                self._cache = diskcache.Cache(str(folder), **settings)
        except _FAULTS as error:
            message = f"Cannot keep a cache in {folder}. Set EPIDASH_HOME to a writable folder."
            raise InputError(message) from error

    def get(self, task: Task) -> Output | None:
        try:
            content = self._cache.get(key(task))
            if content is None:
                return None
            with np.load(io.BytesIO(zlib.decompress(content)), allow_pickle=False) as arrays:
                return dict(arrays)
        except (*_FAULTS, zlib.error, zipfile.BadZipFile, ValueError) as error:
            log.warning("A cached task cannot be read (%s), so it is computed again.", error)
            return None

    def put(self, task: Task, output: Output) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **output)
        try:
            # The fastest level: `savez_compressed` would double the time of a live run.
            self._cache.set(key(task), zlib.compress(buffer.getvalue(), 1))
        except _FAULTS as error:
            log.warning("A finished task cannot be cached (%s).", error)


def key(task: Task) -> str:
    """A hash of the task, which names its files by their content, and of the engine."""
    return hashlib.sha256((engine_fingerprint() + task.identity).encode()).hexdigest()


@cache
def engine_fingerprint() -> str:
    """A hash of all that computes: the source, the bundled data and the numerical libraries."""
    digest = hashlib.sha256(" ".join(map(version, ("numpy", "scipy", "numba"))).encode())
    sources = [
        path for x in ("sim", "inputs", "studies") for path in sorted((PACKAGE / x).glob("*.py"))
    ]
    for path in [*sources, *sorted(bundled("data").glob("*.geojson"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()


def shared_store() -> Store:
    """The store under `EPIDASH_HOME`."""
    return _store_at(home() / "cache", positive_setting("EPIDASH_CACHE_MB", DEFAULT_MEGABYTES))


def positive_setting(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {excerpt(text)}.")
    return int(text)


_store_at = cache(Store)
