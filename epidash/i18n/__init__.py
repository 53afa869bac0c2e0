"""Mark text for translation. `docs/translation.md` is the guide.

Marked text is an English `str` that remembers how it was made. So logic, caches, Python and the
command line see English whoever asks, and only `languages.localised`, the last step to a reader,
knows the language. Any layer may import this module, which reads no file.
"""

from epidash.i18n.text import (
    Translatable,
    country_name,
    date_text,
    declared,
    fill,
    join,
    numeral,
    tr,
    trc,
    trn,
)

__all__ = [
    "Translatable",
    "country_name",
    "date_text",
    "declared",
    "fill",
    "join",
    "numeral",
    "tr",
    "trc",
    "trn",
]
