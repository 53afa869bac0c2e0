"""Tell English from names: a word is English if the English uses it and the Portuguese does not."""

import re
from functools import cache

from epidash.i18n import catalogue


def _words(text):
    return {x for x in re.findall(r"[^\W\d_]{2,}", text.lower()) if x.isascii()}


@cache
def _only_english():
    def prose(text):
        # Placeholders, formulas and the names of fields stay in English in a translation.
        return re.sub(r'\{[^{}]*\}|\$[^$]*\$|"[^"]*"|“[a-z_]+”|\w+_\w+', " ", text)

    forms = catalogue.read("pt-BR").forms
    english = set().union(*(_words(prose(text)) for _, text in forms))
    return english - set().union(*(_words(prose(x)) for each in forms.values() for x in each))


def english_in(text):
    return _words(text) & _only_english()
