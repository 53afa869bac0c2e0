"""The scenarios inside a job, each with its tasks and what is done of them."""

import pandas as pd

from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.core.task import Output, Task
from epidash.errors import RunError
from epidash.failures import SimulationError
from epidash.jobs.store import Store, json_in, json_output
from epidash.messages import Text
from epidash.scenarios.composite import Composite, Curves, Member, Round
from epidash.scenarios.composition import composite_of
from epidash.scenarios.registry import STUDIES


class Part:
    """Starts with whatever the store already holds of the scenario, so every run is a resume."""

    def __init__(self, scenario: Scenario, store: Store) -> None:
        self.scenario, self._store = scenario, store
        self._study = STUDIES[scenario.study]
        self._done: dict[Task, Output] = {}
        self._plan = self._study.plan(scenario, self._done)
        self.next_round()

    @property
    def missing(self) -> list[Task]:
        return [task for task in self._plan.tasks if task not in self._done]

    @property
    def finished(self) -> bool:
        return not self.missing

    def counts(self) -> tuple[int, int]:
        """How many steps of progress are done, and how many are known."""
        return len(self._done), len(self._plan.tasks)

    def seconds(self, shares: dict[Task, float]) -> tuple[float, float]:
        """Estimated work done and left, given the `shares` done of the tasks that are running."""
        costs = self._plan.tasks
        done = sum(x * (task in self._done or shares.get(task, 0)) for task, x in costs.items())
        return done, sum(costs.values()) + self._plan.later - done

    def next_round(self) -> list[Task]:
        """Take what the store has, through as many rounds as that completes. Give what it lacks."""
        while True:
            for task in self.missing:
                if (output := self._store.get(task)) is not None:
                    self._done[task] = output
            if not self.missing:
                self._plan = self._study.plan(self.scenario, self._done)
                if self.missing:
                    continue
            return self.missing

    def take(self, task: Task, output: Output) -> None:
        self._done[task] = output

    def fail(self, error: RunError) -> None:
        raise error

    def entries(self) -> dict[Task | str, Output]:
        """What the store must hold to give this result again."""
        return dict(self._done.items())

    def result(self) -> Result | None:
        required = self._study.required_tasks(self.scenario, list(self._plan.tasks))
        if any(task not in self._done for task in required):
            return None
        # In the plan's order, so that the numbers do not depend on which task ended first.
        return self._study.combine(
            self.scenario, {x: self._done[x] for x in self._plan.tasks if x in self._done}
        )


class Point:
    """A sweep's point. Only its summary and notes are kept, here and in the store.

    So a sweep of thousands of runs needs little memory, and is quick to show again. Its member's
    `Keeper` can add curves: those of a draw of ranges, or those that a sweep overlays.
    """

    def __init__(self, member: Member, store: Store) -> None:
        self.scenario, self._store, self._seconds = member.scenario, store, member.seconds or 0.0
        self._keeper = member.keeper
        kind = member.keeper.name if member.keeper else "point"
        self._name = f"{kind} {member.scenario.model_dump_json()}"
        self._part: Part | None = None
        self._kept = store.get(self._name)
        self._result: Result | None = None

    @property
    def missing(self) -> list[Task]:
        return [] if self.finished else (self._part or Part(self.scenario, self._store)).missing

    @property
    def finished(self) -> bool:
        return self._kept is not None

    def counts(self) -> tuple[int, int]:
        return int(self.finished), 1

    def seconds(self, shares: dict[Task, float]) -> tuple[float, float]:
        done, left = (
            self._part.seconds(shares) if self._part else (self.finished, not self.finished)
        )
        return self._seconds * done / (done + left), self._seconds * left / (done + left)

    def next_round(self) -> list[Task]:
        if self.finished:
            return []
        self._part = self._part or Part(self.scenario, self._store)
        tasks = self._part.next_round()
        if not tasks and (result := self._part.result()):
            curves = self._keeper.curves_of(result) if self._keeper else {}
            self._keep(result.summary, result.notes, curves)
        return tasks

    def take(self, task: Task, output: Output) -> None:
        if self._part:
            self._part.take(task, output)

    def fail(self, error: RunError) -> None:
        """One point that cannot be computed leaves a gap, and the sweep goes on."""
        if not isinstance(error, SimulationError):
            raise error
        self._keep({"failure": error.message}, (), {})

    def entries(self) -> dict[Task | str, Output]:
        return {self._name: self._kept} if self._kept else {}

    def _keep(self, summary: dict[str, object], notes: tuple[Text, ...], curves: Curves) -> None:
        headings = {name: columns for name, (columns, _) in curves.items()}
        arrays = {name: values for name, (_, values) in curves.items()}
        self._kept = json_output([summary, notes, headings]) | arrays
        self._store.put(self._name, self._kept)
        self._part = None

    def result(self) -> Result | None:
        if self._result is None and (kept := self._kept):
            summary, notes, headings = json_in(kept)
            tables = {x: pd.DataFrame(kept[x].T, columns=headings[x], copy=False) for x in headings}
            self._result = Result(self.scenario, summary, tables, tuple(notes))
        return self._result


class Group:
    """A composite's members. It asks for each round once all of the last have finished."""

    def __init__(self, composite: Composite, store: Store) -> None:
        self._composite, self._store = composite, store
        self._members: list[Part | Point | Group] = []
        self._round = Round([], is_last=False)

    @property
    def finished(self) -> bool:
        return self._round.is_last and all(member.finished for member in self._members)

    @property
    def later(self) -> float:
        """The estimated seconds of the rounds that have yet to be asked for."""
        return self._round.later + sum(group.later for group in self._groups)

    @property
    def _groups(self) -> list["Group"]:
        return [member for member in self._members if isinstance(member, Group)]

    def grow(self) -> list[Part | Point]:
        """Ask for every round that is due, and give the plain scenarios that this adds."""
        new = [part for group in self._groups for part in group.grow()]
        while not self._round.is_last and all(member.finished for member in self._members):
            results = [result for member in self._members if (result := member.result())]
            self._round = self._composite.next_round(results)
            for member in self._round.members:
                self._members.append(part := part_for(member, self._store))
                new += part.grow() if isinstance(part, Group) else [part]
        return new

    def result(self) -> Result | None:
        return self._composite.combine([member.result() for member in self._members])


def part_for(member: Member, store: Store) -> Part | Point | Group:
    if member.seconds is not None:
        return Point(member, store)
    composite = composite_of(member.scenario)
    return Group(composite, store) if composite else Part(member.scenario, store)
