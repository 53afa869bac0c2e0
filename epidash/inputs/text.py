"""Turn the bytes of a file, however it was saved, into text."""

import codecs
import re
import unicodedata

from charset_normalizer import from_bytes

from epidash.errors import InputError

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """The file's text in composed form, with "\\n" line ends and no byte-order mark.

    `encoding` is the code page to use if the file is not Unicode. Without it, that is guessed.
    """
    if content.startswith(_ARCHIVES):
        raise InputError(
            f"{name} is an archive or a workbook. Unpack it, or save it as plain text."
        )
    try:
        text = content.decode(encoding_of(content, name, encoding)).rstrip("\x1a")
    except UnicodeError:
        text = None
    if text is None or _CONTROL.search(text):
        raise InputError(f"{name} is not readable text. Save it as plain text, in UTF-8.")
    text = text.replace("\r\n", "\n") if "\r\r" not in text else text
    text = re.sub(r"\r+\n?", lambda ends: "\n" if "\n" in ends[0] else "\n" * len(ends[0]), text)
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def encoding_of(content: bytes, name: str, code_page: str | None = None) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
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
            message = f"{name}, line {line}: a letter is not UTF-8, as the rest are. Retype it."
            raise InputError(message) from error
        if _looks_western(content):
            return "cp1252"
        guesses = from_bytes(content)
        # A few accents fit many code pages equally well, and Windows' western one is the likeliest.
        western = any("cp1252" in guess.could_be_from_charset for guess in guesses)
        return "cp1252" if western or not guesses else guesses[0].encoding
    return "utf-8"


def _looks_western(content: bytes) -> bool:
    """Whether each byte past ASCII is a letter of cp1252, alone or in a pair, inside a word."""
    runs = re.finditer(rb"([A-Za-z]?)([\x80-\xff]+)(?=([A-Za-z]?))", content[:1_000_000])
    return all(len(x[2]) < 3 and min(x[2]) >= 0xC0 and (x[1] or x[3]) for x in runs)


def fold(name: str) -> str:
    """A name without case, accents or extra spaces, for matching.

    >>> fold("  São  José ")
    'sao jose'
    """
    letters = unicodedata.normalize("NFKD", name).casefold()
    return " ".join("".join(x for x in letters if not unicodedata.combining(x)).split())
