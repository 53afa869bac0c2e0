"""Unpack users' files, which may hold far more than their own size."""

import bz2
import contextlib
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from epidash import settings
from epidash.errors import InputError
from epidash.i18n import fill, tr
from epidash.inputs.opening.formats import HEAD, Format, recognise
from epidash.inputs.questions import choose
from epidash.inputs.text import fold
from epidash.inputs.uploads import MEGABYTE, check_size

ZIP_MARK = b"PK\x03\x04"
DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, NotImplementedError, RuntimeError, ValueError, OSError),
)
MOST_MEMBERS = 2000
MOST_LAYERS = 4
LARGEST_DOCUMENT = 100 * MEGABYTE
"""JSON, XML and HTML take many times their size in memory."""
_STREAMS: dict[Format, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_ASIDE = re.compile(
    r"^(read.?me|leia.?me|lee.?me|licen[cs]|copying|citation|meta\b|meta.?da|di[ck]+t?ion[ae]r"
    r"|data.?dictionary|code.?book|changelog)|\.(md|pdf|docx?|rtf|png|jpe?g|gif|svg|qmd|cpg|prj)$"
)


class Member(NamedTuple):
    """A file that may still be packed. `size` is None where only unpacking it can tell."""

    name: str
    size: int | None
    open: Callable[[], Any]

    def chunks(self, owner: str, size: int = 4 * MEGABYTE) -> Iterator[bytes]:
        """Its content in pieces, up to the limit. `owner` names the user's file."""
        total = 0
        with _unless_damaged(owner), self.open() as stream:
            while chunk := stream.read(size):
                total += len(chunk)
                _check_unpacked(total, owner)
                yield chunk

    def head(self, owner: str) -> bytes:
        return next(self.chunks(owner, HEAD), b"")

    def read(self, owner: str, largest: int | None = None) -> bytes:
        """One of unknown size is measured first, so that too large a one is never held."""
        size = self.size or 0
        for chunk in self.chunks(owner) if self.size is None else ():
            size += len(chunk)
            check_size(size, largest or size, owner)
        check_size(size, largest or size, owner)
        with _unless_damaged(owner), self.open() as stream:
            return stream.read()


class Opened(NamedTuple):
    """The file inside any packing, not yet read. `wish` is None once it has picked a member."""

    name: str
    format: Format
    member: Member
    wish: str | None

    def read(self) -> bytes:
        is_document = self.format in ("json", "xml", "html")
        return self.member.read(self.name, LARGEST_DOCUMENT if is_document else None)


def unpack(
    content: bytes,
    name: str,
    wish: str | None = None,
    field: str = "sheet",
    wanted: Collection[Format] = (),
) -> Opened:
    """Take off gzip, zip and the like. Of several files, take the one that `wish` names, or else
    the only one that is no readme and has a `wanted` format. `field` is where the wish is made.
    """
    member = Member(name, len(content), partial(io.BytesIO, content))
    for _ in range(MOST_LAYERS + 1):
        format = recognise(member.head(name))
        if format not in ("zip", "tar", *_STREAMS):
            return Opened(name, format, member, wish)
        content = member.read(name)
        inside = members_of(content, name)
        if whole := _whole_format([x.name for x in inside]) if format == "zip" else None:
            return Opened(name, whole, member, wish)
        if not inside:
            raise InputError(tr("{name} is an empty archive.", name=name))
        if len(inside) == 1:
            member = inside[0]
        else:
            member, wish = _chosen(inside, name, wish, field, wanted)
    raise InputError(
        tr(
            "{name} is packed more than {most_layers} times over. Unpack it first.",
            name=name,
            most_layers=MOST_LAYERS,
        )
    )


def members_of(content: bytes, name: str) -> list[Member]:
    """The files in a zip or tar archive, or the one in a compressed stream."""
    format = recognise(content[:HEAD])
    if format in _STREAMS:
        return [Member(name, None, lambda: _STREAMS[format](io.BytesIO(content)))]
    if format == "zip":
        archive = open_zip(content, name)
        return [
            Member(x, archive.getinfo(x).file_size, partial(archive.open, x))
            for x in members(archive)
        ]
    with _unless_damaged(name):
        tar = tarfile.TarFile(fileobj=io.BytesIO(content))
        files = [x for x in tar if x.isfile() and not _is_hidden(x.name)]
    _check_unpacked(sum(x.size for x in files), name)
    return [Member(x.name, x.size, partial(tar.extractfile, x)) for x in files]


def _whole_format(names: list[str]) -> Format | None:
    """For a zip whose members belong together."""
    if "xl/workbook.xml" in names:
        return "xlsx"
    if "content.xml" in names and "META-INF/manifest.xml" in names:
        return "ods"
    return "shapefile" if any(x.lower().endswith(".shp") for x in names) else None


def _chosen(
    inside: list[Member], name: str, wish: str | None, field: str, wanted: Collection[Format]
) -> tuple[Member, str | None]:
    paths = [PurePosixPath(x.name) for x in inside]
    for member, path in zip(inside, paths, strict=True):
        if wish and fold(str(path)) == fold(wish):
            return member, None
    named = [
        member
        for member, path in zip(inside, paths, strict=True)
        if wish and fold(wish) in (fold(path.name), fold(path.stem))
    ]
    if len(named) == 1:
        return named[0], None
    likely = [
        x for x, path in zip(inside, paths, strict=True) if not _ASIDE.search(fold(path.name))
    ]
    if wanted and len(likely) > 1:
        likely = [x for x in likely if recognise(x.head(name)) in (*wanted, "zip", *_STREAMS)]
    if len(likely) == 1:
        return likely[0], wish
    likely = likely or inside
    return choose([x.name for x in likely], likely, likely, wish, name, tr("files"), field), None


@contextlib.contextmanager
def _unless_damaged(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DAMAGE as error:
        problem = tr("is damaged, cut short or locked by a password. Save it again.")
        raise InputError(fill("{name} {problem}", name=name, problem=problem)) from error


def _check_unpacked(size: int, name: str) -> None:
    check_size(
        size, settings.UNPACKED_MB.value() * MEGABYTE, tr("{name}, once unpacked,", name=name)
    )


def open_zip(content: bytes, name: str) -> zipfile.ZipFile:
    """`zipfile` reads no more of a member than its listed size, so the list can be trusted."""
    if content.count(b"PK\x01\x02") > MOST_MEMBERS:
        raise InputError(
            tr(
                "{name} holds more than the limit of {most_members:,} files.",
                name=name,
                most_members=MOST_MEMBERS,
            )
        )
    with _unless_damaged(name):
        archive = zipfile.ZipFile(io.BytesIO(content))
    _check_unpacked(sum(member.file_size for member in archive.infolist()), name)
    return archive


def _is_hidden(path: str) -> bool:
    return path.endswith("/") or path.rpartition("/")[2].startswith(".")


def members(archive: zipfile.ZipFile) -> list[str]:
    """The files, without the hidden ones that macOS adds."""
    return [x for x in archive.namelist() if not _is_hidden(x)]


def read_member(archive: zipfile.ZipFile, member: str, name: str) -> bytes:
    with _unless_damaged(name):
        return archive.read(member)
