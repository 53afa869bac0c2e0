"""Users' files, kept by the hash of their content. They are outside the cache and never evicted."""

import contextlib
import hashlib
import logging
import os
import threading
from pathlib import Path

from epidash import settings
from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs import atomic
from epidash.paths import home

MEGABYTE = 1_000_000
LARGEST_LOCAL_FILE = 1000 * MEGABYTE

_accepting = threading.Lock()
_unsaved: dict[Path, bytes] = {}

log = logging.getLogger(__name__)


def read_file(path: Path, largest: int = LARGEST_LOCAL_FILE) -> bytes:
    """A local file's content, or an error that a user can act on."""
    if "\0" in str(path):
        raise InputError(tr("{path} is not the name of a file.", path=excerpt(path)))
    try:
        if path.is_file():
            check_size(path.stat().st_size, largest, str(path))
        with path.open("rb") as file:
            # A pipe or a device has no size to check beforehand.
            content = file.read() if path.is_file() else file.read(largest + 1)
    except OSError as error:
        raise InputError(
            tr("Cannot read {path}: {strerror}.", path=path, strerror=error.strerror)
        ) from error
    check_size(len(content), largest, str(path))
    return content


def check_size(size: int, largest: int, name: str) -> None:
    if size > largest:
        raise InputError(
            tr(
                "{name} is larger than the limit of {largest:g} MB.",
                name=name,
                largest=largest / MEGABYTE,
            )
        )


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def save(content: bytes) -> str:
    """Keep a local file's content, and return its hash. With no room on disk, memory will do."""
    try:
        return _store(content)
    except InputError as error:
        if not _unsaved:
            log.warning("%s It is kept in memory, so no link to it will open.", error)
        _unsaved[_path(sha256 := fingerprint(content))] = content
        return sha256


def accept(content: bytes, name: str) -> str:
    """As `save`, for a file that came over HTTP: within the server's limits, and on disk."""
    check_size(len(content), settings.largest_upload(), name)
    most = settings.STORED_MB.value()
    with _accepting:
        if not is_stored(fingerprint(content)) and _stored() + len(content) > most * MEGABYTE:
            raise InputError(
                tr(
                    "There is no room for {name}: this server keeps at most {most:,} MB of "
                    "uploads ({other_name}). Ask whoever runs it for more.",
                    name=name,
                    most=most,
                    other_name=settings.STORED_MB.name,
                )
            )
        return _store(content)


def _store(content: bytes) -> str:
    """A sound copy needs no write, and a damaged one is mended."""
    path = _path(sha256 := fingerprint(content))
    with contextlib.suppress(OSError):
        if path.read_bytes() == content:
            return sha256
    write_whole(path, content)
    return sha256


def _stored() -> int:
    """A file takes a block however small it is, so many tiny ones count too."""
    return sum(max(path.stat().st_size, 4096) for path in (home() / "uploads").glob("?" * 64))


def write_whole(path: Path, content: bytes) -> None:
    """No reader ever sees a part of the file."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        atomic.write(path, content)
    except OSError as error:
        raise InputError(
            tr("Cannot store the file under EPIDASH_HOME: {strerror}.", strerror=error.strerror)
        ) from error


def exists(sha256: str) -> bool:
    return _path(sha256) in _unsaved or is_stored(sha256)


def is_stored(sha256: str) -> bool:
    """Whether another process can find it too."""
    # `Path.is_file` raises where the folder may not be read.
    return os.path.isfile(_path(sha256))  # noqa: PTH113


def require(sha256: str, name: str) -> None:
    if not exists(sha256):
        raise InputError(
            tr(
                "This scenario needs the file {name}, which is not stored here. Upload it, or on "
                "the command line put it beside the scenario.",
                name=name,
            )
        )


def load(sha256: str, name: str) -> bytes:
    require(sha256, name)
    content = _unsaved[path] if (path := _path(sha256)) in _unsaved else read_file(path)
    if fingerprint(content) != sha256:
        raise InputError(tr("The stored copy of {name} is damaged. Upload it again.", name=name))
    return content


def _path(sha256: str) -> Path:
    return home() / "uploads" / sha256
