"""Time each compiled kernel beside an earlier release's, and check that their results agree.

    python benchmarks/kernels.py [KERNEL ...] [--release COMMIT | --release-folder FOLDER]

Each tree runs in a process of its own. The two take turns, so that a slow spell hits them alike,
and the least CPU time of each counts. The exit status is 1 if a kernel is slower or disagrees.
"""

import argparse
import importlib
import math
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

CHECKOUT = Path(__file__).resolve().parents[1]
ALLOWED_RATIO = 1.05
RATES = {"beta": 0.3, "gamma": 0.1, "waning": 0.02}

MODULES = {
    "agents": ("spatial.agents", "agents"),
    "balancing": ("mobility.balancing", "balancing"),
    "builtin": ("compartments.builtin", "models"),
    "configuration": ("graphs.configuration", "configuration"),
    "curves": ("fitting.curves", "fit_curves"),
    "flow_network": ("mobility.flow_network", "flow_network"),
    "flows": ("mobility.flows", "flows"),
    "mixing": ("graphs.mixing", "mixing"),
    "places": ("metapopulation.places", "places"),
    "process_kernel": ("thresholds.process_kernel", "process_kernel"),
    "random_places": ("metapopulation.random_places", "random_places"),
    "schedule": ("compartments.schedule", "schedule"),
    "small_world": ("graphs.small_world", "small_world"),
    "stochastic": ("well_mixed.stochastic", "stochastic"),
    "structure": ("graphs.structure", "structure"),
    "theory": ("thresholds.theory", "theory"),
}
"""Where each module lives under `epidash.sim`: with folders by subject, and in a flat tree."""

Action = Callable[[], Any]
"""The work to time. It returns an array that depends on all of that work."""


def load(name: str) -> Any:
    sim = importlib.import_module("epidash.sim")
    nested, flat = MODULES[name]
    has_folders = Path(sim.__path__[0], "compartments").is_dir()
    return importlib.import_module(f"epidash.sim.{nested if has_folders else flat}")


def no_checkpoint(share_done: float) -> None:
    pass


