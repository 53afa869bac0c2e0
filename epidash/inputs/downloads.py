"""The data that epidash may not ship, fetched on request and checked against known hashes."""

import contextlib
import hashlib
import os
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import cache
from pathlib import Path
from urllib.parse import quote

from epidash.errors import InputError, RunError
from epidash.i18n import fill, tr
from epidash.inputs import atomic
from epidash.inputs.uploads import read_file
from epidash.paths import bundled, home

MEGABYTES = 21
AT_ONCE = 4
TIMEOUT_SECONDS = 15
PAUSES = (0.2, 1.0)
"""Seconds before the second try at a file, and the third."""
HOW_TO_FETCH = tr("Press Download in the Mobility tab, or run: epidash data fetch")

_HOST = "https://raw.githubusercontent.com"
_BAIDU = (
    "gabrielxcosta/Simulation-of-epidemiological-models-in-temporal-mobility-networks/"
    "df3e834ed93970b1577ccfc74c4a9a3bb30f3358/Semana 3/Dados/DadosCrus/"
)
# The first start that fits a file's name is replaced by its place upstream.
_UPSTREAM = {
    "baidu/move_out_index.csv": (
        f"{_BAIDU}百度迁出-迁徙规模指数 (Move-out Movement Index) 0101-0503.csv"
    ),
    "baidu/": _BAIDU,
    "census/": "leiii/census/0ba0f1efae092f4aa6569ef38e53b3bb4d2f0087/data/census/",
    "cases/": "canghailan/Wuhan-2019-nCoV/0dfcac4500742edb28a1da41c42bf3f2d95996a0/Data/",
}


@cache
def checksums() -> dict[str, str]:
    """Each file's SHA-256, by its name."""
    lines = (bundled("data") / "china-baidu.sha256").read_text("utf-8").splitlines()
    return {name: sha256 for sha256, name in map(str.split, lines)}


def folder() -> Path:
    return home() / "data"


def address(name: str) -> str:
    """`EPIDASH_DATA_MIRROR` names a server that has the files under their own names."""
    if mirror := os.environ.get("EPIDASH_DATA_MIRROR"):
        return f"{mirror.rstrip('/')}/{quote(name)}"
    start = next(start for start in _UPSTREAM if name.startswith(start))
    return f"{_HOST}/{quote(_UPSTREAM[start] + name.removeprefix(start))}"


def is_here() -> bool:
    return all((folder() / name).is_file() for name in checksums())


def read(name: str) -> bytes:
    """A damaged file is deleted, so that the page offers the download again."""
    path = folder() / name
    if not path.is_file():
        raise InputError(
            tr(
                "China's measured trips are not downloaded yet. {how_to_fetch}",
                how_to_fetch=HOW_TO_FETCH,
            )
        )
    if not _is_sound(name, content := read_file(path)):
        with contextlib.suppress(OSError):
            path.unlink()
        raise InputError(
            tr(
                "The downloaded file {name} is damaged. {how_to_fetch}",
                name=name,
                how_to_fetch=HOW_TO_FETCH,
            )
        )
    return content


def fetch(
    source: Path | None = None, report: Callable[[int, int], None] = lambda done, count: None
) -> None:
    """Get each file that is missing or damaged: from the internet, or from the `source` folder.

    `report` is called often with the files done and their count. It may raise to stop.
    """
    names = list(checksums())
    pool = ThreadPoolExecutor(AT_ONCE, "epidash-fetch")
    try:
        waiting = {pool.submit(_get, name, source) for name in names}
        while waiting:
            done, waiting = wait(waiting, 0.1, FIRST_EXCEPTION)
            for each in done:
                each.result()
            report(len(names) - len(waiting), len(names))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _is_sound(name: str, content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == checksums()[name]


def _get(name: str, source: Path | None) -> None:
    path = folder() / name
    if path.is_file() and _is_sound(name, read_file(path)):
        return
    if source is None:
        _download(name, path)
    elif _is_sound(name, content := read_file(source / name)):
        _keep(name, path, content)
    else:
        raise InputError(
            tr("{source} is not the published file: its checksum differs.", source=source / name)
        )


def _download(name: str, path: Path) -> None:
    """A fault that may pass, such as a response cut short, is tried again after a pause."""
    for pause in PAUSES:
        with contextlib.suppress(_Passing):
            return _download_once(name, path)
        time.sleep(pause)
    return _download_once(name, path)


def _download_once(name: str, path: Path) -> None:
    import requests

    kept = tr("The files so far are kept, and the bundled regions work without them.")
    try:
        response = requests.get(address(name), timeout=TIMEOUT_SECONDS)
    except requests.exceptions.ChunkedEncodingError as error:
        raise _Passing(
            tr("{name} keeps arriving cut short. {kept}", name=name, kept=kept)
        ) from error
    except requests.RequestException as error:
        message = tr("The data's server cannot be reached. This machine may be offline.")
        kind = RunError if isinstance(error, requests.ConnectTimeout) else _Passing
        raise kind(fill("{message} {kept}", message=message, kept=kept)) from error
    if not response.ok:
        kind = _Passing if response.status_code >= 500 or response.status_code == 429 else RunError
        raise kind(
            tr(
                "The data's server answered {status_code} for {name}. {kept}",
                status_code=response.status_code,
                name=name,
                kept=kept,
            )
        )
    if not _is_sound(name, response.content):
        raise _Passing(
            tr(
                "{name} arrived with the wrong checksum, and was dropped. {kept}",
                name=name,
                kept=kept,
            )
        )
    _keep(name, path, response.content)


def _keep(name: str, path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        atomic.write(path, content)
    except OSError as error:
        raise RunError(
            tr(
                "Cannot store {name} under EPIDASH_HOME: {strerror}.",
                name=name,
                strerror=error.strerror,
            )
        ) from error


class _Passing(RunError):
    """Another try may succeed."""
