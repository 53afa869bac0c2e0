"""What a sweep, a comparison or a search provides: scenarios to run, and their joint result."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.messages import Text
from epidash.sim import Array

Curves = Mapping[str, tuple[Sequence[Text], Array]]
"""By table: the headings of its columns, and columns × rows of values."""


class Keeper(ABC):
    """What a point keeps of its result's tables."""

    @property
    @abstractmethod
    def name(self) -> str:
        """Tells what it keeps from what any other does, in the cache."""

    @abstractmethod
    def curves_of(self, result: Result) -> Curves: ...


class Member(NamedTuple):
    """A member with an estimate of its `seconds` is a point: only its summary and notes are kept.

    If a point cannot be computed, its summary holds only a `failure`, and the others go on.
    One with a `keeper` has tables too: the curves that it takes.
    """

    scenario: Scenario
    seconds: float | None = None
    keeper: Keeper | None = None


class Round(NamedTuple):
    """Members that can run side by side. `later` estimates the seconds of any further rounds."""

    members: Sequence[Member]
    is_last: bool = True
    later: float = 0.0


class Composite(ABC):
    """A scenario that is made of others, which may be composites themselves."""

    @abstractmethod
    def next_round(self, results: Sequence[Result]) -> Round:
        """The members to add, given the `results` of all that were asked for so far, in order."""

    @abstractmethod
    def combine(self, results: Sequence[Result | None]) -> Result | None:
        """The result so far, or None if there is nothing to show. A member not begun has None."""

    def preview(self) -> Round:
        """Enough of the first round to cost the whole, with the rest counted in `later`."""
        return self.next_round([])

    def kept_megabytes(self) -> float:
        """The memory that its finished points hold."""
        return 0.0
