"""Skip the places that a slow front has not reached, or has left behind.

With no infection a place changes by travel alone, and slowly. It *rests*: the steps pass it over,
and at each review one step of Euler's method brings it up to date.
"""

import numpy as np

from epidash.sim import Array
from epidash.sim.metapopulation.layout import REST_BLOCK, Links, Record, System, Work
from epidash.sim.metapopulation.sums_kernel import array_kernel, total_at

SPENT = 1e-14
"""After its peak, a place with fewer carriers than this has none."""
FAINT = 1e-100
"""Nothing rests while more carriers than this stand beside a place that has never had any."""
UNREACHED, PASSED, TRACES, INFECTED = range(4)


@array_kernel
def catch_up(system: System, work: Work) -> None:
    """Move the resting places to the present, in the state and in the trial."""
    clock = work.clock[0]
    for block in range(len(work.blocks) if clock.resting else 0):
        if work.blocks[block, 1]:
            continue
        for row in range(len(work.state)):
            for place in range(block * REST_BLOCK, min((block + 1) * REST_BLOCK, system.places)):
                work.state[row, place] += (clock.time - clock.reviewed) * work.slopes[0, row, place]
                work.trial[row, place] = work.state[row, place]
    clock.reviewed, clock.steps_since = clock.time, 0


@array_kernel
def _classify(system: System, work: Work, record: Record) -> None:
    work.blocks[:, :] = UNREACHED
    for place in range(system.places):
        carriers = abs(total_at(work.state, system.carrying_rows, place))
        kind = INFECTED if carriers > FAINT else TRACES if carriers > 0 else UNREACHED
        if carriers < SPENT and np.isfinite(record.peak_times[place]):
            kind = PASSED
        block = place // REST_BLOCK
        work.blocks[block, 0] = max(work.blocks[block, 0], kind)


@array_kernel
def _wake(blocks: Array, block: int, source: int) -> bool:
    """Where infection can come from the `source`. Returns whether resting is still safe."""
    blocks[block, 1] |= blocks[source, 0] >= TRACES
    return blocks[source, 0] < INFECTED or blocks[block, 0] > UNREACHED


@array_kernel
def choose_awake(system: System, links: Links, work: Work, record: Record) -> None:
    """Set `awake` to the blocks with infection and those that they trade with."""
    _classify(system, work, record)
    blocks, count, is_safe = work.blocks, len(work.blocks), True
    for block in range(count):
        for source in (block, (block + 1) % count, (block + count - 1) % count):
            is_safe &= _wake(blocks, block, source)
    for place in links.listed:
        for entry in range(links.offsets[place], links.offsets[place + 1]):
            is_safe &= _wake(blocks, place // REST_BLOCK, links.sources[entry] // REST_BLOCK)
    clock, width = work.clock[0], work.state.shape[1]
    clock.stretches, clock.resting, work.resting[:, :] = 0, False, 0.0
    for block in range(count):
        first, end = block * REST_BLOCK, min((block + 1) * REST_BLOCK, width)
        blocks[block, 1] |= not is_safe
        if not blocks[block, 1]:
            clock.resting = True
            _put_to_rest(system, work, first, end)
            continue
        if block == 0 or not blocks[block - 1, 1]:
            work.awake[clock.stretches, 0] = first
            clock.stretches += 1
        work.awake[clock.stretches - 1, 1] = end


@array_kernel
def _put_to_rest(system: System, work: Work, first: int, end: int) -> None:
    for row in system.carrying_rows:
        for place in range(first, end):
            work.state[row, place] = work.trial[row, place] = work.slopes[0, row, place] = 0.0
    for row in range(len(work.state)):
        for place in range(first, end):
            work.slopes[-1, row, place] = work.slopes[0, row, place]
            work.resting[0, row] += work.state[row, place]
            work.resting[1, row] += work.slopes[0, row, place]
