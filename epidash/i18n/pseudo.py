"""A pseudo-language, for finding text that is not marked and labels that would be cut off."""

import re
from functools import lru_cache

TAG = "en-XA"
"""The tag that Chromium and Android use for accented English."""

_ACCENTS = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "áƀçđéƒĝĥíĵķĺɱñóþɋŕšţúṽŵẋýžÁƁÇĐÉƑĜĤÍĴĶĹṀÑÓÞɊŔŠŢÚṼŴẊÝŽ",
)
# TeX, placeholders, tags, entities, the targets of links, and code.
_KEPT = re.compile(
    r"(\$\$.*?\$\$|\$[^$]*\$|\{[^{}]*\}|</?\w+[^<>]*>|&#?\w+;|\]\([^()]*\)|`[^`]*`)", re.DOTALL
)


@lru_cache(maxsize=8192)
def accented(template: str) -> str:
    """Every letter has an accent, and the text grows by about as much as Portuguese does.

    >>> accented("Peak on day {day:g}")
    'Þééáķ óñ đááý {day:g}'
    """
    parts = _KEPT.split(template)
    parts[::2] = [_longer(part).translate(_ACCENTS) for part in parts[::2]]
    return "".join(parts)


def _longer(text: str) -> str:
    """The first vowel of each word of three letters or more is doubled, and every third after."""

    def stretch(word: re.Match[str]) -> str:
        vowels = [found.start() for found in re.finditer("[aeiou]", word[0])][::3]
        return "".join(x * 2 if at in vowels else x for at, x in enumerate(word[0]))

    return re.sub("[A-Za-z]{3,}", stretch, text)
