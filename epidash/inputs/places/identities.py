"""The columns that say which place a row is: its name, its code and its state."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from epidash.i18n import tr
from epidash.inputs.gazetteer import parts_of
from epidash.inputs.roles import evidence, values
from epidash.inputs.roles.evidence import Role
from epidash.inputs.roles.headings import CODE, PLACE, PLACE_CODE
from epidash.inputs.roles.vocabulary import exactly
from epidash.inputs.tables import Table, key
from epidash.inputs.tables.labels import MISSING

MOST_COLUMNS = 100
_USUAL_NAMES = (
    *("place", "name", "placename", "city", "town", "municipality", "nome", "nombre", "municipio"),
    *("cidade", "localidade", "district", "county", "location", "region", "地名", "名称", "城市"),
)
_USUAL_CODES = ("code", "placecode", "codigo", "codigoibge", "geoid", "fips", "cdmun")
STATE = Role(
    tr("the state or province"),
    (
        exactly("uf siglauf sguf abbrevstate statecode stusps"),
        exactly("state estado province provincia nmuf nomeuf statename namestate departamento 省"),
    ),
    values.are_words,
)


class Identities(NamedTuple):
    """Each row's texts, which are empty where it has none, and the columns that they are from."""

    names: list[str]
    codes: list[str]
    states: list[str]
    columns: dict[str, int]


def texts_of(table: Table, column: int | None) -> list[str]:
    if column is None:
        return [""] * len(table)
    codes, texts = table.distinct(column)
    return np.array(texts, object)[codes].tolist()


def variety(table: Table, column: int) -> int:
    return sum(map(bool, table.distinct(column)[1]))


def identities(
    table: Table,
    name_column: str | None = None,
    code_column: str | None = None,
    state_column: str | None = None,
    taken: Collection[Any] = (),
) -> Identities:
    """Of several columns of names or codes, the place's own tells the most rows apart."""
    if name_column:
        name_at: int | None = evidence.column_named(table, name_column, "name_column")
    else:
        name_at = _finest(table, _USUAL_NAMES, PLACE, taken)
    if code_column:
        code_at: int | None = evidence.column_named(table, code_column, "code_column")
    else:
        code_at = _code(table, name_at, {*taken, name_at})
    if state_column:
        state_at: int | None = evidence.column_named(table, state_column, "state_column")
    else:
        state_at = next(iter(evidence.candidates(table, STATE, {name_at, code_at})), None)
    names, codes, states = (texts_of(table, at) for at in (name_at, code_at, state_at))
    codes = ["" if code.lower() in MISSING and code != "NA" else code for code in codes]
    if code_at is None and np.mean([bool(parts_of(x).code) for x in names[:200]]) > 0.6:
        codes = [parts_of(name).code for name in names]
    found = {"name": name_at, "code": code_at, "state": state_at}
    return Identities(names, codes, states, {x: at for x, at in found.items() if at is not None})


def _suggested(
    table: Table, usual: tuple[str, ...], role: Role, taken: Collection[Any]
) -> list[int]:
    """Every column whose heading suggests the role, from the likeliest down."""
    free = [(at, x) for at, x in enumerate(table.headers[:MOST_COLUMNS]) if x and at not in taken]
    exact = [at for name in usual for at, heading in free if key(heading) == name]
    ranked = [at for clue in role.ranks for at, x in free if clue(x) and role.fits(table, at)]
    return list(dict.fromkeys([*exact, *ranked]))


def _finest(table: Table, usual: tuple[str, ...], role: Role, taken: Collection[Any]) -> int | None:
    options = _suggested(table, usual, role, taken)
    # A code is a name only for want of another.
    options = [at for at in options if not CODE(table.headers[at])]
    varieties = [variety(table, at) for at in options]
    return next(
        (at for at, x in zip(options, varieties, strict=True) if x > max(varieties) / 2), None
    )


def _code(table: Table, name_at: int | None, taken: Collection[Any]) -> int | None:
    role = PLACE_CODE._replace(ranks=(*PLACE_CODE.ranks, CODE))
    options = _suggested(table, _USUAL_CODES, role, taken)
    least = max(2, variety(table, name_at) if name_at is not None else 0)
    usual = [at for at in options if key(table.headers[at]) in _USUAL_CODES]
    options = [at for at in options if variety(table, at) >= (least / 2 if at in usual else least)]
    numbering = [at for at in options if at not in usual and values.are_row_numbers(table, at)]
    # Row numbers serve as codes only if their heading says so, and no other column has any.
    ids = [at for at in numbering if any(x(table.headers[at]) for x in PLACE_CODE.ranks)]
    options = [at for at in options if at not in numbering] or ids
    return max(options, key=lambda at: variety(table, at), default=None)


def spare_codes(table: Table, taken: Collection[Any]) -> dict[str, list[str]]:
    """The other columns that tell every row apart, and so could be what another file refers to."""
    spare = {}
    for at, heading in enumerate(table.headers[:MOST_COLUMNS]):
        if at in taken or not heading or any(len(x) > 200 for x in table.sample(at)):
            continue
        is_label = values.are_words(table, at) or all(x.isdecimal() for x in table.sample(at))
        if is_label and variety(table, at) == len(table):
            spare[heading] = texts_of(table, at)
    return spare
