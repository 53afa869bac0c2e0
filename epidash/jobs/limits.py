"""Refuse a run that is too large, and name the field that makes it so."""

import contextlib
import copy
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

from epidash import settings
from epidash.core.fields import Draft
from epidash.core.scenario import Scenario
from epidash.errors import BusyError, InputError, Problem, ScenarioError
from epidash.i18n import tr
from epidash.jobs import machine
from epidash.jobs.costs import memory_of, seconds_of, tasks_at_once
from epidash.jobs.progress import time_span
from epidash.jobs.queues import local_slots
from epidash.scenarios import loading
from epidash.scenarios.pins import Comparison
from epidash.settings import Setting

MOST_SUSPECTS = 30

Cost = Callable[[Scenario], float]


class Limits(NamedTuple):
    megabytes: Setting
    seconds: Setting
    advice: str

    def check(self, scenario: Scenario) -> float:
        """How many of the run's tasks fit in memory together.

        Raises `ScenarioError`, on the field whose default would save the most.
        """
        # Time comes first. A sweep that is slow to plan is slow to run, and is costed no further.
        self._check_time(scenario)
        return self._check_memory(scenario)

    def _check_time(self, scenario: Scenario) -> None:
        most = self.seconds.value()
        if not (needed := seconds_of(scenario, most)) <= most:
            message = tr(
                "This run would need about {needed} on one core, and the limit is {most} "
                "({name}). {advice}",
                needed=time_span(needed),
                most=time_span(most),
                name=self.seconds.name,
                advice=self.advice,
            )
            field = _culprit(scenario, lambda other: seconds_of(other, most), most)
            raise ScenarioError([Problem(field, message)])

    def _check_memory(self, scenario: Scenario) -> float:
        here, memory = machine.megabytes(), memory_of(scenario)
        most, source = self.megabytes.value(here), self.megabytes.name
        # Workers may have more than this machine, and someone who sets a limit may count on swap.
        if most > here and not (self.megabytes.is_set or settings.redis_url()):
            most, source = here, tr("all that this machine has")
        if memory.megabytes(1) <= most:
            return memory.tasks_within(most)
        count = tasks_at_once(scenario, local_slots())
        sentences = [
            tr(
                "This run would need about {megabytes:,.0f} MB of memory, and the limit is "
                "{most:,} MB ({source}).",
                megabytes=memory.megabytes(count),
                most=most,
                source=source,
            )
        ]
        if round(memory.megabytes(count)) > round(least := memory.megabytes(1)):
            sentences.append(tr("Even one task at a time would need {least:,.0f} MB.", least=least))
        field = _culprit(scenario, lambda other: memory_of(other).megabytes(1), most)
        raise ScenarioError([Problem(field, " ".join([*sentences, self.advice]))])


SERVER = Limits(
    settings.RUN_MB,
    settings.RUN_SECONDS,
    tr("Choose a less costly value, or use “epidash run”, which allows more."),
)
LOCAL = Limits(settings.LOCAL_RUN_MB, settings.LOCAL_RUN_SECONDS, tr("Choose a less costly value."))


def _culprit(scenario: Scenario, cost: Cost, most: float) -> str:
    if isinstance(scenario, Comparison):
        shown = {at: pin for at, pin in enumerate(scenario.pins) if pin.shown}
        at = max(shown, key=lambda at: cost(loading.validate(dict(shown[at].scenario))), default=0)
        return f"pins.{at}.scenario"
    plain = scenario.as_single_run()
    costs = {"": cost(plain)}
    if plain != scenario and costs[""] <= most:
        return (
            "sweep" if scenario.sweep else "uncertainty.draws" if scenario.uncertainty else "seek"
        )
    draft, usual = plain.as_draft(), type(scenario)().as_draft()  # type: ignore[call-arg]
    for path in list(_differences(draft, usual))[:MOST_SUSPECTS]:
        trial = parent = copy.deepcopy(draft)
        for name in path[:-1]:
            parent = parent[name]
        del parent[path[-1]]
        with contextlib.suppress(InputError):
            costs[".".join(path)] = cost(loading.validate(trial))
    return min(costs, key=costs.__getitem__)


def _differences(draft: Draft, usual: Draft) -> Iterator[tuple[str, ...]]:
    """The innermost first, so that of two that save as much, the more precise is named."""
    for name, value in draft.items():
        if isinstance(value, dict) and isinstance(inside := usual.get(name), dict):
            yield from ((name, *path) for path in _differences(value, inside))
        if value != usual.get(name):
            yield (name,)


class Admission:
    """Counts the server's runs, those of the page and of the HTTP API together."""

    def __init__(self) -> None:
        self.count = 0
        self._lock = threading.Lock()

    def enter(self) -> None:
        with self._lock:
            if self.count >= (most := settings.QUEUE.value()):
                raise BusyError(
                    tr(
                        "The server is busy: its queue is full, with {most:,} runs ({name}). Try "
                        "again in a moment.",
                        most=most,
                        name=settings.QUEUE.name,
                    )
                )
            self.count += 1

    def leave(self) -> None:
        with self._lock:
            self.count -= 1
