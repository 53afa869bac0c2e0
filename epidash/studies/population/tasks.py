"""The tasks of the population study, one for each way of solving a model, and their costs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from epidash.core.fields import Draft
from epidash.core.task import Done, Output, Plan, Task, stream
from epidash.sim import Array, Checkpoint, part_of
from epidash.sim.compartments.model import Model
from epidash.sim.compartments.schedule import Schedule
from epidash.sim.compartments.switches import NO_SPELLS
from epidash.sim.compartments.trajectory import interpolated, sample_days, summed
from epidash.sim.well_mixed import fractal, fractal_end, ode, runge_kutta, stochastic
from epidash.sim.well_mixed.runge_kutta import TABLEAUX
from epidash.studies.compartmental import ensemble, leap_length, outputs
from epidash.studies.compartmental import planning_results as planning
from epidash.studies.population.schema import RANDOM, SHORTEST_STEP, USUAL_STEP, Population

COMPARED_STEPS = 6
MOST_LEAPS = 5e6
SECONDS_PER_EVENT = 6e-8
SECONDS_PER_SLOPE = 1e-5
WARM_UPS: Mapping[str, Draft] = {
    "leaps": {"method": "tau_leap", "replicates": 1, "days": 1},
    "events": {"method": "gillespie", "replicates": 1, "days": 1},
    "interpreted events": {
        "method": "gillespie",
        "replicates": 1,
        "days": 1,
        "interventions": [{"factor": 0.5, "when": {"compartment": "I", "above": 100}}],
    },
    "ages": {"ages": {"country": "BRA", "bands": [0]}, "days": 1},
}


def _problem(scenario: Population) -> tuple[Model, Schedule, list[float]]:
    return scenario.expansion.model, scenario.schedule, scenario.solver_start


class Solution(Task):
    """The equations, solved to full accuracy: `compiled` beside runs that load kernels anyway."""

    scenario: Population
    compiled: bool = False

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario, model = self.scenario, self.scenario.expansion.model
        if model.is_recursion:
            return self._recursion()
        groups = scenario.all_groups()
        trajectories = [
            ode.solve(
                model,
                schedule,
                start,
                max(scenario.days - day, 1e-9),
                checkpoint,
                None,
                self.compiled,
            )
            for day, start, schedule in groups
        ]
        trajectory = summed(trajectories, [day for day, _, _ in groups], scenario.days)
        output = self._with_background(outputs.from_trajectory(scenario, trajectory))
        if scenario.definition.is_fractal:
            ends = [
                day + np.array(fractal_end.end_of(model, schedule, start, checkpoint))
                for day, start, schedule in groups
            ]
            output["end"] = np.max(ends, axis=0)
        return output

    def _recursion(self) -> Output:
        scenario = self.scenario
        cases, people = np.zeros(scenario.days), np.zeros(2)
        for day, start, schedule in scenario.all_groups():
            cases += np.diff(fractal.cases_so_far(start[0], schedule, day, scenario.days))
            people += start
        total = np.append(0, np.cumsum(cases))
        curves = np.array([np.maximum(people[0] - total, 0), people[1] + total, total])
        peak = np.array([curves[1].argmax(), curves[1].max()])
        days = np.arange(scenario.days + 1.0)
        # The duration is that of the whole outbreak, however short the time span.
        duration = fractal.days_with_cases(
            [(day, start[0], schedule) for day, start, schedule in scenario.all_groups()]
        )
        facts = {"peak": peak, "cases": cases, "duration": np.array(duration, float)}
        sampled = outputs.from_steps(scenario, days, curves, NO_SPELLS)
        return self._with_background({"days": days, **sampled, **facts})

    def _with_background(self, sampled: Output) -> Output:
        sampled["curves"][-1] += self.scenario.background * sampled["days"]
        return sampled


class SteppedSolution(Task):
    """The equations by a teaching integrator, shown as it leaves them: negative or not."""

    scenario: Population

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario, model = self.scenario, self.scenario.expansion.model
        adaptive = scenario.method == "rkf45"
        steps = runge_kutta.solve(
            model, scenario.schedule, scenario.solver_start, scenario.days, scenario.method,
            scenario.step or USUAL_STEP, scenario.tolerance if adaptive else None, checkpoint,
        )  # fmt: skip
        days = sample_days(scenario.days)
        if adaptive and steps.times[-1] == scenario.days:
            trajectory = interpolated(steps.times, steps.states, steps.slopes)
            curves, peak = trajectory.at(days), trajectory.peak(model.infected_rows)
        else:
            curves = np.array(
                [np.interp(days, steps.times, row, right=np.nan) for row in steps.states]
            )
            ill = steps.states[model.infected_rows].sum(axis=0)
            peak = steps.times[ill.argmax()], ill.max()
        facts = {
            "lowest": steps.states[:-1].min(),
            "steps": len(np.unique(steps.times)) - 1,
            "peak": peak,
        }
        sampled = outputs.from_steps(scenario, days, curves, steps.spells)
        return {"days": days, **sampled, **{key: np.array(x) for key, x in facts.items()}}


class Batch(Task):
    """Random runs `first` to `first + count`, each with a stream of its own."""

    scenario: Population
    first: int
    count: int

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario, model = self.scenario, self.scenario.definition
        step = scenario.step if scenario.method == "tau_leap" else None
        days, problem = sample_days(scenario.days), _problem(scenario)
        simulate = stochastic.simulator(*problem, days, step)

        def run_one(number: int, checkpoint: Checkpoint) -> stochastic.Run:
            return simulate(stream(scenario.seed, "run", number), checkpoint)

        describe = outputs.describer(scenario, days)
        return ensemble.run_batch(run_one, self.first, self.count, model, checkpoint, describe)


class LeapLength(Task):
    """The scenario's step, or one chosen for it, and its bias from the equations' `sizes`."""

    scenario: Population
    sizes: tuple[float, float]

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario, problem = self.scenario, _problem(self.scenario)
        model = problem[0]

        def leaped(step: float) -> Array:
            simulate = stochastic.simulator(*problem, np.array([0.0, scenario.days]), step)
            return leap_length.size_and_peak(model, *simulate(None, checkpoint)[:2])

        sizes = np.array(self.sizes)
        shortest = max(SHORTEST_STEP, scenario.days / MOST_LEAPS)
        return leap_length.measured(leaped, sizes, scenario.step, scenario.leaps_a_day(), shortest)


class MethodComparison(Task):
    """Each integrator's largest error, as a share of the people, at a ladder of fixed steps."""

    scenario: Population

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario = self.scenario
        problem = (*_problem(scenario), scenario.days)
        exact = ode.solve(*problem, lambda _: checkpoint(0), tolerance=1e-13)
        # The longest step is about the time in which the fastest compartment changes.
        speed = np.abs(exact.slopes).max(axis=1) / np.maximum(
            np.abs(exact.states).max(axis=1), 1e-300
        )
        longest = np.clip(0.5 / max(speed.max(), 1e-9), scenario.days / 500, scenario.days / 8)
        rows: list[Any] = []
        for index, (method, tableau) in enumerate(runge_kutta.TABLEAUX.items()):
            for step in longest / 2.0 ** np.arange(COMPARED_STEPS):
                part = part_of(checkpoint, len(rows), len(runge_kutta.TABLEAUX) * COMPARED_STEPS)
                steps = runge_kutta.solve(*problem, method, step, None, part)
                error = np.abs(steps.states - exact.at(steps.times))[:-1].max() / sum(
                    scenario.start
                )
                error = error if steps.times[-1] == scenario.days else np.nan
                rows.append((index, step, (len(steps.times) - 1) * len(tableau.weights), error))
        return {"rows": np.array(rows)}


