"""The values that a search tries, each an ordinary scenario, or a set of draws."""

import json
import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

from epidash.core.range_fields import Seek, split_quantile
from epidash.core.result import Result, Summary
from epidash.core.scenario import Scenario
from epidash.core.study import Study
from epidash.errors import excerpt
from epidash.i18n import tr
from epidash.scenarios.ranges.draws import Draws, draws_of, overlap
from epidash.scenarios.ranges.quantiles import intervals_of, number_keys
from epidash.scenarios.registry import STUDIES
from epidash.scenarios.seeking.search import Span
from epidash.scenarios.variation import Variation, refused

SCANNED_WITH_DRAWS = 9


class Trials:
    """`key` is the outcome's key in one run, and `quantile` its ending over the draws, if any."""

    def __init__(self, scenario: Scenario, seek: Seek) -> None:
        self.seek, self._uncertainty = seek, scenario.uncertainty
        self.variation = variation = Variation(STUDIES[scenario.study], scenario.as_draft(), "seek")
        self.node = variation.node(seek.field, "seek.field")
        self.key, self.quantile = split_quantile(seek.outcome)
        if seek.outcome in variation.measures:
            self.key, self.quantile = seek.outcome, ""
        if self.quantile and not scenario.uncertainty:
            message = tr(
                "A quantile needs an input with a range. Add one, or use {key}.",
                key=excerpt(self.key),
            )
            raise refused("seek.outcome", message)
        if scenario.uncertainty and any(overlap(self.node, x) for x in draws_of(scenario).nodes):
            message = tr(
                "{name} has a range, so it cannot be sought. Remove that range.",
                name=self.node.name,
            )
            raise refused("seek.field", message)
        self.span = self._span()
        self._draws: dict[float, Draws] = {}

    def _span(self) -> Span:
        low, high = self.seek.low, self.seek.high
        self.variation.check_ends(self.node, low, high, "seek")
        if whole := self.variation.needs_whole_numbers(self.node, low, high):
            low, high = math.ceil(low), math.floor(high)
        if high <= low:
            raise refused("seek.high", tr("The range must hold at least two whole numbers."))
        return Span(low, high, whole, SCANNED_WITH_DRAWS if self.quantile else Span.scanned)

    @property
    def runs_each(self) -> int:
        return self._uncertainty.draws if self.quantile and self._uncertainty else 1

    def scenario_at(self, value: float) -> Scenario:
        """With the ranges, if there are any."""
        path = "seek.low" if value < (self.span.low + self.span.high) / 2 else "seek.high"
        single = self.variation.scenario([(self.node, value, path)])
        return single.changed(uncertainty=self._uncertainty)

    def runs_at(self, value: float) -> list[Scenario]:
        if not self.quantile:
            return [self.scenario_at(value).as_single_run()]
        if value not in self._draws:
            self._draws[value] = draws_of(self.scenario_at(value))
        return self._draws[value].scenarios()

    def sample(self) -> list[Scenario]:
        """The scanned values, with each of the other inputs at its own value."""
        return [self.scenario_at(value).as_single_run() for value in self.span.scan()]

    @cached_property
    def seconds_each(self) -> float:
        return self.variation.seconds(self.sample()[::4])

    def summary_of(self, runs: Sequence[Result]) -> Summary:
        """What one value's runs say of the outcome."""
        return intervals_of(runs, self.key) if self.quantile else runs[0].summary

    def check_outcome(self, summaries: Sequence[Summary]) -> None:
        """A key that the study does not list can only be checked against a run."""
        keys = number_keys(summaries)
        if keys and self.key not in (*keys, *self.variation.measures):
            given = excerpt(self.seek.outcome)
            raise refused(
                "seek.outcome",
                tr("Must be one of {names}, not {given}.", names=", ".join(keys), given=given),
            )


def trials_of(scenario: Scenario) -> Trials:
    """Raises `ScenarioError` if the search does not suit the scenario."""
    return _trials(STUDIES[scenario.study], scenario.model_dump_json())


@lru_cache(maxsize=2)
def _trials(study: Study[Any], text: str) -> Trials:
    scenario = study.schema.model_validate(json.loads(text))
    return Trials(scenario, scenario.seek)
