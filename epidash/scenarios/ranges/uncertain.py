"""A scenario's own result, with what the draws of its ranges add to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.messages import Message, Text
from epidash.scenarios.composite import Composite, Member, Round
from epidash.scenarios.ranges.bands import BandKeeper, megabytes_of_curves, with_bands
from epidash.scenarios.ranges.draws import Draws, draws_of
from epidash.scenarios.ranges.effects import effects_table
from epidash.scenarios.ranges.quantiles import (
    intervals_of,
    number_keys,
    outcome_of,
    why_no_interval,
)
from epidash.scenarios.remarks import kinds_of, remarks_of
from epidash.sim import Array

FEW_DRAWS = 100
"""With fewer, each end of a 95% interval rests on one or two draws."""
MEGABYTES_A_RUN = 0.02
"""A scenario with its summary and notes."""


class UncertainScenario(Composite):
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._draws = scenario, draws_of(scenario)

    def next_round(self, results: Sequence[Result]) -> Round:
        return Round(self._members(self._draws.scenarios()))

    def preview(self) -> Round:
        sample = self._draws.sample()
        later = (len(self._draws) - len(sample)) * self._draws.seconds_each
        return Round(self._members(sample), later=later)

    def _members(self, draws: Sequence[Scenario]) -> list[Member]:
        points = (Member(x, self._draws.seconds_each, BandKeeper()) for x in draws)
        return [Member(self._scenario.as_single_run()), *points]

    def kept_megabytes(self) -> float:
        return len(self._draws) * (MEGABYTES_A_RUN + megabytes_of_curves(self._scenario))

    def combine(self, results: Sequence[Result | None]) -> Result | None:
        own, *others = results
        if own is None:
            return None
        finished = {index: run for index, run in enumerate(others) if run}
        counts = {"draws": len(self._draws), "finished_draws": len(finished)}
        own = replace(own, scenario=self._scenario, summary=own.summary | counts)
        return _with_draws(own, self._draws, finished) if finished else own


def _with_draws(own: Result, draws: Draws, finished: Mapping[int, Result]) -> Result:
    indices, runs = list(finished), list(finished.values())
    keys = number_keys(x.summary for x in (own, *runs))
    outcomes = {x: outcome_of(runs, x) for x in keys if x not in ("draws", "finished_draws")}
    summary = dict(own.summary)
    for key in outcomes:
        summary |= intervals_of(runs, key)
    measured = {key: outcomes[key] for key in draws.variation.measures if key in outcomes}
    remarks = [remarks_of(run) for run in runs]
    inputs = {x.name: draws.values[indices, at] for at, x in enumerate(draws.nodes)}
    said = [Message("all_of", parts=each) if each else "" for each in remarks]
    rest = {key: x for key, x in outcomes.items() if key not in inputs}
    tables = with_bands(own, runs) | {
        "draws": pd.DataFrame({"draw": indices, **inputs, **rest, "notes": said}),
        "effects": effects_table(draws.nodes, draws.shares[indices], measured),
    }
    notes = [*own.notes, *_notes_on_the_ranges(draws), *_missing_outcomes(own, runs, measured)]
    for kind in kinds_of(remarks):
        if not (kind.is_everywhere and kind.remark in own.notes):
            where = draws.where(indices[kind.first])
            counts = {"count": kind.runs, "of": len(runs)}
            notes.append(Message("note_in_draws", **counts, where=where, note=kind.remark))
    return replace(own, summary=summary, tables=tables, notes=tuple(notes))


def _notes_on_the_ranges(draws: Draws) -> Iterator[Text]:
    if len(draws) < FEW_DRAWS:
        yield Message("few_draws", count=len(draws))
    if (seed := draws.variation.numbers.get("seed")) and seed not in draws.nodes:
        yield Message("draws_share_their_luck")
    pairs = zip(draws.nodes, draws.uncertainty.vary, draws.held_at_bounds, strict=True)
    for node, given, held in pairs:
        if held:
            yield Message("draws_held_at_a_bound", count=held, name=node.full_label)
        if isinstance(node.value, int | float) and not given.low <= node.value <= given.high:
            yield Message("own_value_outside_range", name=node.full_label, value=node.value)


def _missing_outcomes(
    own: Result, runs: Sequence[Result], outcomes: Mapping[str, Array]
) -> Iterator[Text]:
    """Not those that mean nothing for the model, nor those that only failed draws lack."""
    failed = np.array(["failure" in run.summary for run in runs])
    if failed.any():
        yield Message("failed_draws_leave_no_range")
    for key, values in outcomes.items():
        lacking = np.isnan(values)
        if (lacking & ~failed).any() and not (lacking.all() and own.summary.get(key) is None):
            yield Message("no_range_of", key=key, reason=why_no_interval(runs, key, values))
