"""What each task of an outbreak computes."""

from collections.abc import Callable

import numpy as np

from epidash.core.task import Output, Task, stream
from epidash.sim import Array, Checkpoint, part_of
from epidash.sim.graphs.graph import Graph
from epidash.sim.outbreaks import runs, vaccination
from epidash.studies.networks.draws import Draw
from epidash.studies.networks.layout import scene_of
from epidash.studies.outbreak.schema import Outbreak

RUNS_IN_BANDS = 500
MOST_VERTICES_LISTED = 20_000
MOST_CASES_LISTED = 200_000


class Survey(Task):
    """The network's counts, and how many vertices have each degree."""

    draw: Draw

    def run(self, checkpoint: Checkpoint) -> Output:
        graph, whole = self.draw.built(checkpoint)
        return {"whole": np.array(whole), "by_degree": np.array(graph.degree_counts())}


class Scene(Task):
    """The part of the network that the animation shows, laid out."""

    draw: Draw

    def run(self, checkpoint: Checkpoint) -> Output:
        vertices, scene = scene_of(self.draw.network, self.draw.graph(checkpoint))
        return {"vertices": vertices, **scene}


def _runner(
    scenario: Outbreak, graph: Graph
) -> Callable[[int, Checkpoint], tuple[runs.Run, Array]]:
    """From a run's number to that run, and those whom a vaccine protects in it."""
    simulator = runs.Simulator(graph, scenario.rates, scenario.weights())
    choose = vaccination.chooser(graph, scenario.vaccination, scenario.doses(scenario.vaccination))
    named = np.array(scenario.named_vertices(), np.intp)

    def run(number: int, checkpoint: Checkpoint) -> tuple[runs.Run, Array]:
        random = np.random.Generator(np.random.SFC64(stream(scenario.seed, "outbreak", number)))
        dosed = choose(random)
        immune = dosed[random.random(len(dosed)) < scenario.efficacy]
        if len(named):
            first, immune = named, immune[~np.isin(immune, named)]
        else:
            count, left = scenario.infected, graph.size - len(immune)
            is_random = scenario.start == "random"
            ranks = random.choice(left, count, replace=False) if is_random else np.arange(count)
            first = np.delete(np.arange(graph.size), immune)[ranks] if len(immune) else ranks
        return simulator.run(first, immune, random, checkpoint), immune

    return run


class Batch(Task):
    """Runs `first` to `first + count`, each with a stream of its own."""

    scenario: Outbreak
    first: int
    count: int

    def run(self, checkpoint: Checkpoint) -> Output:
        graph = self.scenario.draw.graph(checkpoint)
        run_one, rows, kept = _runner(self.scenario, graph), [], []
        cases, doses = np.zeros((2, graph.size), np.uint32)
        for done in range(self.count):
            run, immune = run_one(self.first + done, part_of(checkpoint, done, self.count))
            step, counts, peak_day, peak, end = runs.course_of(run)
            rows.append((len(run.infected), peak, peak_day, end, len(immune), step))
            cases[run.infected] += 1
            doses[immune] += 1
            if self.first + done < RUNS_IN_BANDS:
                kept.append(counts)
        vertices = graph.degree_counts()[1]
        by_degree = np.add.reduceat([cases, doses], vertices.cumsum() - vertices, 1, np.int64)
        listed = graph.size if graph.size <= MOST_VERTICES_LISTED else 0
        return {
            "runs": np.array(rows),
            "courses": np.array(kept, np.int32).reshape(-1, 3, runs.STEPS + 1),
            "by_degree": by_degree,
            "by_vertex": cases[:listed],
        }


class TracedRun(Task):
    """One of the runs again: who infected whom, and what became of the `shown` vertices."""

    scenario: Outbreak
    number: int
    shown: tuple[int, ...]

    def run(self, checkpoint: Checkpoint) -> Output:
        graph = self.scenario.draw.graph(checkpoint)
        run, immune = _runner(self.scenario, graph)(self.number, checkpoint)
        parents, generations = runs.generations_of(run, graph.size)
        children = np.bincount(parents[parents >= 0], minlength=len(parents))
        columns = (run.infected, parents, generations, children, graph.degrees[run.infected])
        turns = np.full(graph.size, -1)
        turns[run.infected] = np.arange(len(run.infected))
        own = turns[list(self.shown)]
        return {
            "cases": np.array([x[:MOST_CASES_LISTED] for x in columns], np.int32),
            "times": run.times[:, :MOST_CASES_LISTED],
            "offspring": np.bincount(children),
            "shown_times": np.where(own >= 0, run.times[:, own], np.inf),
            "shown_sources": np.where(own >= 0, run.sources[own], -1),
            "shown_immune": np.isin(self.shown, immune),
        }
