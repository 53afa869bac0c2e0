"""Time China's measured trips beside SciPy, and measure the memory of 5,000 places.

Run `python -m benchmarks.mobility` from the checkout, after `epidash data fetch`.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

import epidash
from benchmarks.timing import in_turn, loosest
from epidash.inputs import china
from epidash.sim import no_checkpoint
from epidash.sim.mobility import flows
from epidash.studies.mobility.form import CHINA_2020
from epidash.studies.mobility.runs import RegionRun

PLACES, LINKS = 5000, 100


def scipy_finals(
    rates: list[np.ndarray], start: np.ndarray, method: str, rtol: float
) -> np.ndarray:
    """The last day's S, I and R. Each day's matrix is ready, and no place's peak is looked for."""
    state = start.ravel()
    for day, matrix in enumerate(rates):
        beta = 0.45 * (0.2 if day >= 22 else 1)

        def slope(
            _: float, flat: np.ndarray, matrix: np.ndarray = matrix, beta: float = beta
        ) -> np.ndarray:
            s, i, r = people = flat.reshape(3, -1)
            new, change = beta * s * i / (s + i + r), people @ matrix
            change[0] -= new
            change[1] += new - 0.2 * i
            change[2] += 0.2 * i
            return change.ravel()

        state = solve_ivp(slope, (day, day + 1), state, method, rtol=rtol, atol=1e-2 * rtol).y[
            :, -1
        ]
    return state.reshape(3, -1)


def beside_scipy() -> None:
    scenario = epidash.load({"study": "mobility", "region": "china-baidu", **CHINA_2020})
    people, start = scenario.places.populations, scenario.initial()
    rates = [trips.toarray() / people[:, None] for trips in china.trips().matrices]
    rates = [matrix - np.diag(matrix.sum(axis=1)) for matrix in rates]
    exact = scipy_finals(rates, start, "DOP853", 1e-12)[1:].sum(axis=1)

    def error_of(finals: np.ndarray) -> float:
        return float(np.abs(finals[1:3].sum(axis=1) / exact - 1).max())

    run = RegionRun(scenario=scenario, detailed=True)
    error = error_of(run.run(no_checkpoint)["final_sums"])
    peers = {
        method: loosest(lambda rtol, m=method: error_of(scipy_finals(rates, start, m, rtol)), error)
        for method in ("RK45", "DOP853")
    }
    actions = [lambda m=m, x=x: scipy_finals(rates, start, m, x) for m, x in peers.items()]
    ours, *theirs = in_turn([lambda: run.run(no_checkpoint), *actions], 7)
    listed = (f"{m} {1000 * x:.0f} ms, {x / ours:.1f}×" for m, x in zip(peers, theirs, strict=True))
    print(f"China, error {error:.0e}: {1000 * ours:.0f} ms; {'; '.join(listed)}")


def large_region() -> None:
    """A year from the command line, with the trips read from a file and every table written."""
    random = np.random.default_rng(1)
    centres, names = (
        random.uniform(0, 20, (PLACES, 2)),
        np.char.add("Town ", np.arange(PLACES).astype(str)),
    )
    places = {"place": names, "population": random.integers(5000, 10**6, PLACES)}
    trips = {
        "origin": np.repeat(names, LINKS),
        "destination": names[flows.nearest(centres, LINKS).places.ravel()],
        "people": random.exponential(5, PLACES * LINKS).round(4),
    }
    scenario = {"study": "mobility", "region": {"places": "a.csv", "flows": "b.csv"}, "days": 365}
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(places | {"x": centres[:, 0], "y": centres[:, 1]}).to_csv(f"{folder}/a.csv")
        pd.DataFrame(trips).to_csv(f"{folder}/b.csv", index=False)
        Path(folder, "run.json").write_text(json.dumps(scenario))
        command = [sys.executable, "-m", "epidash", "run", "run.json", "--out", "out"]
        start = time.perf_counter()
        subprocess.run(
            command, cwd=folder, env={"EPIDASH_HOME": folder}, check=True, capture_output=True
        )
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    print(
        f"5,000 places, a year: {time.perf_counter() - start:.0f} s, {megabytes:.0f} MB (≤ 1,000)"
    )


if __name__ == "__main__":
    large_region()
    beside_scipy()
