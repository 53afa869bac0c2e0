"""Time exact SIR runs through `epidash.run` beside rebop, on one core.

Run `python -m benchmarks.gillespie` from the checkout, after `pip install -e ".[bench]"`.
"""

import itertools
import statistics

import rebop

import epidash
from benchmarks.timing import in_turn, on_one_core

DAYS, PEOPLE, FIRST, BETA, GAMMA = 200, 100_000, 100, 0.3, 0.1
_seeds = itertools.count(1)


def ours(runs: int) -> float:
    # A β that differs in its last digits keeps the deterministic curve out of the cache too.
    seed = next(_seeds)
    rates, start = {"beta": BETA + seed * 1e-12, "gamma": GAMMA}, {"S": PEOPLE - FIRST, "I": FIRST}
    fields = {"method": "gillespie", "replicates": runs, "days": DAYS, "seed": seed}
    scenario = {"study": "population", "parameters": rates, "initial": start, **fields}
    return epidash.run(scenario).summary["final_R"]


def theirs(runs: int) -> float:
    model = rebop.Gillespie()
    model.add_reaction(BETA / PEOPLE, ["S", "I"], ["I", "I"])
    model.add_reaction(GAMMA, ["I"], ["R"])
    start = {"S": PEOPLE - FIRST, "I": FIRST}
    ends = (model.run(start, DAYS, nb_steps=DAYS, rng=next(_seeds))["R"][-1] for _ in range(runs))
    return statistics.mean(map(int, ends))


def main() -> None:
    with on_one_core():
        print(f"Recovered: {ours(20):,.0f} in epidash, {theirs(20):,.0f} in rebop")
        for runs in (1, 10, 100):
            own, peer = in_turn([lambda n=runs: ours(n), lambda n=runs: theirs(n)], 7)
            print(
                f"{runs:>3} runs: {1000 * own:.0f} ms against {1000 * peer:.0f}, {peer / own:.2f}×"
            )


if __name__ == "__main__":
    main()
