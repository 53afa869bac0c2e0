"""Which models a fit tries, in which rounds, and which of them it shows."""

import contextlib
import json
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from pydantic import ValidationError

from epidash.core.fields import Draft
from epidash.core.task import Done, Plan, Task
from epidash.studies.fit.intervals import Intervals
from epidash.studies.fit.problems import problem_of
from epidash.studies.fit.runs import Fitting, values_of
from epidash.studies.fit.schema import Fit

PATIENCE = 2
"""Groups are added until this many in a row have failed to be chosen."""
AIC_MARGIN = 6
"""A group that is free to go anywhere gains some AIC by chance."""
_OF_THE_DATA = {"data", "loss", "bin", "start", "end", "start_date", "hold_back"}
WARM_UPS: Mapping[str, Draft] = {
    "equations": {"free": ["beta"], "end": 4},
    "recursion": {"model": "fsi", "free": ["kappa"], "end": 4},
}


def kernels(scenario: Fit) -> Sequence[str]:
    if scenario.compare_models:
        return list(WARM_UPS)
    return ["recursion"] if scenario.definition.is_recursion else ["equations"]


def _reduced(scenario: Fit) -> Fit:
    """With only the fields that decide a task's output."""
    return scenario.changed(
        sweep=..., seed=..., compare_models=..., groups=..., most_groups=..., waves=...
    )


def rivals_of(scenario: Fit) -> Mapping[str, Fit]:
    """There are none for a fit to several series, since AIC compares fits to the same counts."""
    return (
        _rivals(scenario.model_dump_json()) if scenario.compare_models and not scenario.also else {}
    )


@lru_cache(maxsize=16)
def _rivals(text: str) -> Mapping[str, Fit]:
    """SIR and the fractal models. They hold the initial state where this fit holds it."""
    scenario = Fit.model_validate(json.loads(text))
    shared = scenario.model_dump(mode="json", include=_OF_THE_DATA)
    model, people = scenario.definition, list(scenario.initial.values())
    roles, held = model.roles, not scenario.summed and not {*scenario.free} & {*scenario.initial}
    ill = roles.carriers & roles.hosts
    rows = {"S": roles.susceptible, "I": ill, "R": roles.hosts - roles.susceptible - ill}
    initial = {name: sum(people[row] for row in own) for name, own in rows.items()}
    start = {"initial": initial} if held and initial["S"] and initial["I"] else {}
    drafts: dict[str, Draft] = {name: {"summed": False, **start} for name in ("sir", "fsir")}
    drafts |= {"fsi": {"summed": True, "most_groups": 4}} if scenario.cumulative else {}
    rivals = {}
    for name, draft in drafts.items():
        # A rival may have too many unknowns for a short series.
        with contextlib.suppress(ValidationError):
            if (name, draft["summed"]) != (scenario.model, scenario.summed):
                rivals[name] = Fit.model_validate({**shared, **draft, "model": name})
    return rivals


def fits_so_far(scenario: Fit, done: Done) -> Iterator[Fitting]:
    """The fits known so far. A sum of groups grows by one at a time."""
    if not scenario.summed:
        yield Fitting(scenario=_reduced(scenario))
        return
    earlier: dict[str, float] = {}
    aics: list[float] = []
    for count in range(1, (scenario.groups or scenario.most_groups) + 1):
        problem = problem_of(scenario, count)
        # AIC would always favour a curve with room to pass through every point.
        crowded = count > 1 and 2 * len(problem.unknowns) > len(problem.counts)
        if not scenario.groups and (crowded or _simplest(aics or [0]) < len(aics) - PATIENCE):
            return
        yield (task := Fitting(scenario=_reduced(scenario), groups=count, earlier=earlier))
        if task not in done:
            return
        earlier = values_of(problem, done[task])
        aics.append(float(done[task]["aic"]))


def plan(scenario: Fit, done: Done) -> Plan:
    tasks: dict[Task, float] = {}
    later = 0.0
    for fit in (scenario, *rivals_of(scenario).values()):
        *_, last = fits = list(fits_so_far(fit, done))
        tasks |= {task: task.seconds() for task in fits}
        if last.groups and last not in done:
            more = range(last.groups + 1, (fit.groups or fit.most_groups) + 1)
            later += sum(more) * last.seconds() / last.groups
        if fit is scenario and last in done and (shown := chosen_fit(fit, done)):
            tasks[Intervals.after(shown, done[shown])] = shown.seconds() / 2
        elif fit is scenario:
            later += last.seconds() / 2
    return Plan(tasks, later)


def chosen_fit(scenario: Fit, done: Done) -> Fitting | None:
    fits = [task for task in fits_so_far(scenario, done) if task in done]
    fits = fits[-1:] if scenario.groups else fits
    return fits[_simplest([float(done[x]["aic"]) for x in fits])] if fits else None


def _simplest(aics: Sequence[float]) -> int:
    """The first that is within the margin of the best.

    >>> _simplest([200, 31, 4, 0, 2])
    2
    """
    return next((at for at, aic in enumerate(aics) if aic < min(aics) + AIC_MARGIN), 0)
