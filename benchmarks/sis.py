"""Time the SIS kernel beside dynSIS 2.0, on one core and the same multigraph.

Run `python -m benchmarks.sis [--size N]` from the checkout, after `pip install -e ".[bench]"`.
dynSIS needs libgfortran5.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from epidash.sim.graphs import configuration
from epidash.sim.graphs.graph import Graph
from epidash.sim.thresholds import theory
from epidash.sim.thresholds.process_kernel import Rules
from epidash.sim.thresholds.quasi_stationary import measure

EXPONENT = 2.6
RELAX_TIME = 50
SAMPLERS = ("btree", "rejection_maxheap")


def write_edges(graph: Graph, path: Path) -> None:
    """Each edge once, numbered from 1: what dynSIS calls the redundant format."""
    ends = np.column_stack([np.repeat(np.arange(graph.size), graph.degrees), graph.targets]) + 1
    np.savetxt(path, ends[ends[:, 0] < ends[:, 1]], fmt="%d")


def run_dynsis(edges: Path, sampler: str, rate: float, span: int, seed: int) -> tuple[float, float]:
    """Simulated time per second, and density.

    The time of a run that only relaxes is taken off, so reading the file does not count.
    """
    package = find_spec("dynSIS")
    if package is None:
        raise SystemExit('dynSIS is missing. Install it with: pip install -e ".[bench]"')
    options = {
        "output": edges.parent / "run",
        "remove-files": "true",
        "edges-file": edges,
        "edges-format": "redundant",
        "sampler": sampler,
        "n-samples": 1,
        "time-scale": "uniform",
        "lambda": rate,
        "seed": seed,
    }
    command = [str(Path(package.origin).parent / "bin" / "dynSIS_sampling")]
    command += [word for name, value in options.items() for word in (f"--{name}", str(value))]
    seconds = []
    for end in (RELAX_TIME, RELAX_TIME + span):
        start = time.perf_counter()
        subprocess.run([*command, "--tmax", str(end)], check=True, capture_output=True)
        seconds.append(time.perf_counter() - start)
    if seconds[1] < 1.5 * seconds[0]:
        raise SystemExit("Reading the graph takes most of dynSIS's time. Raise --span.")
    samples = np.loadtxt(edges.parent / "run_results.dat")
    return span / (seconds[1] - seconds[0]), samples[samples[:, 0] > RELAX_TIME, 1].mean()


def run_epidash(graph: Graph, rate: float, span: int, seed: int) -> tuple[float, float]:
    """The same two figures. Here the setting up and the relaxing count against us."""
    start = time.perf_counter()
    averages = measure(graph, Rules(rate), RELAX_TIME, span, seed)
    return span / (time.perf_counter() - start), averages.density


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10_000)
    parser.add_argument("--span", type=int, default=4000, help="simulated time for dynSIS")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    cutoff = configuration.natural_cutoff(options.size, EXPONENT)
    degrees = configuration.power_law_degrees(options.size, EXPONENT, cutoff, seed=1)
    graph = configuration.matched(degrees, seed=2)
    rate = 2 * theory.quenched(graph).threshold
    run_epidash(graph, rate, span=1, seed=0)
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in ("epidash", *SAMPLERS)}
    with tempfile.TemporaryDirectory() as folder:
        edges = Path(folder) / "edges.txt"
        write_edges(graph, edges)
        for seed in range(1, options.repeats + 1):
            runs["epidash"].append(run_epidash(graph, rate, 3 * options.span, seed))
            for sampler in SAMPLERS:
                runs[sampler].append(run_dynsis(edges, sampler, rate, options.span, seed))

    print(f"N = {options.size:,}, γ = {EXPONENT}, λ = 2 λ_QMF = {rate:.5f}")
    speeds = {}
    for name, results in runs.items():
        speed, density = np.array(results).T
        speeds[name] = statistics.median(speed)
        error = density.std(ddof=1) / np.sqrt(len(density))
        label = name if name == "epidash" else f"dynSIS, {name}"
        print(
            f"{label:<26} {speeds[name]:9,.0f} time/s   density {density.mean():.5f} ± {error:.5f}"
        )
    ratio = speeds["epidash"] / max(speeds[sampler] for sampler in SAMPLERS)
    print(f"{ratio:.1f}× dynSIS's faster sampler")


if __name__ == "__main__":
    main()
