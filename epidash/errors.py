"""The errors that a user is meant to read."""

import errno
import logging
from collections.abc import Sequence
from typing import NamedTuple

from epidash.i18n import Translatable, fill, join, tr
from epidash.i18n.text import format_value


class Problem(NamedTuple):
    """What is wrong with the field at a dotted `path`; the path is empty for a whole input."""

    path: str
    message: str

    def __str__(self) -> str:
        return fill("{path}: {message}", **self._asdict()) if self.path else self.message


class InputError(ValueError):
    """A scenario, link or file cannot be used. The message says where, and what would be right."""


class ScenarioError(InputError):
    """One or more fields of a scenario are wrong."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(tuple(problems))
        self.problems = tuple(problems)

    def __str__(self) -> str:
        return join("\n", map(str, self.problems))


class RunError(RuntimeError):
    """A valid scenario could not be computed."""


class BusyError(RunError):
    """The server has as many runs as it may."""


_NO_ROOM = tr("The disk is full. Free some space, then try again.")
_NO_FILES = tr("Too many files are open. Try again in a moment, or raise the limit (ulimit -n).")
_MACHINE_FAULTS: dict[int | None, str] = {
    errno.ENOSPC: _NO_ROOM,
    errno.EDQUOT: _NO_ROOM,
    errno.EFBIG: _NO_ROOM,
    errno.EMFILE: _NO_FILES,
    errno.ENFILE: _NO_FILES,
    errno.EIO: tr("The disk failed to read or write. Check it, then try again."),
}


def machine_fault(error: BaseException) -> str | None:
    """What to say if the machine has run out of something, which is no fault of the input."""
    if isinstance(error, MemoryError):
        return tr("The run ran out of memory. Try a smaller size.")
    return _MACHINE_FAULTS.get(error.errno) if isinstance(error, OSError) else None


def user_message(error: Exception, log: logging.Logger) -> str:
    """What a user of a server reads. An error that was not written for them goes to the log."""
    if isinstance(error, InputError | RunError):
        return str(error)
    if fault := machine_fault(error):
        return fault
    log.error("A request failed", exc_info=error)
    return tr("This is a fault in epidash. The server's log has the details.")


def excerpt(value: object, limit: int = 60) -> str:
    """Quote a user's value for a message, cut short if it is long.

    >>> excerpt("abcdefgh", limit=5)
    '“abcd…”'
    """
    if isinstance(value, Translatable) and len(value) <= limit:
        return fill("“{text}”", text=value)
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: limit + 1])
    return f"“{text if len(text) <= limit else text[: limit - 1] + '…'}”"


def listing(values: Sequence[object], most: int = 8, quoted: bool = True) -> str:
    """
    >>> listing(["a", "b", "c"], most=2), listing([3, 4], quoted=False)
    ('“a”, “b” and 1 more', '3, 4')
    """
    shown = join(", ", (excerpt(x, 40) if quoted else format_value(x) for x in values[:most]))
    if len(values) <= most:
        return shown
    return tr("{items} and {count:,} more", items=shown, count=len(values) - most)
