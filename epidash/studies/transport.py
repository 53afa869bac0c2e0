"""Turn a task's identity back into the task, in another process."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter

from epidash.studies.contract import Scenario, Task, name_of
from epidash.studies.registry import STUDIES


def task_from(identity: str) -> Task:
    """Only a class that is already loaded can be named, and every field is checked for its type."""
    name, fields = json.loads(identity)
    kind = {name_of(x): x for x in _kinds(Task)}[name]
    if "scenario" in fields:
        # A task's scenario has some fields reset, so the checks across fields need not hold.
        study = STUDIES[fields["scenario"]["study"]]
        own = {key: _reader(study, key).validate_python(x) for key, x in fields["scenario"].items()}
        return kind.model_construct(
            scenario=study.model_construct(**own),
            **{
                key: _reader(kind, key).validate_python(x)
                for key, x in fields.items()
                if key != "scenario"
            },
        )
    return kind.model_validate(fields)


def _kinds(base: type[Any]) -> Iterator[type[Task]]:
    for kind in base.__subclasses__():
        yield from (kind, *_kinds(kind))


@cache
def _reader(owner: type[Scenario | Task], name: str) -> TypeAdapter[Any]:
    field = owner.model_fields[name]
    return TypeAdapter(Annotated[field.annotation, *field.metadata, name])  # type: ignore[arg-type]
