"""Time the small world beside SciPy, at two sizes, and a sweep on one core and on two.

Run `python -m benchmarks.sites` from the checkout.
"""

import os
import tempfile
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

import epidash
from benchmarks.timing import in_turn, loosest, on_cores
from epidash.sim import no_checkpoint
from epidash.sim.graphs import small_world
from epidash.studies.sites.tasks import NetworkRun

BETA, GAMMA, PEOPLE = 0.002342, 0.476, 1000
CASES = {
    "ring, D = 0.0001": {"shortcuts": 0},
    "ring, D = 0.9": {"shortcuts": 0, "coupling": 0.9},
    "p = 0.02": {"shortcuts": 0.02},
    "p = 0.1": {"shortcuts": 0.1},
    "p = 1": {"shortcuts": 1},
}


def scenario(**fields: Any) -> Any:
    return epidash.load({"study": "sites", **fields})


def scipy_day(matrix: sparse.csr_array, method: str, rtol: float) -> float:
    """SciPy's extinction day. It stops there, and finds no peaks, so it has less to do."""
    size = matrix.shape[0]

    def slope(_: float, flat: np.ndarray) -> np.ndarray:
        s, i, r = flat.reshape(3, size)
        new, recovered = BETA * s * i, GAMMA * i
        return np.concatenate(
            [matrix @ s - new, matrix @ i + new - recovered, matrix @ r + recovered]
        )

    def extinct(_: float, flat: np.ndarray) -> float:
        return flat[2 * size :].sum() - 0.95 * PEOPLE * size

    extinct.terminal = True  # type: ignore[attr-defined]
    first = np.arange(size) == size // 2
    start = np.concatenate([PEOPLE - first, first, np.zeros(size)])
    solved = solve_ivp(
        slope, (0, 1e5), start, method, [], events=extinct, rtol=rtol, atol=1e-4 * rtol
    )
    return float(solved.t_events[0][0])


def beside_scipy(name: str, fields: dict[str, float]) -> None:
    sites = scenario(**fields)
    matrix = small_world.coupling_matrix(sites.sites, sites.draw(1).edges, sites.coupling)
    run = NetworkRun(scenario=sites, number=1)
    exact = scipy_day(matrix, "DOP853", 1e-11)
    error = abs(run.run(no_checkpoint)["measures"][0] / exact - 1)
    peers = {
        method: loosest(lambda rtol, m=method: abs(scipy_day(matrix, m, rtol) / exact - 1), error)
        for method in ("RK45", "DOP853")
    }
    actions = [lambda m=m, x=x: scipy_day(matrix, m, x) for m, x in peers.items()]
    ours, *theirs = in_turn([lambda: run.run(no_checkpoint), *actions], 5)
    listed = (f"{m} {1000 * x:.0f} ms, {x / ours:.1f}×" for m, x in zip(peers, theirs, strict=True))
    print(f"{name:<17} error {error:.0e}: {1000 * ours:5.1f} ms; {'; '.join(listed)}")


def by_size() -> None:
    runs = [
        NetworkRun(scenario=scenario(sites=n, days=100), number=1) for n in (1001, 10_010, 100_000)
    ]
    seconds = in_turn([lambda run=run: run.run(no_checkpoint) for run in runs], 5)
    ratios = f"{seconds[1] / seconds[0]:.1f}× and {seconds[2] / seconds[1]:.1f}×"
    print(
        f"100 days at 1,001, 10,010 and 100,000 sites: {np.round(seconds, 3)} s, {ratios} (≤ 13×)"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["EPIDASH_HOME"] = home
        print("One run of 1,001 sites, beside SciPy at the same error")
        for name, fields in CASES.items():
            beside_scipy(name, fields)
        by_size()
        print("The sweep over p:", on_cores(scenario(sweep="shortcuts")))


if __name__ == "__main__":
    main()
