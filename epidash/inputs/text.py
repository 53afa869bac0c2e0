"""Turn the bytes of a file, however it was saved, into text."""

import codecs
import re
import unicodedata

import numpy as np
from charset_normalizer import from_bytes

from epidash.errors import InputError
from epidash.i18n import tr

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")
_LONE_SIGNS = {sign.encode("cp1252") for sign in "ºª°²\u00a0"}
_LATIN_ACCENTS = re.compile("[\u0300-\u034e]")
_CHUNK = 1 << 18


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """The file's text in composed form, with "\\n" line ends and no byte-order mark.

    `encoding` is the code page to use if the file is not Unicode. Without it, that is guessed.
    """
    return as_utf8(content, name, encoding_of(content, name, encoding)).decode()


def as_utf8(content: bytes, name: str, encoding: str) -> bytes:
    """As `decode`, from a known encoding, and left as bytes: a large table takes less room so."""
    if content.startswith(_ARCHIVES):
        raise InputError(
            tr(
                "{name} is an archive or a workbook. Unpack it, or save it as plain text.",
                name=name,
            )
        )
    unreadable = InputError(
        tr("{name} is not readable text. Save it as plain text, in UTF-8.", name=name)
    )
    try:
        # In UTF-8, the accents that can be written apart from their letters begin with these bytes.
        if encoding != "utf-8" or any(lead in content for lead in b"\xcc\xcd\xe3"):
            content = unicodedata.normalize("NFC", content.decode(encoding)).encode()
    except UnicodeError as error:
        raise unreadable from error
    content = content.rstrip(b"\x1a")
    codes = np.frombuffer(content, np.uint8)
    for start in range(0, len(codes), _CHUNK):
        chunk = codes[start : start + _CHUNK]
        if chunk.min() < 0x09 or (chunk - np.uint8(0x0E)).min() < 0x20 - 0x0E:
            raise unreadable
    if b"\r" in content:
        # Text written twice in Windows' mode has two returns before each line feed.
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.replace(codecs.BOM_UTF8, b"") if b"\xef" in content else content


def encoding_of(content: bytes, name: str, code_page: str | None = None) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if content.startswith(_ARCHIVES) or _is_utf8(content):
        return "utf-8"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        if code_page:
            return code_page
        letters = content.decode("utf-8", "replace")
        broken = letters.count("\ufffd")
        # Older code pages make valid UTF-8 letters only by rare chance.
        if len(letters) - len(letters.encode("ascii", "ignore")) > 2 * broken:
            line = content.count(b"\n", 0, error.start) + 1
            message = tr(
                "{name}, line {line}: a letter is not UTF-8, as the rest are. Retype it.",
                name=name,
                line=line,
            )
            raise InputError(message) from error
        if _looks_western(content):
            return "cp1252"
        guesses = from_bytes(_beyond_ascii(content))
        # A few accents fit many code pages equally well, and Windows' western one is the likeliest.
        western = any("cp1252" in guess.could_be_from_charset for guess in guesses)
        return "cp1252" if western or not guesses else guesses[0].encoding
    return "utf-8"


def _is_utf8(content: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), _CHUNK):
            decoder.decode(content[start : start + _CHUNK], final=start + _CHUNK >= len(content))
    except UnicodeDecodeError:
        return False
    return True


def _beyond_ascii(content: bytes) -> bytes:
    """Enough of a long file's lines to tell its encoding by."""
    if len(content) < 1_000_000:
        return content
    start = re.search(rb"[\x80-\xff]", content)
    first = content.rfind(b"\n", 0, start.start() if start else 0) + 1
    return content[first : first + 1_000_000].rpartition(b"\n")[0]


def _looks_western(content: bytes) -> bool:
    """Whether each byte past ASCII is a letter of cp1252, alone or in a pair, inside a word."""
    runs = re.finditer(rb"([A-Za-z]?)([\x80-\xff]+)(?=([A-Za-z]?))", content[:1_000_000])
    return all(
        x[2] in _LONE_SIGNS or (len(x[2]) < 3 and min(x[2]) >= 0xC0 and (x[1] or x[3]))
        for x in runs
    )


def fold(name: str) -> str:
    """A name without case, accents or extra spaces, for matching.

    >>> fold("  São  José ")
    'sao jose'
    """
    if name.isascii():
        return " ".join(name.lower().split())
    letters = unicodedata.normalize("NFKD", name).casefold()
    if (plain := _LATIN_ACCENTS.sub("", letters)).isascii():
        return " ".join(plain.split())
    return " ".join("".join(x for x in letters if not unicodedata.combining(x)).split())
