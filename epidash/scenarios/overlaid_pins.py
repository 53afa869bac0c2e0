"""The curves that a comparison overlays, beyond those that it always does."""

from collections.abc import Mapping

import pandas as pd

from epidash.core.overlay_fields import MOST_OVERLAYS, Overlay
from epidash.core.result import Result
from epidash.messages import Message
from epidash.scenarios.overlays.keeping import long_table
from epidash.scenarios.overlays.named import Curve, Lacking, Line, curve_of, lines_of, named
from epidash.scenarios.pins import Comparison
from epidash.scenarios.sweep_grid import grid, setting_of


def _overlays(comparison: Comparison) -> list[Overlay]:
    """Its own, and then those that its pins ask for."""
    drafts = [pin.scenario for pin in comparison.pins if pin.shown]
    wanted = [named(each, draft["study"]) for draft in drafts[:1] for each in comparison.overlay]
    for draft in drafts:
        if sweep := draft.get("sweep"):
            wanted += [named(Overlay(**each), draft["study"]) for each in sweep["overlay"]]
        elif draft.get("place_curves"):
            wanted.append(Overlay(curve="each_place"))
    return list(dict.fromkeys(wanted))[:MOST_OVERLAYS]


def curves_compared(comparison: Comparison) -> list[Curve]:
    return list(map(curve_of, _overlays(comparison)))


def overlay_tables(
    comparison: Comparison, results: Mapping[str, Result]
) -> tuple[dict[str, pd.DataFrame], list[tuple[str, Message]]]:
    """A table for each overlay, and why any pin has no line in one."""
    tables, lacks = {}, []
    for number, overlay in enumerate(_overlays(comparison), start=1):
        lines: list[tuple[str, Line]] = []
        for name, result in results.items():
            try:
                lines += [(name, line) for line in _lines(overlay, result)]
            except Lacking as lack:
                lacks.append((name, lack.reason))
        if len(table := long_table("pin", lines)):
            tables[f"pins_overlay_{number}"] = table
    return tables, lacks


def _lines(overlay: Overlay, result: Result) -> list[Line]:
    """A sweep has a line for each point, if it overlays the same curve."""
    scenario = result.scenario
    own = [named(each, scenario.study) for each in scenario.sweep.overlay] if scenario.sweep else []
    if overlay not in own or (key := f"overlay_{own.index(overlay) + 1}") not in result.tables:
        return lines_of(curve_of(overlay), result)
    _, axes, settings, _ = grid(scenario)
    lines = []
    for (point, line), rows in result.tables[key].groupby(["point", "line"], sort=False):
        parts = [*setting_of(axes, settings[point]), *filter(None, [line])]
        lines.append(Line(Message("parts_of_line", parts=parts), *rows[["x", "y"]].to_numpy().T))
    return lines
