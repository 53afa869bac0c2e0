"""What the engine has to say, as codes and values. `views.wording` turns them into sentences.

So a cached result holds no words, and no logic can come to depend on a wording.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epidash.i18n.text import packed, unpacked


@dataclass(frozen=True, init=False)
class Message:
    """A value is a number, a user's own text, another message, or a list of those.

    >>> Message("days_left", days=np.int64(3), places=["Betim"])
    Message(code='days_left', items=(('days', 3), ('places', ('Betim',))))
    """

    code: str
    items: tuple[tuple[str, Any], ...]

    def __init__(self, code: str, /, **values: Any) -> None:
        object.__setattr__(self, "code", code)
        object.__setattr__(self, "items", tuple((x, _frozen(y)) for x, y in values.items()))

    @property
    def values(self) -> dict[str, Any]:
        return dict(self.items)


Text = Message | str
"""A message, or the words that it has been put into."""


def _frozen(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def to_json(value: Any) -> dict[str, Any]:
    """For the `default` of `json.dumps`."""
    if not isinstance(value, Message):
        raise TypeError(f"{type(value).__name__} has no JSON form")
    return {"$message": value.code, **packed(value.values)}


def from_json(fields: dict[str, Any]) -> Any:
    """For the `object_hook` of `json.loads`."""
    return Message(fields.pop("$message"), **fields) if "$message" in fields else unpacked(fields)