def kernels(scenario: Population) -> Sequence[str]:
    is_exact = scenario.method == "gillespie"
    varies = is_exact and (scenario.schedule.triggers or scenario.definition.uses_time)
    needs = {
        "leaps": scenario.method == "tau_leap",
        "events": is_exact,
        "interpreted events": varies,
        "ages": scenario.ages,
    }
    return [name for name, needed in needs.items() if needed]


def accurate_solution(scenario: Population) -> Solution:
    # The scenario has been validated, and doing so for each task would slow a quick run.
    compiled = scenario.method in RANDOM and not scenario.definition.is_fractal
    single = scenario.reduced_to("groups", "background")
    return Solution.model_construct(scenario=single, compiled=compiled)


def leap_length_of(scenario: Population, exact: Output) -> LeapLength:
    sizes = leap_length.size_and_peak(scenario.definition, exact["curves"], exact["peak"])
    single = scenario.reduced_to("method", "step")
    return LeapLength.model_construct(scenario=single, sizes=tuple(sizes.tolist()))


def _seconds_a_run(scenario: Population) -> float:
    return 1e-4 + SECONDS_PER_EVENT * scenario.events_in_a_run()


def plan(scenario: Population, done: Done) -> Plan:
    """The accurate solution comes first, since every method is shown beside it."""
    seconds = 0.01 * (1 + len(scenario.groups)) * (1 + len(scenario.interventions) / 2)
    compared = (scenario, *planning.baselines(scenario).values())
    tasks: dict[Task, float] = dict.fromkeys(map(accurate_solution, compared), seconds)
    later, size = 0.0, max(1, len(scenario.expansion.model.program.instructions) / 30)
    if scenario.method in RANDOM:
        single = scenario.reduced_to("method", "step", "seed")
        if scenario.method == "tau_leap" and (exact := done.get(next(iter(tasks)))):
            tasks[length := leap_length_of(scenario, exact)] = 0.001 + _seconds_a_run(single)
            single = single.changed(step=float(done[length]["step"])) if length in done else single
        each = _seconds_a_run(single)
        if scenario.method == "tau_leap" and single.step is None:
            later = each * scenario.replicates
        batches = ensemble.batches(scenario.replicates, int(np.clip(0.2 / each, 1, 250)))
        for first, count in () if later else batches:
            tasks[Batch.model_construct(scenario=single, first=first, count=count)] = each * count
    elif scenario.method != "auto":
        steps = 300 if scenario.method == "rkf45" else scenario.days / (scenario.step or 1)
        seconds = steps * (1 + len(TABLEAUX[scenario.method].weights)) * SECONDS_PER_SLOPE
        seconds *= size
        tasks[SteppedSolution(scenario=scenario.reduced_to("method", "step", "tolerance"))] = (
            seconds
        )
    if scenario.compare_methods:
        tasks[MethodComparison(scenario=scenario.reduced_to())] = 0.14 * size
    return Plan(tasks, later)


def megabytes(scenario: Population) -> float:
    runs = scenario.replicates if scenario.method in RANDOM else 0
    tasks, later = plan(scenario, {})
    batches = len(tasks) + min(runs, int(later / 0.1) + runs // 250)
    return ensemble.megabytes(batches, runs, scenario.days, scenario.expansion.model)
