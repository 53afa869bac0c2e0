"""The languages, and the step that puts marked text into the reader's.

The reader's language is held for one request or one command, and never by a scenario or a cache.
"""

import datetime
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from epidash.i18n import catalogue, pseudo
from epidash.i18n.text import Translatable, filled, tr

_MOVED_BY_A_COMMA = re.compile(r"\d[.,]\d")


class Language:
    """English, and the base of every other. `tag` is as in HTML's `lang`."""

    tag, name = "en", "English"
    decimal, group = ".", ","
    plural_rule = "n != 1"

    def message(self, context: str | None, one: str, many: str | None, count: float) -> str:
        """The template in this language."""
        return one if many is None or count == 1 else many

    def date(self, date: datetime.date, style: str) -> str:
        return date.isoformat()

    def country(self, code: str, english: str) -> str:
        return english

    def script_messages(self) -> dict[str, tuple[str, ...]]:
        """The forms of each message in the page's scripts, by its English."""
        return {}

    def calendar(self) -> dict[str, Any]:
        """Names and layouts of dates, as Plotly's locales have them."""
        return {}

    def plotly_settings(self) -> dict[str, Any]:
        """For a figure's `config`."""
        marks = {"decimal": self.decimal, "thousands": self.group}
        words = {"Zoom": self.translate(tr("Zoom")), "Pan": self.translate(tr("Pan"))}
        own = {"format": marks | self.calendar(), "dictionary": words}
        return {"locale": self.tag, "locales": {self.tag: own}}

    @property
    def list_separator(self) -> str:
        """Between numbers, in a sentence or a spreadsheet."""
        return ";" if self.decimal == "," else ","

    def number(self, english: str) -> str:
        return english.translate({ord("."): self.decimal, ord(","): self.group})

    def translate(self, text: str) -> str:
        """Text that is not marked stays as it is."""
        if not isinstance(text, Translatable):
            return text
        if self is ENGLISH:
            return text.english
        match text.recipe:
            case "sentence", context, one, many, count, pieces:
                template = self.message(context, one, many, count)
                return template if pieces is None else self._filled(template, pieces)
            case "layout", layout, pieces:
                return self._filled(layout, pieces)
            case "joined", separator, parts:
                if separator == ", " and any(map(_is_long_numeral, parts)):
                    separator = f"{self.list_separator} "
                return self.translate(separator).join(map(self.translate, parts))
            case "date", iso, style:
                return self.date(datetime.date.fromisoformat(iso), style)
            case "country", code:
                return self.country(code, text.english)
            case "lower", inner:
                return _with_small_initial(self.translate(inner))
            case "capitalize", inner:
                said = self.translate(inner)
                return said[:1].upper() + said[1:]
            case "strip", inner, letters:
                return self.translate(inner).strip(letters)
        return self.number(text.english)

    def _filled(self, template: str, pieces: Mapping[str, str]) -> str:
        return filled(template, {key: self.translate(piece) for key, piece in pieces.items()})


def _is_long_numeral(text: str) -> bool:
    return getattr(text, "recipe", ()) == ("numeral",) and bool(_MOVED_BY_A_COMMA.search(text))


def _with_small_initial(text: str) -> str:
    """An abbreviation keeps its capitals.

    >>> [_with_small_initial(x) for x in ("Leitos de UTI", "UTI", "R₀")]
    ['leitos de UTI', 'UTI', 'R₀']
    """
    return text[0].lower() + text[1:] if text[1:2].islower() else text


