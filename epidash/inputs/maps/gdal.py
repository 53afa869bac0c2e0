"""Shapefiles and GeoPackages.

GDAL opens many formats that name other files or addresses. So it gets only these two, known by
their first bytes, and from memory.
"""

import codecs
import contextlib
import io
import re
import struct
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping

from epidash.errors import InputError
from epidash.formatting import all_of
from epidash.i18n import tr
from epidash.inputs.maps import limits
from epidash.inputs.maps.features import Features, attribute_grid
from epidash.inputs.opening.archives import Member
from epidash.inputs.opening.formats import recognise
from epidash.inputs.opening.records import dbf_grid

_INDEX_HEADER, _INDEX_ENTRY = 100, 8
_MAKE_UP_FOR_CUT_LETTERS = dict.fromkeys(range(0xDC80, 0xDD00), " ")


@contextlib.contextmanager
def _unless_damaged(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    # pyogrio raises whatever it happens to meet in a damaged file.
    except Exception as error:
        raise InputError(
            tr("{name} is damaged, or holds no shapes. Export it again.", name=name)
        ) from error


def read_geopackage(
    member: Member, name: str, most: int, choose_layer: Callable[[list[str]], str]
) -> Features:
    import pyogrio

    limits.check_binary(member.size or 0, name)
    # A database that was left open says that it has a log beside it, which memory cannot hold.
    content = member.read(name)
    content = content[:18] + b"\1\1" + content[20:] if content[18:20] == b"\2\2" else content
    with _unless_damaged(name):
        layer = choose_layer([title for title, kind in pyogrio.list_layers(content) if kind])
        facts = pyogrio.read_info(content, layer=layer)
        limits.check_features(facts["features"], name, most)
        frame = pyogrio.read_dataframe(content, layer=layer, fid_as_index=True, max_features=most)
        attributes = frame.drop(columns=frame.geometry.name).astype(object)
        # GDAL keeps a table's key apart from its columns, though a key with a name is often a code.
        if (key := facts["fid_column"]) not in ("", "fid", *attributes):
            attributes[key] = frame.index.astype(object)
        records = [dict(zip(attributes, row, strict=True)) for row in attributes.to_numpy()]
        return Features(attribute_grid(records, name), frame.geometry.to_numpy(), frame.crs)


def read_shapefile(
    parts: Mapping[str, Member], name: str, most: int, encoding: str | None
) -> Features:
    """`parts` are by their endings, such as `shp`."""
    import pyogrio

    if lacking := [f".{ending}" for ending in ("shx", "dbf") if ending not in parts]:
        raise InputError(
            tr("{name} lacks the shapefile's {names} file.", name=name, names=all_of(lacking))
        )
    if recognise(parts["shp"].head(name)) != "shp":
        raise InputError(tr("{name} holds a .shp file that is no shapefile.", name=name))
    limits.check_binary(parts["shp"].size or 0, name)
    limits.check_features(((parts["shx"].size or 0) - _INDEX_HEADER) / _INDEX_ENTRY, name, most)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for ending in parts.keys() & {"shp", "shx", "prj"}:
            archive.writestr(f"map.{ending}", parts[ending].read(name))
    declared = code_page(parts["cpg"].head(name)) if "cpg" in parts else None
    with _unless_damaged(name):
        _check_whole(parts, name)
        frame = pyogrio.read_dataframe(packed.getvalue())
        records = _without_cut_letters(parts["dbf"].read(name))
        grid = dbf_grid(records, name, encoding or (None if declared == "utf-8" else declared))
        if struct.unpack_from("<I", records, 4)[0] != len(frame):
            raise InputError(
                tr("{name}: its .dbf and its .shp are not of one map. Export it again.", name=name)
            )
        return Features(grid, frame.geometry.to_numpy()[grid.lines - 1], frame.crs)


def _check_whole(parts: Mapping[str, Member], name: str) -> None:
    """GDAL reads the shapes past a cut as empty ones."""
    words = struct.unpack_from(">I", parts["shp"].head(name), 24)[0]
    if 2 * words > (parts["shp"].size or 0):
        raise InputError(tr("{name}: its .shp file is cut short. Export it again.", name=name))


def code_page(declaration: bytes) -> str | None:
    """The encoding that a .cpg file names, in any of the ways that programs write it.

    >>> [code_page(x) for x in (b"65001", b"ANSI 1251\\r\\n", b"88592", b"UTF8", b"System")]
    ['utf-8', 'cp1251', 'iso8859-2', 'utf-8', None]
    """
    text = declaration[:40].decode("ascii", "ignore").strip().lower()
    text = re.sub(r"^(?:ansi|oem|windows|cp)?[ _-]?(\d{3,4}|65001)$", r"cp\1", text)
    text = re.sub(r"^(?:iso)?[ _-]?8859[ _-]?", "iso8859-", text)
    try:
        encoding = codecs.lookup(text).name
        # Python also has codecs for what is no text, and those in which a field cannot be cut out.
        return encoding if b"Ab 1".decode(encoding) == "Ab 1" and encoding != "ascii" else None
    except (LookupError, ValueError):
        return None


def _without_cut_letters(content: bytes) -> bytes:
    """A field holds so many bytes, so a long name in UTF-8 can end in half a letter."""
    start = struct.unpack_from("<H", content, 8)[0]
    text = content[start:].decode(errors="surrogateescape")
    broken = len(re.findall("[\udc80-\udcff]", text))
    if not broken or len(text) - len(text.encode("ascii", "ignore")) <= 4 * broken:
        return content
    return content[:start] + text.translate(_MAKE_UP_FOR_CUT_LETTERS).encode()
