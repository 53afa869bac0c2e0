"""The slope of a compartment model in many places: local transitions, and travel.

The model's program is interpreted an instruction at a time over all places at once, so the
interpreter costs little and each inner loop is vectorised.
"""

from typing import Any

from numba import njit, uint64

from epidash.sim import Array
from epidash.sim.compartments.expression import ADD, COS, DIVIDE, MULTIPLY
from epidash.sim.compartments.operations import apply_operation
from epidash.sim.metapopulation.commuting_kernel import count_present, multiply
from epidash.sim.metapopulation.layout import REST_BLOCK, TILE, Exposure, Links, System, Work
from epidash.sim.metapopulation.sums_kernel import add_weighted, array_kernel, inlined, weighted_sum

SOFT_POWER = COS + 1
SOFT_BELOW = 1e-3
"""Below this many people, a compartment's power under 1 is taken as linear. Otherwise any trace of
infection would grow at once, and the front would move as fast as rounding let it."""


@array_kernel
def per_resident(people: Array, origins: Array, shares: Array, rates: Array, own: Array) -> None:
    """Turn each route's people into its rate, and take that off its origin's `own` entry."""
    for route in range(len(people)):
        rates[route] = people[route] * shares[origins[route]]
        own[origins[route]] -= rates[route]


@njit(inline="always")
def _tile(work: Work, register: int, first: int) -> Array:
    return work.registers[register, first * work.wide[register] :]


@inlined
def _count_hosts(system: System, work: Work, first: int, places: int) -> None:
    total = work.registers[len(work.trial), :places]
    total[:] = 0.0
    for row in system.total_rows:
        add_weighted(total, (1.0,), (work.trial[row, first:],))


@inlined
def _interpret(instructions: Array, work: Work, first: int, places: int) -> None:
    for operation, left, right, target in instructions:
        a, b, out = _tile(work, left, first), _tile(work, right, first), work.registers[target]
        if operation == MULTIPLY:
            for place in range(places):
                out[place] = a[place] * b[place]
        elif operation == ADD:
            for place in range(places):
                out[place] = a[place] + b[place]
        elif operation == DIVIDE:
            for place in range(places):
                out[place] = a[place] / b[place] if a[place] != 0 else 0.0
        elif operation == SOFT_POWER:
            for place in range(places):
                least = SOFT_BELOW if 0 < b[place] < 1 else 0.0
                out[place] = (
                    a[place] * least ** (b[place] - 1)
                    if least > 0 and a[place] < least
                    else (a[place] if b[place] % 1 == 0 else max(a[place], 0.0)) ** b[place]
                )
        else:
            for place in range(places):
                out[place] = apply_operation(operation, a[place], b[place])


@njit(inline="always")
def _add_bands(
    links: Links, k: int, memory: Array, start: int, first: int, slope: Array, local: Any
) -> None:
    """Five bands on the people at `memory[start:]`. A band is 0 where it extends past their ends.

    The first five set the slope, in the same pass as the `local` pair of signs and flows.
    """
    at, bands = links.shifts[k:], links.bands[k:]
    a, b, c = bands[0, first:], bands[1, first:], bands[2, first:]
    d, e = bands[3, first:], bands[4, first:]
    v, w, x = memory[start + at[0] :], memory[start + at[1] :], memory[start + at[2] :]
    y, z = memory[start + at[3] :], memory[start + at[4] :]
    (sign, other_sign), (flow, other_flow) = local
    if k == 0:
        for j in range(len(slope)):
            travel = a[j] * v[j] + b[j] * w[j] + c[j] * x[j] + d[j] * y[j] + e[j] * z[j]
            slope[j] = travel + (sign * flow[j] + other_sign * other_flow[j])
    else:
        for j in range(len(slope)):
            slope[j] += a[j] * v[j] + b[j] * w[j] + c[j] * x[j] + d[j] * y[j] + e[j] * z[j]


@inlined
def _apply_listed(links: Links, work: Work, slope: Array, rows: tuple[Any, Any, Any]) -> None:
    """Three rows share each pass over the matrix, and two sums each hide the adder's latency."""
    x, y, z = work.trial[rows[0]], work.trial[rows[1]], work.trial[rows[2]]
    some_rest = work.clock[0].resting
    to_x, to_y, to_z = slope[rows[0]], slope[rows[1]], slope[rows[2]]
    sources, rates, one = links.sources, links.rates, uint64(1)
    for place in links.listed:
        if some_rest and not work.blocks[place // REST_BLOCK, 1]:
            continue
        entry, end = uint64(links.offsets[place]), uint64(links.offsets[place + one])
        dx, dy, dz = to_x[place], to_y[place], to_z[place]
        ex = ey = ez = 0.0
        while entry + one < end:
            rate, source = rates[entry], sources[entry]
            dx, dy, dz = dx + rate * x[source], dy + rate * y[source], dz + rate * z[source]
            rate, source = rates[entry + one], sources[entry + one]
            ex, ey, ez = ex + rate * x[source], ey + rate * y[source], ez + rate * z[source]
            entry += one + one
        if entry < end:
            rate, source = rates[entry], sources[entry]
            dx, dy, dz = dx + rate * x[source], dy + rate * y[source], dz + rate * z[source]
        to_x[place], to_y[place], to_z[place] = dx + ex, dy + ey, dz + ez


@array_kernel
def find_exposure(system: System, exposure: Exposure, work: Work, time: float, sums: int) -> None:
    """Residents' hazards in `trial`, after counting the first `sums` of those present anew."""
    presence, commutes, instructions, registers, room = exposure
    if system.time_register >= 0:
        work.registers[system.time_register, :TILE] = time
    present = work.registers[presence.first_register :]
    count_present(presence, commutes, work.trial, room, present, sums)
    for first in range(0, system.places, TILE):
        end = min(first + TILE, system.places)
        _interpret(instructions, work, first, end - first)
        for row, register in enumerate(registers):
            weighted_sum(room[row, first:end], (1.0,), (_tile(work, register, first),))
    multiply(commutes.home, room, present[presence.sums :], presence.hazards)


@array_kernel
def find_slope(system: System, links: Links, work: Work, time: float, slope: Array) -> None:
    """The slope of `trial`, in the places that are awake."""
    if system.time_register >= 0:
        work.registers[system.time_register, :TILE] = time
    moving, width = system.travelling_rows, slope.shape[1]
    stretch, first = 0, work.awake[0, 0]
    while stretch < work.clock[0].stretches:
        last = min(work.awake[stretch, 1], system.places)
        end = min(first + TILE, last)
        if len(system.total_rows):
            _count_hosts(system, work, first, end - first)
        _interpret(system.instructions, work, first, end - first)
        for pair, row in enumerate(system.pair_rows):
            signs = (system.pair_signs[pair, 0], system.pair_signs[pair, 1])
            at = system.pair_registers[pair]
            flows, out = (
                (_tile(work, at[0], first), _tile(work, at[1], first)),
                slope[row, first:end],
            )
            if pair > 0 and row == system.pair_rows[pair - 1]:
                add_weighted(out, signs, flows)
            elif len(links.shifts) and system.travels[row]:
                start = (row + 1) * width + first
                for k in range(0, len(links.shifts), 5):
                    _add_bands(links, k, work.memory, start, first, out, (signs, flows))
            else:
                weighted_sum(out, signs, flows)
        stretch += end == last
        first = work.awake[stretch, 0] if end == last else end
    last = len(moving) - 1
    for k in range(0, len(moving), 3):
        rows = (moving[k], moving[min(k + 1, last)], moving[min(k + 2, last)])
        _apply_listed(links, work, slope, rows)
