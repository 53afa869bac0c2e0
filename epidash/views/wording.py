"""Put a result's messages into words. Nothing here imports a chart."""

from collections import ChainMap
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from epidash.core.animation import Animation, GraphAnimation
from epidash.core.result import Result
from epidash.failures import FAILURES
from epidash.i18n.languages import translated
from epidash.scenarios.registry import STUDIES
from epidash.views.phrasing import Phraser
from epidash.views.shared import file_sentences, map_sentences, overlay_sentences, sentences
from epidash.views.shared.ranges import sentences as range_sentences

_OWN = [import_module(f"epidash.views.{study}.sentences").PHRASES for study in STUDIES]
CATALOGUES: list[Any] = [
    FAILURES,
    sentences.PHRASES,
    file_sentences.PHRASES,
    map_sentences.PHRASES,
    overlay_sentences.PHRASES,
    range_sentences.PHRASES,
    *_OWN,
]
say = Phraser(ChainMap(*CATALOGUES))


def in_words(result: Result) -> Result:
    """With sentences in its notes, its reasons, its tables and its animation."""
    return replace(
        result,
        summary={key: say(value) for key, value in result.summary.items()},
        tables={name: _table(table) for name, table in result.tables.items()},
        notes=say(result.notes),
        animation=result.animation and _animation(result.animation),
    )


def _table(table: pd.DataFrame) -> pd.DataFrame:
    objects = [name for name, kind in table.dtypes.items() if kind == np.dtype(object)]
    mixed = [name for name in objects if infer_dtype(table[name]) == "mixed"]
    # pandas keeps no marks on text, so a table's words are translated here.
    said = {name: table[name].map(lambda cell: translated(say(cell))) for name in mixed}
    return table.assign(**said) if mixed else table


def _animation(animation: Animation) -> Animation:
    if isinstance(animation, GraphAnimation):
        animation = replace(animation, runs=say(animation.runs))
    return replace(animation, caption=say(animation.caption))
