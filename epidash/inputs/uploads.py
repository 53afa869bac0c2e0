"""Users' files, kept by the hash of their content. They are outside the cache and never evicted."""

import hashlib
import secrets
import threading
from pathlib import Path

from epidash import settings
from epidash.errors import InputError, excerpt
from epidash.paths import home

MEGABYTE = 1_000_000
LARGEST_LOCAL_FILE = 1000 * MEGABYTE

_accepting = threading.Lock()


def read_file(path: Path, largest: int = LARGEST_LOCAL_FILE) -> bytes:
    """A local file's content, or an error that a user can act on."""
    if "\0" in str(path):
        raise InputError(f"{excerpt(path)} is not the name of a file.")
    try:
        if path.is_file():
            check_size(path.stat().st_size, largest, str(path))
        with path.open("rb") as file:
            # A pipe or a device has no size to check beforehand.
            content = file.read() if path.is_file() else file.read(largest + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    check_size(len(content), largest, str(path))
    return content


def check_size(size: int, largest: int, name: str) -> None:
    if size > largest:
        raise InputError(f"{name} is larger than the limit of {largest / MEGABYTE:g} MB.")


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def save(content: bytes) -> str:
    """Keep the content, and return its hash. Saving again mends a damaged copy."""
    sha256 = fingerprint(content)
    write_whole(_path(sha256), content)
    return sha256


def accept(content: bytes, name: str) -> str:
    """As `save`, for a file that came over HTTP, and so within the server's limits."""
    check_size(len(content), settings.largest_upload(), name)
    most = settings.STORED_MB.value()
    with _accepting:
        if not exists(fingerprint(content)) and _stored() + len(content) > most * MEGABYTE:
            raise InputError(
                f"There is no room for {name}: this server keeps at most {most:,} MB of uploads "
                f"({settings.STORED_MB.name}). Ask whoever runs it for more."
            )
        return save(content)


def _stored() -> int:
    """A file takes a block however small it is, so many tiny ones count too."""
    return sum(max(path.stat().st_size, 4096) for path in (home() / "uploads").glob("?" * 64))


def write_whole(path: Path, content: bytes) -> None:
    """No reader ever sees a part of the file."""
    unfinished = path.with_suffix(f".{secrets.token_hex(8)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            unfinished.write_bytes(content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot store the file under EPIDASH_HOME: {error.strerror}.") from error


def exists(sha256: str) -> bool:
    return _path(sha256).is_file()


def require(sha256: str, name: str) -> None:
    if not exists(sha256):
        raise InputError(
            f"This scenario needs the file {name}, which is not stored here. Upload it, or on "
            "the command line put it beside the scenario."
        )


def load(sha256: str, name: str) -> bytes:
    require(sha256, name)
    content = read_file(_path(sha256))
    if fingerprint(content) != sha256:
        raise InputError(f"The stored copy of {name} is damaged. Upload it again.")
    return content


def _path(sha256: str) -> Path:
    return home() / "uploads" / sha256
