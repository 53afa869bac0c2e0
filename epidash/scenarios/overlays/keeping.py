"""The lines that a sweep's points keep, and the table that those of many runs make."""

import json
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from epidash.core.overlay_fields import Overlay
from epidash.core.result import Result
from epidash.messages import Message
from epidash.scenarios.composite import Curves, Keeper
from epidash.scenarios.overlays.named import Lacking, Line, curve_of, lines_of, named
from epidash.sim.thinning import telling_points

MOST_ROWS = 2500
"""Of one run's lines together, unless that would leave each with under `FEWEST_ROWS`."""
FEWEST_ROWS = 200


class OverlayKeeper(Keeper):
    """Each line is a table, whose second heading is its name. An empty one says what is lacking."""

    def __init__(self, overlays: Sequence[Overlay]) -> None:
        self._overlays = overlays

    @property
    def name(self) -> str:
        return f"overlay {json.dumps([each.model_dump() for each in self._overlays])}"

    def curves_of(self, result: Result) -> Curves:
        curves = {}
        for number, overlay in enumerate(self._overlays, start=1):
            try:
                lines = lines_of(curve_of(named(overlay, result.scenario.study)), result)
            except Lacking as lack:
                lines = [Line(lack.reason, np.empty(0), np.empty(0))]
            for at, (name, x, y) in enumerate(lines):
                kept = telling_points(x, y, max(FEWEST_ROWS, MOST_ROWS // len(lines)))
                curves[f"overlay_{number}_{at}"] = ("x", name), np.array([x[kept], y[kept]])
        return curves


def kept_lines(
    number: int, points: Mapping[int, Result]
) -> tuple[pd.DataFrame, tuple[Message, ...]]:
    """The table of one overlay, by `point`, and why any point has no line in it."""
    kept = [
        (point, Line(table.columns[1], *table.to_numpy().T))
        for point, result in points.items()
        for name, table in result.tables.items()
        if name.startswith(f"overlay_{number}_")
    ]
    lacks = dict.fromkeys(x.name for _, x in kept if not len(x.x) and isinstance(x.name, Message))
    return long_table("point", kept), tuple(lacks)


def long_table(key: str, lines: Iterable[tuple[object, Line]]) -> pd.DataFrame:
    """Columns `key`, `line`, `x` and `y`, with a row for each point of each line."""
    pieces = [pd.DataFrame({key: at, "line": x.name, "x": x.x, "y": x.y}) for at, x in lines]
    if not (pieces := [piece for piece in pieces if len(piece)]):
        return pd.DataFrame(columns=[key, "line", "x", "y"])
    return pd.concat(pieces, ignore_index=True)
