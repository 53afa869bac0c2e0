"""Mean-field predictions of the SIS threshold."""

import itertools

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import LinearOperator, eigsh

from epidash.sim import Array, Checkpoint, carry_on
from epidash.sim.graph import Graph


def adjacency_matrix(graph: Graph) -> sparse.csr_array:
    """Aᵢⱼ counts the edges between i and j, as repeated entries. It shares the graph's arrays."""
    parts = (np.ones(len(graph.targets)), graph.targets.view("i4"), graph.offsets.view("i4"))
    return sparse.csr_array(parts, shape=(graph.size, graph.size))


def heterogeneous_threshold(graph: Graph) -> float:
    """HMF without degree correlations: ⟨k⟩/⟨k²⟩."""
    degrees = graph.degrees
    return float(degrees.sum() / (degrees @ degrees))


def quenched_threshold(graph: Graph, checkpoint: Checkpoint = carry_on) -> float:
    """QMF: one over the largest eigenvalue of the adjacency matrix, to nine digits."""
    matrix, products = adjacency_matrix(graph), itertools.count()

    def multiply(vector: Array) -> Array:
        done = next(products)
        checkpoint(done / (done + 15))
        return matrix @ vector

    operator = LinearOperator(matrix.shape, multiply, dtype=float)
    # A positive start overlaps the leading eigenvector, and makes the answer repeatable.
    start = graph.degrees.astype(float)
    largest = eigsh(operator, k=1, which="LA", v0=start, tol=1e-7, return_eigenvectors=False)[0]
    # The last digits depend on how many threads BLAS used.
    return float(f"{1 / largest:.9g}")


def heterogeneous_chances(degrees: Array, counts: Array, rate: float) -> Array:
    """HMF's stationary chance of being infected, for `counts` vertices of each of `degrees`.

    >>> heterogeneous_chances(np.array([4]), np.array([100]), rate=0.5).round(6).tolist()
    [0.5]
    """
    stubs = counts * degrees / (counts @ degrees)

    def excess(infected_stubs: float) -> float:
        return float(stubs @ (rate * degrees / (1 + rate * degrees * infected_stubs)) - 1)

    pressure = rate * degrees * (brentq(excess, 0, 1) if excess(0) > 0 else 0.0)
    return pressure / (1 + pressure)
