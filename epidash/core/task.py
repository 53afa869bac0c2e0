"""A task is one independent piece of a study's work."""

import hashlib
import json
from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epidash.core.fields import Fields
from epidash.sim import Array, Checkpoint

Output = dict[str, Array]


class Task(Fields):
    """One independent piece of work. Its fields decide its output."""

    @abstractmethod
    def run(self, checkpoint: Checkpoint) -> Output:
        """Compute, calling `checkpoint` often enough for a prompt Cancel."""

    @cached_property
    def identity(self) -> str:
        return json.dumps([name_of(type(self)), self.model_dump(mode="json")])

    def __hash__(self) -> int:
        return hash(self.identity)


def name_of(kind: type[Task]) -> str:
    return f"{kind.__module__}.{kind.__name__}"


Done = Mapping[Task, Output]


class Plan(NamedTuple):
    """The tasks known so far, finished ones included, each with its estimated seconds.

    `later` estimates the seconds of the rounds that an adaptive study has yet to ask for.
    """

    tasks: Mapping[Task, float]
    later: float = 0.0


def stream(seed: int, *identity: str | float) -> np.random.SeedSequence:
    """A random stream that depends on the seed and on what it is for, and on nothing else."""
    digest = hashlib.sha256(json.dumps(identity).encode()).digest()
    # As one array, NumPy takes up these sixteen words in a third of the time.
    words: Any = np.frombuffer(digest, np.uint8, 16).astype(np.uint32)
    return np.random.SeedSequence(seed, spawn_key=(words,))
