"""A compartment model in one well-mixed population."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.integrate import solve_ivp

from epidash.errors import RunError
from epidash.sim import Array, Checkpoint, carry_on
from epidash.sim.compartments import Model
from epidash.sim.course import Course

RELATIVE_TOLERANCE = 1e-10
ABSOLUTE_TOLERANCE = 1e-14


def solve(
    model: Model,
    parameters: Mapping[str, float],
    initial: Sequence[float],
    days: float,
    checkpoint: Checkpoint = carry_on,
) -> Course:
    """Integrate with LSODA, which is adaptive and turns to a stiff method when it must."""

    def slope(state: Array) -> Array:
        people = state[:-1].tolist() if state.ndim == 1 else list(state[:-1])
        return model.changes @ model.flows(people, parameters)

    def watched_slope(time: float, state: Array) -> Array:
        checkpoint(time / days)
        return slope(state)

    # However few the first infected are, their growth must be followed.
    smallest = min([1.0, *(people for people in initial if people > 0)])
    solution = solve_ivp(
        watched_slope,
        (0, days),
        np.array([*initial, 0.0]),
        method="LSODA",
        rtol=RELATIVE_TOLERANCE,
        atol=ABSOLUTE_TOLERANCE * smallest,
        dense_output=True,
    )
    if not solution.success or not np.isfinite(solution.y).all():
        raise RunError(f"The equations could not be solved past day {solution.t[-1]:.4g}.")
    return Course(
        times=solution.t,
        states=solution.y,
        slopes=slope(solution.y),
        at=solution.sol,
        slope_at=lambda time: slope(solution.sol(time)),
    )
