"""Match the labels in a table of trips or populations to a region's places."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epidash.i18n import tr
from epidash.inputs.gazetteer import Gazetteer, parts_of
from epidash.inputs.questions import ask
from epidash.messages import Message


class Matches(NamedTuple):
    """The places that each label may mean, and a note of any column that they were found by."""

    places: list[list[int]]
    notes: list[Message]

    @property
    def reach(self) -> int:
        """How many places some label means beyond doubt."""
        return len({found[0] for found in self.places if len(found) == 1})


class Matcher:
    """Tries names and codes first. If those fail, labels may be in another column of the places."""

    def __init__(self, gazetteer: Gazetteer, spare_codes: Mapping[str, Sequence[str]]) -> None:
        self._gazetteer, self._spare_codes = gazetteer, spare_codes
        self._spare: dict[str, Gazetteer] = {}

    def reach(self, labels: Sequence[str]) -> int:
        return max(matches.reach for matches in self._options(labels).values())

    def match(self, labels: Sequence[str], file: str) -> Matches:
        options = self._options(labels)
        usual = options.pop("")
        most = max((matches.reach for matches in options.values()), default=0)
        if most <= 2 * usual.reach or most < 2:
            return usual
        best = {heading: matches for heading, matches in options.items() if matches.reach == most}
        heading, matches = next(iter(best.items()))
        # Any list of places can be numbered from 1, and two such lists need not agree.
        are_counted = all(
            label.isdecimal() and int(label[:20]) <= 2 * len(self._spare_codes[heading])
            for label in labels
        )
        if are_counted or any(x.places != matches.places for x in best.values()):
            problem = tr(
                "{file} gives places by codes, and it is unclear which column has those.", file=file
            )
            raise ask(problem, "code_column", list(best))
        return Matches(matches.places, [Message("matched_by_column", file=file, column=heading)])

    def _options(self, labels: Sequence[str]) -> dict[str, Matches]:
        usual = Matches([self._gazetteer.matches(label) for label in labels], [])
        options = {"": usual}
        for heading, codes in self._spare_codes.items() if not all(usual.places) else ():
            if heading not in self._spare:
                self._spare[heading] = Gazetteer((), codes)
            options[heading] = Matches([self._spare[heading].with_code(x) for x in labels], [])
        return options


def are_states(labels: Sequence[str], places: NDArray[Any]) -> NDArray[np.bool_]:
    """Among towns written as “São Paulo (SP)”, a bare “São Paulo” is the state of that name."""
    parts = {label: parts_of(label) for label in {*labels}}
    is_full = np.array([bool(parts[x].state or parts[x].code) for x in labels])
    return ~is_full & np.isin(places, places[is_full]) & (is_full.mean() > 0.6)
