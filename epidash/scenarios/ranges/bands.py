"""The curves that a draw keeps, and the bands that all the draws make of them."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.scenarios.composite import Curves, Keeper
from epidash.scenarios.ranges.quantiles import quantiles_of
from epidash.sim import Array

TABLES = ("curves", "incidence", "curve", "rt")
"""The tables, of any study, that hold curves against `day`."""
MOST_DAYS = 2000
"""A draw with more rows keeps evenly spaced ones."""
ENDINGS = {"2.5": "band_low", "median": "band_middle", "97.5": "band_high"}
_SPREAD_OF_RUNS = re.compile(r"(infected|new_infections)_([\d.]+|run_\d+|error|equations)")


class BandKeeper(Keeper):
    name = "draw"

    def curves_of(self, result: Result) -> Curves:
        return curves_of(result)


def curves_of(result: Result) -> dict[str, tuple[Sequence[str], Array]]:
    """By table: the names of its columns, `day` first, and columns × rows of values."""
    curves: dict[str, tuple[Sequence[str], Array]] = {}
    for name in TABLES:
        table = result.tables.get(name)
        if table is None or "day" not in table.columns or not len(table):
            continue
        numbers = {key: x.to_numpy() for key, x in table.items()}
        if not (np.diff(numbers["day"]) > 0).all():
            continue
        columns = ["day", *(str(key) for key, x in numbers.items() if _is_curve(str(key), x))]
        values = np.array([numbers[key] for key in columns], np.float32)
        if len(table) > MOST_DAYS:
            values = values[:, np.linspace(0, len(table) - 1, MOST_DAYS).round().astype(int)]
        curves[name] = columns, values
    return curves


def _is_curve(name: str, values: Array) -> bool:
    return name != "day" and values.dtype.kind in "fiu" and not _SPREAD_OF_RUNS.fullmatch(name)


def megabytes_of_curves(scenario: Scenario) -> float:
    """What one draw keeps, with room to sort it."""
    model = getattr(scenario, "definition", None)
    columns = 10 + (len(model.compartments) if model else 0)
    return 8e-6 * columns * min(MOST_DAYS, max(800, getattr(scenario, "days", None) or MOST_DAYS))


def with_bands(own: Result, draws: Sequence[Result]) -> dict[str, pd.DataFrame]:
    """The result's tables, with three more columns for each curve that every draw has.

    A band is empty on a day for which any draw has no value.
    """
    tables = dict(own.tables)
    for name, (columns, _) in curves_of(own).items():
        if any(name not in draw.tables for draw in draws):
            continue
        days, bands = tables[name]["day"].to_numpy(float), {}
        each = [_by_column(draw.tables[name]) for draw in draws]
        # The longest draw's days, which are everyone's unless the time span has a range.
        grid = max((curves["day"] for curves in each), key=lambda x: x[-1])
        on_grid = [np.array_equal(curves["day"], grid) for curves in each]
        for column in (x for x in columns[1:] if all(x in curves for curves in each)):
            rows = [
                curves[column] if fits else _on(grid, curves["day"], curves[column])
                for curves, fits in zip(each, on_grid, strict=True)
            ]
            for ending, values in quantiles_of(np.array(rows)).items():
                bands[f"{column}_{ENDINGS[ending]}"] = _on(days.astype(np.float32), grid, values)
        tables[name] = pd.concat([tables[name], pd.DataFrame(bands, tables[name].index)], axis=1)
    return tables


def _by_column(table: pd.DataFrame) -> Mapping[str, Array]:
    return dict(zip(table.columns.tolist(), table.to_numpy().T, strict=True))


def _on(days: Array, own_days: Array, values: Array) -> Array:
    return np.interp(days, own_days, values, left=np.nan, right=np.nan)
