"""Exact runs of a model whose rates are all mass action, several times as fast as interpreted ones.

They draw the same numbers as `stochastic_kernel.exact_events`, and so give the same runs.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, uint64
from numba.cpython.unsafe.tuple import tuple_setitem

from epidash.sim import Array
from epidash.sim.compartments.expression import DIVIDE, MULTIPLY
from epidash.sim.compartments.model import Model
from epidash.sim.compilation import kernel
from epidash.sim.well_mixed.stochastic_kernel import FINISHED, PAUSED, Progress, Timeline

WIDTHS = (2, 4, 8)
"""Transitions are padded to one of these, so that few versions of the kernel are compiled."""


class MassAction(NamedTuple):
    """Transition k's rate in a span is `constants[span, k]` times the two rows `factors[:, k]`.

    The row past the state's last stands for 1. A row of `effects` has what a transition adds to
    each first factor, to each second factor, and to the ill. `changes` are those of the state.
    """

    constants: Array
    factors: Array
    effects: Array
    changes: Array
    ill_rows: Array
    zeros: tuple[float, ...]


def _factors_of(model: Model) -> list[tuple[int, ...] | None]:
    """The compartments that each rate is a constant times the product of, if it is that."""
    count = len(model.compartments)
    known: dict[int, tuple[int, ...] | None] = {row: (row,) for row in range(count)}
    # N is a constant only where nobody is born or dies.
    known[count] = None if model.changes[model.host_rows].sum(axis=0).any() else ()
    for operation, left, right, target in model.program.instructions:
        one, other = known.get(left, ()), known.get(right, ())
        if one is None or other is None:
            known[target] = None
        elif operation == MULTIPLY or (operation == DIVIDE and not other) or not one + other:
            known[target] = one + other
        else:
            known[target] = None
    return [known.get(register, ()) for register in model.program.outputs]


def mass_action_of(model: Model, timeline: Timeline, initial: Array) -> MassAction | None:
    """None for a model that only the interpreter can run."""
    rows, count = len(model.changes), len(model.transitions)
    if model.uses_time or len(timeline.triggers.rules) or not 0 < count <= WIDTHS[-1]:
        return None
    width = next(each for each in WIDTHS if each >= count)
    factors, constants = np.full((2, width), rows), np.zeros((len(timeline.ends), width))
    for column, (own, (source, _)) in enumerate(zip(_factors_of(model), model.ends, strict=True)):
        if own is None or len(own) > 2 or not (source is None or source in own):
            return None
        factors[: len(own), column] = own
    people = [1.0] * (rows - 1) + [float(initial[model.host_rows].sum())]
    for span, registers in enumerate(timeline.settings):
        inputs = registers[rows : rows + len(model.inputs)].tolist()
        constants[span, :count] = model.program([*people, *inputs])
    if not ((constants >= 0) & (constants < 1e100)).all():
        return None
    changes = np.zeros((width, rows + 1))
    changes[:count, :rows] = model.changes.T
    ill = changes[:, model.infected_rows].sum(axis=1, keepdims=True)
    effects = np.ascontiguousarray(np.hstack([changes[:, factors.ravel()], ill]))
    return MassAction(constants, factors, effects, changes, model.infected_rows, (0.0,) * width)


@njit(inline="always")
def _gathered(like: Any, values: Array, places: Array) -> Any:
    for column in range(len(like)):
        like = tuple_setitem(like, column, values[places[column]])
    return like


@njit(inline="always")
def _catch_up(model: MassAction, state: Array, fired: Array) -> None:
    """Apply the transitions that have been counted since the state was last written."""
    for column in range(len(fired)):
        for row in range(len(state)):
            state[row] += fired[column] * model.changes[column, row]
        fired[column] = 0


@kernel(error_model="numpy")
def exact_events(
    model: MassAction,
    timeline: Timeline,
    random: np.random.Generator,
    progress: Progress,
    most: int,
) -> int:
    """Gillespie's direct method. The factors stay in registers, and no branch picks the event."""
    state, clock, days, width = progress.state, progress.clock, progress.days, len(model.zeros)
    time, peak_time, peak = clock[0], clock[1], clock[2]
    padded, fired = np.append(state, 1.0), np.zeros(width, np.int64)
    first = _gathered(model.zeros, padded, model.factors[0])
    second = _gathered(model.zeros, padded, model.factors[1])
    ill, sample = state[model.ill_rows].sum(), np.searchsorted(days, time - 1e-9)
    for span in range(np.searchsorted(timeline.ends, time, side="right"), len(timeline.ends)):
        constants = _gathered(model.zeros, model.constants[span], np.arange(width))
        began, end, sums = time, timeline.ends[span], model.zeros
        next_day = days[sample] if sample < len(days) else np.inf
        while time < end and most > 0:
            most -= 1
            total = 0.0
            for column in range(width):
                total += constants[column] * first[column] * second[column]
                sums = tuple_setitem(sums, column, total)
            mark = 0.0
            if total > 0:
                time += random.standard_exponential() / total
                mark = random.random() * total
            if not (time < end and total > 0):
                time = end
            while next_day < time - 1e-9:
                _catch_up(model, state, fired)
                progress.curves[:, sample] = state
                sample += 1
                next_day = days[sample] if sample < len(days) else np.inf
            if time < end and mark < total:
                chosen = uint64(0)
                for column in range(width - 1):
                    chosen += uint64(mark >= sums[column])
                fired[chosen] += 1
                for column in range(width):
                    first = tuple_setitem(
                        first, column, first[column] + model.effects[chosen, column]
                    )
                    change = model.effects[chosen, width + column]
                    second = tuple_setitem(second, column, second[column] + change)
                ill += model.effects[chosen, 2 * width]
                peak_time = time if ill > peak else peak_time
                peak = max(peak, ill)
        clock[3] += timeline.dated[span] * (time - began)
        if time < end:
            break
    _catch_up(model, state, fired)
    clock[0], clock[1], clock[2] = time, peak_time, peak
    if time < timeline.ends[-1]:
        return PAUSED
    for rest in range(sample, len(days)):
        progress.curves[:, rest] = state
    return FINISHED
