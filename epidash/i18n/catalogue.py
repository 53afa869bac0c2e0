"""Read the gettext catalogues. A `.po` file is read as it is, so there is nothing to compile."""

import gettext
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent / "catalogues"
Key = tuple[str | None, str]
"""A message's context, and its English in the singular."""

_TEX = re.compile(r"\$\$.*?\$\$|\$[^$]*\$", re.DOTALL)
_PLACEHOLDER = re.compile(r"%?\{[A-Za-z_][\w.\[\]]*(?:[:|][^{}]*)?\}")


@dataclass(frozen=True)
class Catalogue:
    """`forms` has each message's translation, or one for each of the language's plural forms.

    `in_scripts` has the English of the messages that the page's scripts use.
    `plural_rule` is gettext's C expression in `n`, and `plural` is that as a function.
    """

    forms: dict[Key, tuple[str, ...]]
    in_scripts: dict[Key, tuple[str, ...]]
    plural_rule: str
    plural: Callable[[int], int]

    def find(self, context: str | None, english: str, count: float | None) -> str | None:
        if (forms := self.forms.get((context, english))) is None:
            return None
        if count is None:
            return forms[0]
        # gettext's rules take whole numbers.
        return forms[min(self.plural(int(count)), len(forms) - 1) if count % 1 == 0 else -1]


@cache
def tags() -> list[str]:
    return sorted(path.stem.replace("_", "-") for path in FOLDER.glob("[a-z]*.po"))


def path_of(tag: str) -> Path:
    return FOLDER / f"{tag.replace('-', '_')}.po"


@cache
def read(tag: str) -> Catalogue:
    """A translation that is missing, fuzzy or has the wrong placeholders is left out."""
    from babel.messages.pofile import read_po

    with path_of(tag).open("rb") as file:
        messages = read_po(file, ignore_obsolete=True)
    forms, in_scripts = {}, {}
    for message in (x for x in messages if x.id):
        english, own = as_forms(message.id), as_forms(message.string)
        key = (message.context, english[0])
        if all(own) and not message.fuzzy and placeholders_agree(english, own):
            forms[key] = own
        if any(name.endswith(".js") for name, _ in message.locations):
            in_scripts[key] = english
    rule = messages.plural_expr
    return Catalogue(forms, in_scripts, rule, gettext.c2py(rule))


def as_forms(text: Any) -> tuple[str, ...]:
    return (text or "",) if text is None or isinstance(text, str) else tuple(text)


def placeholders(template: str) -> set[str]:
    r"""
    >>> sorted(placeholders(r"{count:,} runs in {place}: $\text{runs}$"))
    ['{count:,}', '{place}']
    """
    return set(_PLACEHOLDER.findall(_TEX.sub("", template)))


def placeholders_agree(english: tuple[str, ...], own: tuple[str, ...]) -> bool:
    """A plural form may spell its count out, and may use whatever either English form has."""
    allowed = set.union(*map(placeholders, english))
    needed = set.intersection(*map(placeholders, english))
    if len(english) > 1:
        needed = {x for x in needed if not re.match(r"\{count\b", x)}
    lone_braces = {_lone_braces(form) for form in english}
    return all(needed <= placeholders(x) <= allowed and _lone_braces(x) in lone_braces for x in own)


def _lone_braces(template: str) -> int:
    return len(re.findall("[{}]", _PLACEHOLDER.sub("", _TEX.sub("", template))))
