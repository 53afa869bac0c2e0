"""English text that remembers how it was made, so that it can be made again in another language."""

import datetime
import numbers
import string
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, Self

Recipe = tuple[Any, ...]
"""The kind of text, and then what `Language.translate` needs to make one of that kind."""
FormatValue = Callable[[Any, str], str]


class Translatable(str):
    """`+`, `str`, `format`, `lower`, `capitalize` and `strip` keep the recipe.

    An f-string, `str.join`, a slice, NumPy and pandas all give plain English.
    """

    recipe: Recipe

    def __new__(cls, english: str, *recipe: Any) -> Self:
        text = super().__new__(cls, english)
        text.recipe = recipe
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return Translatable, (self.english, *self.recipe)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __str__(self) -> str:
        # So `str(error)` keeps the recipe of the error's message.
        return self

    @property
    def english(self) -> str:
        return str.__str__(self)

    def __add__(self, other: str) -> str:
        return join("", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return join("", (other, self)) if isinstance(other, str) else NotImplemented

    def lower(self) -> str:
        return Translatable(super().lower(), "lower", self)

    def capitalize(self) -> str:
        return Translatable(super().capitalize(), "capitalize", self)

    def strip(self, chars: str | None = None, /) -> str:
        return Translatable(super().strip(chars), "strip", self, chars)

    def format(self, /, **values: Any) -> str:  # type: ignore[override]
        """Fill in a template that was marked without its values."""
        kind, *facts = self.recipe
        if kind != "sentence":
            raise TypeError("Only the result of tr() is a template.")
        return sentence(facts[1], values, context=facts[0])


def tr(template: str, /, **values: Any) -> str:
    """A whole sentence or label, with `str.format`'s named placeholders.

    Without values the braces stay as they are, as TeX needs.

    >>> tr("{people:,.0f} are infected.", people=1250.2)
    '1,250 are infected.'
    """
    return sentence(template, values)


def trn(one: str, many: str, /, count: float, **values: Any) -> str:
    """One of two whole sentences, chosen by `count`.

    >>> [trn("{count} run", "{count:,} runs", count=n) for n in (1, 1000)]
    ['1 run', '1,000 runs']
    """
    return sentence(one, {"count": count, **values}, plural=many)


def trc(context: str, template: str, /, **values: Any) -> str:
    """As `tr`, for a word with several meanings. The translator sees the `context`."""
    return sentence(template, values, context=context)


def declared(text: str) -> str:
    """Text that is extracted where it stands: a field's title, for one."""
    return text if not text or isinstance(text, Translatable) else sentence(text, {})


def fill(layout: str, /, **values: Any) -> str:
    """In place of an f-string that has no words of its own.

    >>> fill("{label} ({day:.1f})", label=tr("Peak"), day=3)
    'Peak (3.0)'
    """
    pieces = _pieces(layout, values, format_value)
    return Translatable(filled(layout, pieces), "layout", layout, pieces)


def join(separator: str, parts: Iterable[str]) -> str:
    """In place of `separator.join(parts)`, for whole sentences or the items of a list."""
    parts = tuple(parts)
    english = str.join(separator, parts)
    if not any(isinstance(part, Translatable) for part in (separator, *parts)):
        return english
    return Translatable(english, "joined", separator, parts)


def numeral(english: str) -> str:
    """A number that is already written out, such as “1,250.5”. Its marks follow the language."""
    return Translatable(english, "numeral")


def date_text(date: datetime.date, english: str | None = None) -> str:
    """A date, which is ISO's in English unless `english` spells it another way."""
    style = "short" if english is None else "medium"
    return Translatable(english or date.isoformat(), "date", date.isoformat(), style)


def country_name(code: str, english: str) -> str:
    """By its ISO 3166 code of three letters. Babel has the name in every other language."""
    return Translatable(english, "country", code)


def format_value(value: Any, spec: str = "") -> str:
    """As `format`, but a number, a date or marked text stays translatable."""
    if isinstance(value, numbers.Real):
        return numeral(format(value, spec))
    if spec:
        return format(value, spec)
    return date_text(value) if type(value) is datetime.date else str(value)


def sentence(
    template: str,
    values: Mapping[str, Any],
    *,
    plural: str | None = None,
    context: str | None = None,
    formatter: FormatValue = format_value,
) -> str:
    """The values are formatted at once, so a sentence holds nothing but text and its count."""
    if not values:
        return Translatable(template, "sentence", context, str.__str__(template), None, 1, None)
    pieces, count = _pieces(template + (plural or ""), values, formatter), 1.0
    if plural is not None:
        count = float(values["count"])
    english = filled(template if plural is None or count == 1 else plural, pieces)
    return Translatable(english, "sentence", context, template, plural, count, pieces)


@lru_cache(maxsize=8192)
def parsed(template: str) -> tuple[tuple[str, str], ...]:
    """Each run of plain text, and the placeholder after it.

    >>> parsed("Day {day:g}.")
    (('Day ', 'day:g'), ('.', ''))
    """
    return tuple(
        (text, f"{name}:{spec}" if spec else name or "")
        for text, name, spec, _ in string.Formatter().parse(template)
    )


def filled(template: str, pieces: Mapping[str, str]) -> str:
    return "".join(x for text, key in parsed(template) for x in (text, key and pieces[key]))


def _pieces(template: str, values: Mapping[str, Any], formatter: FormatValue) -> dict[str, str]:
    keys = (key.partition(":") for _, key in parsed(template) if key)
    return {name + colon + spec: formatter(values[name], spec) for name, colon, spec in keys}


def packed(value: Any) -> Any:
    """With each marked text as JSON values, for another process or the cache."""
    if isinstance(value, Translatable):
        return {"$text": [value.english, *packed(value.recipe)]}
    if isinstance(value, Mapping):
        return {key: packed(item) for key, item in value.items()}
    return [packed(item) for item in value] if isinstance(value, list | tuple) else value


def unpacked(fields: dict[str, Any]) -> Any:
    """For the `object_hook` of `json.loads`."""
    return Translatable(*fields["$text"]) if "$text" in fields else fields
