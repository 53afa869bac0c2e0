"""The result that a sweep's points make together."""

from collections.abc import Sequence

import pandas as pd

from epidash.core.result import Result, summarise
from epidash.core.scenario import Scenario
from epidash.messages import Message, Text
from epidash.scenarios.composite import Composite, Member, Round
from epidash.scenarios.overlays.keeping import OverlayKeeper, kept_lines
from epidash.scenarios.remarks import kinds_of, remarks_of
from epidash.scenarios.sweep_grid import grid, setting_of


class SweptScenario(Composite):
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def next_round(self, results: Sequence[Result]) -> Round:
        sweep, _, _, points = grid(self._scenario)
        keeper = OverlayKeeper(sweep.overlay) if sweep.overlay else None
        return Round([Member(*x, keeper) for x in zip(points, points.seconds(), strict=True)])

    def combine(self, results: Sequence[Result | None]) -> Result | None:
        return _combine(self._scenario, results)


def _combine(scenario: Scenario, results: Sequence[Result | None]) -> Result | None:
    """A row for each finished point. A point that could not be computed has only a `failure`."""
    sweep, axes, settings, points = grid(scenario)
    finished = {index: result for index, result in enumerate(results) if result}
    if not finished:
        return None
    names = [axis.name for axis in axes] + [node.name for node in points.ties.nodes]
    rows = [(x, *settings[x], *points.ties.at(settings[x])) for x in finished]
    inputs = pd.DataFrame(rows, columns=["point", *names])
    outcomes = pd.DataFrame([result.summary for result in finished.values()])
    wanted = [*sweep.plot, *filter(None, [sweep.against])]
    outcomes = outcomes.reindex(columns=list(dict.fromkeys([*wanted, *outcomes])))
    numbers = [key for key in outcomes if not key.endswith("_reason") and key != "failure"]
    outcomes = outcomes.astype(dict.fromkeys(numbers, float))
    table = pd.concat([inputs, outcomes.drop(columns=list(inputs), errors="ignore")], axis=1)

    values = {"points": len(settings), "finished_points": len(finished)}
    for key in sweep.plot:
        values |= {f"{key}_lowest": table[key].min(), f"{key}_highest": table[key].max()}
    remarks = [remarks_of(result, sweep.plot) for result in finished.values()]
    common = set.intersection(*map(set, remarks))
    table["notes"] = [Message("all_of", parts=said) if said else "" for said in remarks]
    table["has_own_note"] = [not common.issuperset(said) for said in remarks]
    notes = _notes([setting_of(axes, settings[at]) for at in finished], remarks)
    notes += (Message("sweep_ignores_ranges"),) if scenario.uncertainty else ()
    tables = {"sweep": table}
    for number in range(1, len(sweep.overlay) + 1):
        lines, lacks = kept_lines(number, finished)
        if len(lines):
            tables[f"overlay_{number}"] = inputs.merge(lines, on="point")
        notes += lacks
    return Result(scenario, summarise(values), tables, notes)


def _notes(settings: list[tuple[Message, ...]], remarks: list[list[Text]]) -> tuple[Text, ...]:
    """One note for all the remarks of a kind, with the first point that it concerns."""
    return tuple(
        remark
        if everywhere
        else Message("note_at_points", count=count, where=settings[first], note=remark)
        for remark, first, count, everywhere in kinds_of(remarks)
    )
