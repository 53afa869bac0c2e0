"""Give a role to a column only on evidence from both its heading and its values, or else ask."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from epidash.errors import excerpt, listing
from epidash.i18n import tr
from epidash.inputs.questions import Answer, Question, ask
from epidash.inputs.roles.vocabulary import Clue
from epidash.inputs.tables.labels import key
from epidash.inputs.tables.table import Table
from epidash.messages import Message


class Role(NamedTuple):
    """`what` names it in an error. `ranks` are clues in a heading, from the strongest down.

    `fits` tests a column's values, and a heading that `never` matches rules its column out.
    """

    what: str
    ranks: tuple[Clue, ...]
    fits: Callable[[Table, int], bool]
    never: Clue = lambda heading: False


def knowing(*roles: Role) -> Clue:
    """Whether a heading suggests any of these roles, which is how a header is recognised."""
    return lambda heading: (
        len(heading) < 60 and any(clue(heading) for role in roles for clue in role.ranks)
    )


def possible(table: Table, role: Role, taken: Collection[Any] = ()) -> list[int]:
    """The columns that nothing rules out."""
    return [at for at, _ in _free(table, role, taken) if role.fits(table, at)]


def _free(table: Table, role: Role, taken: Collection[Any]) -> list[tuple[int, str]]:
    others = frozenset(taken)
    return [(at, x) for at, x in enumerate(table.headers) if at not in others and not role.never(x)]


def candidates(table: Table, role: Role, taken: Collection[Any] = ()) -> list[int]:
    """The columns whose values fit, and whose headings have the strongest clue that any has."""
    free = _free(table, role, taken)
    for clue in role.ranks:
        if found := [at for at, heading in free if clue(heading) and role.fits(table, at)]:
            return found
    return []


def question(
    table: Table,
    role: Role,
    field: str,
    tied: Collection[int] = (),
    taken: Collection[Any] = (),
    *others: Answer,
) -> Question:
    """For a role that has several `tied` candidates, or none."""
    if tied:
        problem = tr(
            "{file} has {count} columns that could be {what}.",
            file=table.name,
            count=len(tied),
            what=role.what,
        )
        return ask(problem, field, [table.headers[at] for at in tied], *others)
    free = [at for at, x in enumerate(table.headers[:200]) if x and at not in taken]
    options = [table.headers[at] for at in free if role.fits(table, at)]
    found = listing([x for x in table.headers if x])
    problem = tr(
        "{file} has no column that is clearly {what}, among {found}.",
        file=table.name,
        what=role.what,
        found=found,
    )
    return ask(problem, field, options, *others)


def column_named(table: Table, heading: str, field: str) -> int:
    """By its heading as written, or in any case and spacing."""
    if heading in table.headers:
        return table.headers.index(heading)
    if key(heading) and (found := table.find([key(heading)])) is not None:
        return found
    problem = tr("{file} has no column for {heading}.", file=table.name, heading=excerpt(heading))
    raise ask(problem, field, [x for x in table.headers if x])


def doubts(table: Table, role: Role, column: int) -> list[Message]:
    """A warning, if a column that the user has named looks unfit for its role."""
    if role.never(table.headers[column]) or not role.fits(table, column):
        return [Message("column_looks_unfit", column=table.headers[column])]
    return []


def find(
    table: Table, role: Role, field: str, named: str | None = None, taken: Collection[Any] = ()
) -> int | None:
    """The column that is `named`, or else the one candidate. None if there is no candidate."""
    if named:
        column = column_named(table, named, field)
        table.notes += doubts(table, role, column)
        return column
    if len(found := candidates(table, role, taken)) > 1:
        raise question(table, role, field, found, taken)
    return found[0] if found else None


def require(
    table: Table, role: Role, field: str, named: str | None = None, taken: Collection[Any] = ()
) -> int:
    """As `find`, for a role that must have a column."""
    if (column := find(table, role, field, named, taken)) is None:
        raise question(table, role, field, (), taken)
    return column