def power_law_graph(size: int, simple: bool = False) -> Any:
    configuration = load("configuration")
    degrees = configuration.power_law_degrees(size, 2.7, size // 100, 1)
    return configuration.matched(degrees, 1, simple)


def region(size: int) -> tuple[Any, Any, Any]:
    """The populations, the trips of a gravity model, and an SIR state with one place infected."""
    flows, random = load("flows"), np.random.default_rng(1)
    people = random.integers(5_000, 200_000, size).astype(float)
    destinations = flows.nearest(random.uniform(0, 8, (size, 2)), 30)
    initial = np.array([people, np.zeros(size), np.zeros(size)])
    initial[:2, 0] += -50, 50
    return people, flows.split(flows.gravity(people, destinations, 2), 0.01 * people), initial


def sis_process() -> Action:
    process, graph = load("process_kernel"), power_law_graph(100_000)
    rules = process.Rules(0.2)
    return lambda: process.advance(
        graph, process.everyone_infected(graph, rules, 1), rules, 1e9, 2_000_000, False
    )


def graph_generation() -> Action:
    return lambda: power_law_graph(200_000, simple=True).targets


def degree_mixing() -> Action:
    mixing, graph = load("mixing"), power_law_graph(500_000)
    return lambda: mixing.survey(graph).multiplicity


def path_lengths() -> Action:
    small_world, structure = load("small_world"), load("structure")
    edges = small_world.newman_watts(small_world.Lattice(2000, 3), 0.1, 1).edges
    return lambda: structure.measure(2000, edges)


def theory() -> Action:
    module, graph = load("theory"), power_law_graph(30_000)
    return lambda: module.pair_quenched(graph)


def places_on_a_lattice() -> Action:
    places, small_world, model = load("places"), load("small_world"), load("builtin").sir
    lattice = small_world.Lattice(2000, 2)
    edges = small_world.newman_watts(lattice, 0.01, 1).edges
    links = places.links_of(small_world.coupling_matrix(2000, edges, 0.01), lattice.shifts)
    initial = np.tile([[1e4], [0.0], [0.0]], 2000)
    initial[1, 0] = 10
    spans = [places.Span(300, RATES, links)]
    frames = places.FrameSampling if hasattr(places, "FrameSampling") else places.Film
    sampling = frames(np.arange(500), 1.0, 100)
    return lambda: places.solve(model("frequency"), initial, spans, 300, sampling).frames


def places_on_a_map() -> Action:
    places, model = load("places"), load("builtin").sir("frequency")
    people, trips, initial = region(800)
    spans = [places.Span(200, RATES, places.links_of_trips(trips, people))]
    return lambda: places.solve(model, initial, spans, 200, arrival_level=1).peak_times


def one_population(step: float | None) -> Action:
    model, schedule = load("builtin").sirs("frequency"), load("schedule").Schedule(RATES)
    simulate = load("stochastic").simulator(
        model, schedule, [99_900, 100, 0], np.arange(201.0), step
    )
    return lambda: np.append(*simulate(1, no_checkpoint)[:2])


def gillespie() -> Action:
    return one_population(step=None)


def leaps_in_one_population() -> Action:
    return one_population(step=0.001)


def leaps_on_a_map() -> Action:
    module, model = load("random_places"), load("builtin").sir("frequency")
    people, trips, initial = region(200)
    spans = [module.Span(60, RATES, trips)]
    arguments = (model, initial, people, spans, 60, 0.25, 1, 1.0, np.array([60]), no_checkpoint)
    return lambda: np.concatenate([x.ravel() for x in module.simulate(*arguments)[:5]])


def agents() -> Action:
    module = load("agents")
    rules = module.Rules(0.05, 0.01, 0.005, 0.002)
    return lambda: module.simulate((19_800, 200, 0), rules, 40, 1).curves


def fit_curves() -> Action:
    curves = load("curves").CompartmentCurves(load("builtin").sir("frequency"), True)
    values = np.array([[1e6, 10, 0, beta, 0.1] for beta in np.linspace(0.15, 0.6, 600)])
    return lambda: curves(values, np.arange(150.0))


def fit_recursion() -> Action:
    curves = load("curves").RecursionCurves()
    values = np.array([[1e6, 1, kappa, 0.5] for kappa in np.geomspace(1e-7, 1e-6, 5000)])
    return lambda: curves(values, np.arange(200.0))


def balancing() -> Action:
    module, trips = load("balancing"), region(2000)[1]
    return lambda: module.balance(trips)[0].data


def betweenness() -> Action:
    module, trips = load("flow_network"), region(600)[1]
    return lambda: module.measure(trips).betweenness


KERNELS = {
    prepare.__name__: prepare
    for prepare in (
        *(sis_process, graph_generation, degree_mixing, path_lengths, theory),
        *(places_on_a_lattice, places_on_a_map, gillespie, leaps_in_one_population, leaps_on_a_map),
        *(agents, fit_curves, fit_recursion, balancing, betweenness),
    )
}


def checksum(result: Any) -> float:
    """A weighted sum, which rounding barely moves, and which any other change does."""
    values = np.nan_to_num(np.ravel(result).astype(float), nan=-1, posinf=-2)
    return float(values @ np.random.default_rng(0).uniform(1, 2, len(values)))


def serve(tree: Path) -> None:
    """For each kernel named on standard input, print its CPU seconds and its checksum."""
    sys.path.insert(0, str(tree))
    if not Path(importlib.import_module("epidash").__path__[0]).is_relative_to(tree):
        sys.exit(f"There is no epidash package in {tree}.")
    actions: dict[str, Action] = {}
    for name in map(str.strip, sys.stdin):
        if name not in actions:
            actions[name] = KERNELS[name]()
            # The first call compiles.
            actions[name]()
        start = time.process_time()
        result = actions[name]()
        seconds = time.process_time() - start
        print(seconds, checksum(result), flush=True)


@contextmanager
def timer(tree: Path) -> Iterator[Callable[[str], tuple[float, float]]]:
    """A function that runs a kernel once, in a process that imports `tree`."""
    command = [sys.executable, __file__, "--serve", str(tree)]
    # Idle BLAS threads spin, which would count as CPU time.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, text=True
    ) as process:

        def run(name: str) -> tuple[float, float]:
            assert process.stdin and process.stdout
            print(name, file=process.stdin, flush=True)
            if not (answer := process.stdout.readline()):
                sys.exit(f"Could not run {name} in {tree}.")
            seconds, digest = answer.split()
            return float(seconds), float(digest)

        yield run


def export(commit: str, folder: Path) -> Path:
    archive = folder / "release.zip"
    if subprocess.run(["git", "archive", "-o", archive, commit], cwd=CHECKOUT).returncode:
        sys.exit(f"Could not export {commit}.")
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder)
    return folder


def compare(release: Path, names: list[str], repeats: int) -> bool:
    """Print a row for each kernel, and return whether all kept their speed and their results."""
    passed = True
    print(f"{'kernel':<24} {'release':>10} {'checkout':>10}  ratio (≤ {ALLOWED_RATIO})")
    with timer(release.resolve()) as run_release, timer(CHECKOUT) as run_checkout:
        for name in names:
            turns = [(run_release(name), run_checkout(name)) for _ in range(repeats)]
            (before, expected), (after, found) = map(min, zip(*turns, strict=True))
            faults = ["slower"] if after > ALLOWED_RATIO * before else []
            if not math.isclose(found, expected, rel_tol=1e-12):
                faults.append("result differs")
            passed &= not faults
            times = f"{1e3 * before:7.1f} ms {1e3 * after:7.1f} ms"
            print(f"{name:<24} {times}  {after / before:.3f}", *faults, flush=True)
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kernels", nargs="*", help=f"default: all of {', '.join(KERNELS)}")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--release", default="a4f0eda", help="a commit (default: %(default)s)")
    source.add_argument("--release-folder", type=Path, help="a release that is already on disk")
    parser.add_argument("--repeats", type=int, default=30, help="default: %(default)s")
    parser.add_argument("--serve", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve(options.serve)
        return
    if unknown := [name for name in options.kernels if name not in KERNELS]:
        parser.error(f"no kernel is called {unknown[0]}; choose from {', '.join(KERNELS)}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    with tempfile.TemporaryDirectory() as folder:
        release = options.release_folder or export(options.release, Path(folder))
        passed = compare(release, options.kernels or list(KERNELS), options.repeats)
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
