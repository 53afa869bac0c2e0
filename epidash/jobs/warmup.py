"""Load or compile each study's kernels before its tasks need them."""

import threading

from epidash.sim import carry_on
from epidash.studies.contract import Output, Scenario, Task

_warm: set[type[Scenario]] = set()
_warming = threading.Lock()


def is_ready(scenario: Scenario) -> bool:
    return type(scenario) in _warm or not scenario.needs_kernels()


def warm(study: type[Scenario]) -> None:
    with _warming:
        if study in _warm or study.smallest is None:
            return
        scenario = study.model_validate(study.smallest)
        done: dict[Task, Output] = {}
        while missing := [task for task in scenario.plan(done).tasks if task not in done]:
            done |= {task: task.run(carry_on) for task in missing}
        _warm.add(study)
