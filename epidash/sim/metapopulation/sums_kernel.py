"""Sums over rows of places, in loops that vectorise."""

from typing import Any

from numba import njit

from epidash.sim import Array
from epidash.sim.compilation import kernel

# The places solver never allocates. Without numba's runtime, a slice need not count references.
array_kernel = kernel(error_model="numpy", fastmath={"contract"}, _nrt=False)
# A call copies every field of its arguments, which takes longer than the sums over a few places.
inlined = njit(error_model="numpy", fastmath={"contract"}, _nrt=False, forceinline=True)


@array_kernel
def weighted_sum(out: Array, weights: tuple[Any, ...], terms: tuple[Array, ...]) -> None:
    """A tuple's length is known when compiling, so the inner loop unrolls into one pass."""
    for index in range(len(out)):
        total = weights[0] * terms[0][index]
        for term in range(1, len(terms)):
            total += weights[term] * terms[term][index]
        out[index] = total


@array_kernel
def add_weighted(out: Array, weights: tuple[Any, ...], terms: tuple[Array, ...]) -> None:
    for index in range(len(out)):
        total = out[index]
        for term in range(len(terms)):
            total += weights[term] * terms[term][index]
        out[index] = total


@array_kernel
def sum_rows(out: Array, source: Array, rows: Array, first: int = 0) -> None:
    weighted_sum(out, (1.0,), (source[rows[0], first:],))
    for row in rows[1:]:
        add_weighted(out, (1.0,), (source[row, first:],))


@njit(inline="always")
def total_at(state: Array, rows: Array, place: int) -> float:
    total = 0.0
    for row in rows:
        total += state[row, place]
    return total
