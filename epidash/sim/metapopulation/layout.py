"""The arrays and constants that the places solver's kernels share.

States are rows × places, with each row padded to whole cache lines.
"""

from typing import NamedTuple

import numpy as np

from epidash.sim import Array

TILE = 1024
"""Places whose slopes are found together, so that their registers stay in the nearest cache."""

BLOCK = 8
"""Neighbours commute to much the same places, so the sums of this many are found together."""

ABSOLUTE_TOLERANCE = 1e-9
"""The absolute tolerance, in people. A front is pulled by tiny values, so it must be tiny too."""
NOISE = 10 * ABSOLUTE_TOLERANCE

REST_BLOCK = 16
"""Places rest, or wake, this many at a time."""

CLOCK = np.dtype(
    [
        *(("time", "f8"), ("step", "f8"), ("frame_step", "f8"), ("frames", "i8")),
        *(("stretches", "i8"), ("reviewed", "f8"), ("steps_since", "i8"), ("resting", "?")),
    ],
    align=True,
)


class Presence(NamedTuple):
    """The `sums` of hosts that infections depend on, when people commute.

    Sum k adds up `rows[starts[k] : starts[k + 1]]`, and only the first `changing` ever change. From
    `first_register` on, registers hold those present of each, and then the `hazards` of residents.
    """

    starts: Array
    rows: Array
    sums: int
    changing: int
    hazards: int
    first_register: int


class Matrix(NamedTuple):
    """Sparse, with its rows in the order of `places`, and in blocks of `BLOCK`.

    Block k has the `columns` from `offsets[k]` to the next offset. For each, a row of `shares` has
    the block's entries, in single precision. `sums` is room for one block.
    """

    places: Array
    offsets: Array
    columns: Array
    shares: Array
    sums: Array


class Commutes(NamedTuple):
    """`home[i, j]` is the share of their time that residents of i spend in j.

    `to_work` is its transpose.
    """

    to_work: Matrix
    home: Matrix


class Exposure(NamedTuple):
    """What commuters add to each slope. The `instructions` leave each hazard in its `registers`.

    `room` has a row for each sum over commuters, and so none if nobody commutes. This is kept out
    of `System`, since a kernel copies all of an argument's fields at each call.
    """

    presence: Presence
    commutes: Commutes
    instructions: Array
    registers: Array
    room: Array


class System(NamedTuple):
    """The model's program, and each row's slope as pairs of flow registers with their `signs`.

    Every row has at least one pair. `total_rows` are summed into N, if any rate uses it.
    """

    places: int
    instructions: Array
    pair_rows: Array
    pair_registers: Array
    pair_signs: Array
    total_rows: Array
    travels: Array
    travelling_rows: Array
    infected_rows: Array
    carrying_rows: Array
    time_register: int
    longest_step: float


class Links(NamedTuple):
    """The travel matrix, as `bands` and a remainder.

    `bands[k, j]` is the entry for place j and the place `shifts[k]` further on. They come in
    fives. The remainder is in CSR form, and `listed` has at least its rows that are not empty.
    """

    shifts: Array
    bands: Array
    listed: Array
    offsets: Array
    sources: Array
    rates: Array


class Work(NamedTuple):
    """Where the solver stands. `slopes[0]` is the slope of `state`.

    `trial` is the first rows of `registers`, which follow a row of zeros in the flat `memory`.
    A register that is not `wide` holds one tile, and every tile uses it.
    `scratch_bits` is `scratch` read as integers.

    The steps move the places from the first to the second of each of the clock's `stretches` rows
    of `awake`. `resting` has the totals and slopes of the others. Each row of `blocks` has how far
    the infection is in a block, and whether it is awake. There are none if no place may rest.
    """

    clock: Array
    state: Array
    trial: Array
    registers: Array
    memory: Array
    wide: Array
    slopes: Array
    scratch: Array
    scratch_bits: Array
    awake: Array
    resting: Array
    blocks: Array


class Record(NamedTuple):
    """Each place's highest peak so far, and evenly spaced frames of the `sampled` places.

    A place's arrival is when its ill first reach `arrival_level`. Each row of the state is added
    to that row of a frame which `frame_rows` gives, or to none for −1. The stages' slopes, weighed
    by any `quartic`, raise the frames from the third order to the fourth.
    """

    peak_times: Array
    peak_heights: Array
    arrival_times: Array
    arrival_level: float
    sampled: Array
    frame_rows: Array
    frames: Array
    quartic: Array
