"""Time random ensembles beside epydemix, and agents at two sizes, on one core.

Run `python -m benchmarks.population` from the checkout, after `pip install -e ".[bench]"`.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable

import numpy as np
from epydemix import EpiModel

import epidash
from epidash.sim import no_checkpoint
from epidash.sim.spatial import agents
from epidash.studies.population.tasks import Batch

RUNS, DAYS, PEOPLE, FIRST, BETA, GAMMA = 100, 200, 100_000, 100, 0.3, 0.1


def timed(action: Callable[[int], float], repeats: int) -> tuple[float, float]:
    """Median seconds and mean outcome, after a call to warm up. Each call has a new seed."""
    action(0)
    seconds, outcomes = [], []
    for seed in range(1, repeats + 1):
        start = time.perf_counter()
        outcomes.append(action(seed))
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), statistics.mean(outcomes)


def scenario(seed: int) -> dict[str, object]:
    # A β that differs in its last digits keeps the deterministic curve out of the cache too.
    rates = {"beta": BETA + seed * 1e-12, "gamma": GAMMA}
    fields = {"method": "tau_leap", "step": 1, "replicates": RUNS, "days": DAYS, "seed": seed}
    start = {"S": PEOPLE - FIRST, "I": FIRST}
    return {"study": "population", "parameters": rates, "initial": start, **fields}


def runs_alone(seed: int) -> float:
    batch = Batch(scenario=epidash.load(scenario(seed)), first=0, count=RUNS)
    return batch.run(no_checkpoint)["finals"][:, 2].mean()


def whole_study(seed: int) -> float:
    return epidash.run(scenario(seed)).summary["final_R"]


def epydemix(seed: int) -> float:
    model = EpiModel(compartments=["S", "I", "R"], default_population_size=PEOPLE)
    model.add_transition("S", "I", "mediated", (BETA, "I"))
    model.add_transition("I", "R", "spontaneous", GAMMA)
    start = {"S": np.array([PEOPLE - FIRST]), "I": np.array([FIRST]), "R": np.array([0])}
    last_day = str(np.datetime64("2020-01-01") + DAYS - 1)
    runs = model.run_simulations("2020-01-01", last_day, start, Nsim=RUNS, dt=1.0, rng=seed)
    return runs.get_stacked_compartments()["R_total"][:, -1].mean()


def crowd(size: int) -> Callable[[int], float]:
    """Thirty days, with as many neighbours each and as short a step as the default 1,000 have."""
    shrink = np.sqrt(1000 / size)
    rules = agents.Rules(0.05, 0.01, 0.02 * shrink, 0.0045 * shrink)
    start = (size - size // 10, size // 10, 0)
    return lambda seed: agents.simulate(start, rules, 30, seed).curves[1, -1] / size


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    peer, recovered = timed(epydemix, 5)
    print(f"{RUNS} runs of {DAYS} days")
    print(f"{'epydemix':<24} {1000 * peer:7.1f} ms         R = {recovered:,.0f}")
    with tempfile.TemporaryDirectory() as home:
        os.environ["EPIDASH_HOME"] = home
        for name, action in (
            ("epidash, the runs", runs_alone),
            ("epidash.run, uncached", whole_study),
        ):
            seconds, recovered = timed(action, 15)
            print(
                f"{name:<24} {1000 * seconds:7.1f} ms {peer / seconds:5.0f}×  R = {recovered:,.0f}"
            )

    small, large = timed(crowd(10**5), 7)[0], timed(crowd(10**6), 3)[0]
    print(f"Agents: {small:.3f} s at 10⁵, {large:.2f} at 10⁶: {large / small:.1f}×")


if __name__ == "__main__":
    main()
