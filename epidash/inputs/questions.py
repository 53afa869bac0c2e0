"""What a file leaves open, put as a question that one field answers."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from epidash.errors import InputError, listing
from epidash.i18n import join, tr, trn
from epidash.inputs.text import fold

MOST_ANSWERS = 12


class Answer(NamedTuple):
    """A `value` for the `field`, which is named from within the group that holds the file.

    With no `label`, the form shows its own label for that value, or else the value.
    """

    field: str
    value: Any
    label: str = ""


class Question(InputError):
    """The message names the field too, for those who have no page to click in."""

    def __init__(self, message: str, answers: Iterable[Answer] = ()) -> None:
        super().__init__(message)
        self.answers = tuple(answers)[:MOST_ANSWERS]


def ask(problem: str, field: str, values: Sequence[Any], *others: Answer) -> Question:
    """
    >>> print(ask("1.250 could be 1250 or 1.25.", "decimal", ["comma", "point"]))
    1.250 could be 1250 or 1.25. Set "decimal" to one of “comma”, “point”.
    """
    facts = {"field": field, "values": listing(values)}
    cure = tr('Set "{field}".', field=field)
    if values:
        cure = trn(
            'Set "{field}" to {values}.', 'Set "{field}" to one of {values}.', len(values), **facts
        )
    answers = [Answer(field, value) for value in values[: MOST_ANSWERS - len(others)]]
    return Question(join(" ", (problem, cure)), [*answers, *others])


def choose(
    titles: Sequence[str],
    parts: Sequence[Any],
    fitting: Sequence[Any],
    wish: str | None,
    name: str,
    what: str,
    field: str = "sheet",
) -> Any:
    """The part of a file that the user has named, or else the only one that fits."""
    named = [x for title, x in zip(titles, parts, strict=True) if fold(title) == fold(wish or "")]
    if len(options := named if wish else fitting) != 1:
        raise Question(
            tr(
                '{name} has the {parts} {titles}. Name the one to read in "{field}".',
                name=name,
                parts=what,
                titles=listing(titles),
                field=field,
            ),
            [Answer(field, title) for title in titles],
        )
    return options[0]
