"""Tell English from names: a word is English if the English uses it and the Portuguese does not."""

import re
from functools import cache

import pandas as pd

from epidash.i18n import catalogue
from epidash.paths import bundled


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


@cache
def _names():
    """Headings and places of the bundled tables, which are data in any language."""
    tables = [pd.read_csv(path) for path in bundled("data").glob("*.csv")]
    cells = (x for table in tables for x in table.select_dtypes(exclude="number").to_numpy().flat)
    return {"date", "cases", "background", *map(str, cells), *(x for each in tables for x in each)}


def english_in(text):
    """Quoted names and the keys of results are left out."""
    if re.sub(r" [^\x00-ɏ]+$", "", text) in _names():
        return set()
    return _words(re.sub(r"“[ -~]*”|\w+_\w+", " ", text)) & _only_english()