class Catalogued(Language):
    """A language with a catalogue. Its numbers, dates and name come from Babel."""

    def __init__(self, tag: str) -> None:
        # English needs no Babel, and `epidash --help` should not wait for it.
        from babel import Locale, numbers

        self.tag, self.locale = tag, Locale.parse(tag, sep="-")
        own_name = self.locale.get_language_name() or tag
        self.name = own_name[0].upper() + own_name[1:]
        self.decimal = numbers.get_decimal_symbol(self.locale)
        self.group = numbers.get_group_symbol(self.locale)
        self.plural_rule = catalogue.read(tag).plural_rule

    def message(self, context: str | None, one: str, many: str | None, count: float) -> str:
        found = catalogue.read(self.tag).find(context, one.strip(), count if many else None)
        if found is None:
            return super().message(context, one, many, count)
        return one.replace(one.strip(), found)

    def date(self, date: datetime.date, style: str) -> str:
        from babel.dates import format_date, format_skeleton

        if style == "medium":
            return format_date(date, "medium", self.locale)
        return format_skeleton("yMd", date, locale=self.locale)

    def country(self, code: str, english: str) -> str:
        from babel.core import get_global

        short, *_ = get_global("territory_aliases").get(code, [""])
        return self.locale.territories.get(short, english)

    def script_messages(self) -> dict[str, tuple[str, ...]]:
        own = catalogue.read(self.tag)
        return {key[1]: own.forms[key] for key in own.in_scripts if key in own.forms}

    def calendar(self) -> dict[str, Any]:
        months, days = self.locale.months["format"], self.locale.days["format"]
        week = (6, 0, 1, 2, 3, 4, 5)
        return {
            "months": [months["wide"][x] for x in range(1, 13)],
            "shortMonths": [months["abbreviated"][x].rstrip(".") for x in range(1, 13)],
            "days": [days["wide"][x] for x in week],
            "shortDays": [days["abbreviated"][x].rstrip(".") for x in week],
            **self._date_layouts(),
        }

    def _date_layouts(self) -> dict[str, str]:
        layout = self.locale.datetime_skeletons["Md"].pattern
        is_day_first = layout.index("d") < layout.index("M")
        return {"dayMonth": "%-d %b", "dayMonthYear": "%-d %b %Y"} if is_day_first else {}


class Pseudo(Language):
    """Accented English, a third longer, to show what no catalogue has or would not fit."""

    tag, name = pseudo.TAG, pseudo.accented("Pseudo")
    decimal, group = ",", "\N{NARROW NO-BREAK SPACE}"

    def message(self, context: str | None, one: str, many: str | None, count: float) -> str:
        english = super().message(context, one, many, count)
        is_listed = any((context, one.strip()) in catalogue.read(x).forms for x in catalogue.tags())
        return pseudo.accented(english) if is_listed else english

    def country(self, code: str, english: str) -> str:
        return pseudo.accented(english)

    def date(self, date: datetime.date, style: str) -> str:
        return f"{date:%d/%m/%Y}"

    def script_messages(self) -> dict[str, tuple[str, ...]]:
        listed = (x for tag in catalogue.tags() for x in catalogue.read(tag).in_scripts.values())
        return {forms[0]: tuple(map(pseudo.accented, forms)) for forms in listed}

    def calendar(self) -> dict[str, Any]:
        names = [f"{datetime.date(2000, month, 1):%b}" for month in range(1, 13)]
        return {key: list(map(pseudo.accented, names)) for key in ("months", "shortMonths")}


ENGLISH = Language()
_reader: ContextVar[Language] = ContextVar("language", default=ENGLISH)


def offered() -> list[str]:
    """The tags of English and of each catalogue."""
    return [ENGLISH.tag, *catalogue.tags()]


def find(wish: str) -> Language | None:
    """The language for a tag such as `pt-BR`, `pt_PT` or `pt`, or None if there is none like it."""
    wish = wish.strip().replace("_", "-").lower()
    exact = (x for x in (*offered(), pseudo.TAG) if x.lower() == wish)
    alike = (x for x in offered() if x.partition("-")[0] == wish.partition("-")[0])
    tag = next(exact, None) or next(alike, None)
    return _language(tag) if tag else None


def named(tag: str) -> Language:
    """As `find`, for a caller who has asked for a language and must not be given another."""
    if (language := find(tag)) is None:
        raise LookupError(f"There is no language “{tag[:20]}”. Choose from {', '.join(offered())}.")
    return language


@cache
def _language(tag: str) -> Language:
    return ENGLISH if tag == ENGLISH.tag else Pseudo() if tag == pseudo.TAG else Catalogued(tag)


def current() -> Language:
    """The reader's. A new thread starts in English."""
    return _reader.get()


@contextmanager
def reading_in(language: Language) -> Iterator[None]:
    token = _reader.set(language)
    try:
        yield
    finally:
        _reader.reset(token)


def translated(text: str) -> str:
    """In the reader's language, as plain text. What this returns must never be cached."""
    return current().translate(text)


def localised(value: Any) -> Any:
    """With all marked text in the reader's language, through mappings, lists and components."""
    language = current()
    return value if language is ENGLISH else _localised(value, language)


def _localised(value: Any, language: Language) -> Any:
    if isinstance(value, str):
        return language.translate(value)
    if isinstance(value, dict):
        return {key: _localised(item, language) for key, item in value.items()}
    if isinstance(value, list | tuple):
        # An animation has long lists of numbers.
        if len(value) > 50 and all(type(item) in (int, float) for item in value):
            return value
        return [_localised(item, language) for item in value]
    if hasattr(value, "to_plotly_json"):
        return _localised(value.to_plotly_json(), language)
    return value
