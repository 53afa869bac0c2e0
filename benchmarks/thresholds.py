"""Reproduce published thresholds and finite-size exponents.

Run `python -m benchmarks.thresholds` from the checkout. It takes some minutes, and resumes from
the cache.
"""

import epidash

LATTICES = {
    "ring": ({"kind": "ring", "size": 1000}, [3.2 + 0.025 * step for step in range(8)], 3.2978),
    "square": (
        {"kind": "lattice", "size": 6400},
        [1.6 + 0.0125 * step for step in range(8)],
        1.6488,
    ),
}
# Lorenzoni Filho (2025), at γ = 2.6 and up to about ten million vertices.
PUBLISHED = {
    "multigraph": {"threshold": "−0.28(2)", "density": "−0.66(1)", "susceptibility": "0.37(1)"},
    "simple": {"threshold": "−0.26(1)", "density": "−0.64(1)", "susceptibility": "0.38(1)"},
}


def contact_process() -> None:
    for name, (network, rates, known) in LATTICES.items():
        fields = {"process": "contact", "network": network, "rates": rates, "relax_time": 20_000}
        summary = epidash.run({"study": "multigraph", **fields, "average_time": 200_000}).summary
        found = f"{summary['threshold']:.4f} ± {summary['threshold_error']:.4f}"
        print(f"{name}: {found} against {known}, {summary['threshold'] / known - 1:+.2%}")


def sis_exponents() -> None:
    fields = {"sizes": [10**3, 10**4, 10**5, 10**6], "replicates": 6, "graph": "both"}
    result = epidash.run(
        {"study": "multigraph", **fields, "average_time": 10_000, "relax_time": 300}
    )
    for _, graph, quantity, exponent, error, _ in result.tables["exponents"].itertuples():
        print(
            f"{graph}, {quantity}: {exponent:.3f} ± {error:.3f} against",
            PUBLISHED[graph][quantity],
        )
    print(*result.notes, sep="\n")


if __name__ == "__main__":
    contact_process()
    sis_exponents()
