"""Time SIR on a simple graph of 10⁵ vertices beside EoN's `fast_SIR`, on one core.

Run `python -m benchmarks.outbreaks` from the checkout, after `pip install -e ".[bench]"`.
"""

import itertools

import EoN
import networkx as nx
import numpy as np

import epidash
from benchmarks.timing import in_turn, on_one_core
from epidash.sim import no_checkpoint

SIZE, FIRST, BETA, GAMMA, RUNS = 100_000, 100, 0.08, 0.2, 20
NETWORKS = {
    "Power law, γ = 2.6": {"network": {"size": SIZE, "cutoff": "structural"}, "graph": "simple"},
    "Regular, k = 10": {"network": {"kind": "regular", "size": SIZE, "degree": 10}},
}
_calls = itertools.count(1)


def compare(name: str, fields: dict[str, object]) -> None:
    scenario = {
        "study": "outbreak",
        "infected": FIRST,
        "replicates": RUNS,
        "trace": False,
        **fields,
    }
    graph = epidash.load(scenario).draw.graph(no_checkpoint)
    ends = np.repeat(np.arange(SIZE), graph.degrees).tolist(), graph.targets.tolist()
    same, sizes = nx.Graph(zip(*ends, strict=True)), {}

    def ours() -> None:
        # A β that differs in its last digits misses the cache, and keeps the graph.
        rates = {"beta": BETA + next(_calls) * 1e-12, "gamma": GAMMA}
        sizes["epidash"] = epidash.run(scenario | rates).summary["final_size"]

    def theirs() -> None:
        sizes["EoN"] = EoN.fast_SIR(same, BETA, GAMMA, rho=FIRST / SIZE)[3][-1]

    ours()
    own, peer = in_turn([ours, theirs], 3)
    times = f"{1000 * own / RUNS:.1f} ms a run against {1000 * peer:,.0f}"
    found = ", ".join(f"{size:,.0f} in {program}" for program, size in sizes.items())
    print(f"{name}: {times}, {peer * RUNS / own:.0f}×. Infected: {found}")


def main() -> None:
    with on_one_core():
        for name, fields in NETWORKS.items():
            compare(name, fields)


if __name__ == "__main__":
    main()
