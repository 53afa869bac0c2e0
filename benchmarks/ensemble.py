"""Time a leap ensemble through `epidash.run` beside the first release's bare runs, on one core.

Run `python -m benchmarks.ensemble [--release-folder FOLDER]` from the checkout. Both make 100 runs
of SIR for 200 days. Each tree has a process of its own, and they take turns.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.kernels import CHECKOUT, export
from benchmarks.timing import on_one_core

SERVER = """
import sys, time, epidash
import epidash.studies.population as population
Batch = getattr(population, "tasks", population).Batch
for seed, _ in enumerate(sys.stdin):
    # A β that differs in its last digits keeps the deterministic curve out of the cache too.
    scenario = {
        "study": "population", "parameters": {"beta": 0.3 + seed * 1e-12, "gamma": 0.1},
        "initial": {"S": 99_900, "I": 100}, "method": "tau_leap", "step": 1, "replicates": 100,
        "days": 200, "seed": seed,
    }
    start = time.perf_counter()
    if sys.argv[1] == "whole":
        epidash.run(scenario)
    else:
        Batch(scenario=epidash.load(scenario), first=0, count=100).run(lambda share: None)
    print(time.perf_counter() - start, flush=True)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release-folder", type=Path, help="a4f0eda, if it is already on disk")
    options = parser.parse_args()
    with on_one_core(), tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        release = options.release_folder or export("a4f0eda", Path(folder))
        cases = {
            "The first release's runs": (release, "bare"),
            "Our runs": (CHECKOUT, "bare"),
            "epidash.run": (CHECKOUT, "whole"),
        }
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": os.environ}
        servers = [
            stack.enter_context(subprocess.Popen([sys.executable, "-c", SERVER, x], cwd=y, **pipes))
            for y, x in cases.values()
        ]

        def turn(server: subprocess.Popen) -> float:
            os.write(server.stdin.fileno(), b"\n")
            return float(server.stdout.readline())

        turns = [list(map(turn, servers)) for _ in range(101)][1:]
        medians = [statistics.median(each) for each in zip(*turns, strict=True)]
        for name, seconds in zip(cases, medians, strict=True):
            print(f"{name:<26} {1000 * seconds:5.1f} ms  {seconds / medians[0]:.2f} times as long")


if __name__ == "__main__":
    main()
