"""Fill a sentence's placeholders with a message's values."""

import datetime
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from epidash.errors import excerpt, listing
from epidash.formatting import all_of, day_name, figures
from epidash.i18n import Translatable, date_text, join
from epidash.i18n.text import format_value, sentence
from epidash.messages import Message


class Plural(NamedTuple):
    """Two whole sentences, between which the message's `count` chooses."""

    one: str
    many: str


Phrase = str | Plural | Callable[..., str]
"""A template for `str.format`, or a function of the message's values."""
Phrases = Mapping[str, Phrase]


def _day(day: float | str) -> str:
    if isinstance(day, str):
        return day_name(0, datetime.date.fromisoformat(day))
    return day_name(day, None)


def _short_day(day: float | str) -> str:
    is_date = isinstance(day, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", day)
    if isinstance(day, str):
        return date_text(datetime.date.fromisoformat(day)) if is_date else day
    return _day(day)


FORMATS: Mapping[str, Callable[..., str]] = {
    "figures": figures,
    "quoted": excerpt,
    "list": listing,
    "plain_list": lambda values, most=8: listing(values, most, quoted=False),
    "and": all_of,
    "sentences": lambda parts: join(" ", parts),
    "day": _day,
    "days": lambda days: listing(list(map(_short_day, days)), 3, False),
}
"""Formats beyond Python's own. A number after a slash is an argument, as in `{places:list/12}`."""


class Phraser:
    """
    >>> say = Phraser({"ill": Plural("One in {places:list}.", "{count:,} in {places:list/1}.")})
    >>> say(Message("ill", count=1200, places=["Betim", "Confins"]))
    '1,200 in “Betim” and 1 more.'
    """

    def __init__(self, phrases: Phrases) -> None:
        self._phrases = phrases

    def __call__(self, value: Any) -> Any:
        """A message in words. Any other value stays as it is."""
        if isinstance(value, tuple):
            return tuple(map(self, value))
        if not isinstance(value, Message):
            return value
        phrase = self._phrases[value.code]
        values = {name: self(x) for name, x in value.items}
        if isinstance(phrase, Plural):
            return sentence(phrase.one, values, plural=phrase.many, formatter=_formatted)
        if not isinstance(phrase, str):
            return phrase(**values)
        if not values and isinstance(phrase, Translatable) and phrase.recipe[-1]:
            return phrase
        template = phrase.english if isinstance(phrase, Translatable) else phrase
        return sentence(template, values, formatter=_formatted)


def _formatted(value: Any, spec: str) -> str:
    name, *arguments = spec.split("/")
    if name in FORMATS:
        return FORMATS[name](value, *map(int, arguments))
    return format_value(value, spec)
