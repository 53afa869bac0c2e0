"""The two layouts of a table of trips, a row for each route or a matrix, and their columns."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.places import format_1
from epidash.inputs.places.choices import TripChoices
from epidash.inputs.places.identities import MOST_COLUMNS, texts_of
from epidash.inputs.places.matching import Matcher
from epidash.inputs.questions import Question, ask
from epidash.inputs.roles import evidence, headings, values
from epidash.inputs.roles.evidence import Role
from epidash.inputs.roles.vocabulary import containing, either, exactly, unless
from epidash.inputs.tables import Table, key
from epidash.inputs.tables.labels import is_total
from epidash.messages import Message

_FROM = containing(
    "orig* ori from source src home residen* resid res domicil* moradia partida salida departure "
    "depart start desde von quelle herkunft* wohn* h_geocode *出发* *迁出* *起点*"
)
_TO = containing(
    "dest* des dst to target work* trabalh* trabaj* travail estudo chegada llegada arrival arrivee "
    "end hasta hacia vers nach ziel* arbeit* ocorr* ocor internac* atendimento notificac* "
    "w_geocode *目的* *迁入* *终点*"
)
_COORDINATE = containing("lat latitud* lon lng long longitud* x y time date hora data pop*")
ORIGIN = Role(
    tr("the origin"),
    (either(exactly("o i de"), unless(_FROM, _TO)), containing("o"), containing("1 a i")),
    values.are_any,
    _COORDINATE,
)
DESTINATION = Role(
    tr("the destination"),
    (either(exactly("d j para"), unless(_TO, _FROM)), containing("d"), containing("2 b j")),
    values.are_any,
    _COORDINATE,
)
TRAVELLERS = Role(
    tr("the number who travel"),
    (
        exactly("people"),
        exactly("trips flow flows count travellers travelers passengers commuters pessoas viagens"),
        containing(
            "people persons trips flow* flux* flujo* travel*ers passengers passageiros pasajeros "
            "commut* pendul* pendler pessoas personas personen viagens viajes viajantes viajeros "
            "deslocam* desplazam* journeys moves movers visitors workers trabalhadores *人数*"
        ),
        containing(
            "count amount volume weight value valor n number numero total quantidade qtd qtde "
            "cantidad anzahl freq* s_000"
        ),
    ),
    values.are_numbers,
    either(
        headings.RATE,
        unless(headings.CODE, exactly("number numero num")),
        containing(
            "dist* km duration durac* minutes minutos time tempo cost* custo fare price year ano "
            "month mes week lat latitud* lon longitud* pop population populacao"
        ),
    ),
)


def _are_days(table: Table, column: int) -> bool:
    return table.holds(column) != "text"


DAY = Role(
    tr("the day"),
    (
        exactly("date data fecha datetime datum 日期"),
        exactly("day dia tag jour"),
        exactly("time"),
    ),
    _are_days,
)
KNOWN = evidence.knowing(
    ORIGIN._replace(ranks=ORIGIN.ranks[:1]),
    DESTINATION._replace(ranks=DESTINATION.ranks[:1]),
    TRAVELLERS,
    DAY,
)


class Entries(NamedTuple):
    """Each entry's row in the table and its people. Its ends are indices into `labels`.

    `roles` are the used columns by their roles, and `unused` the others.
    """

    rows: NDArray[Any]
    origins: NDArray[Any]
    destinations: NDArray[Any]
    people: NDArray[Any]
    labels: list[str]
    roles: dict[int, str]
    unused: list[int]


def day_column(table: Table, named: str | None) -> int | None:
    """A column of dates needs no heading to say so."""
    if named:
        return evidence.find(table, DAY, "day_column", named)
    dated = [
        at for at in range(min(len(table.headers), MOST_COLUMNS)) if table.holds(at) == "dates"
    ]
    headed = [at for at, x in enumerate(table.headers) if any(clue(x) for clue in DAY.ranks)]
    found = evidence.candidates(table, DAY) or headed or dated
    if len(found) > 1:
        raise evidence.question(table, DAY, "day_column", found)
    return found[0] if found else None


def entries_of(table: Table, matcher: Matcher, day_at: int | None, choices: TripChoices) -> Entries:
    headed = matcher.match(table.headers, table.name) if len(table.headers) > 2 else None
    across = [at for at, found in enumerate(headed.places if headed else ()) if found]
    is_long = (
        choices.origin_column
        or choices.destination_column
        or all(
            any(map(role.ranks[0], (x for at, x in enumerate(table.headers) if at not in across)))
            for role in (ORIGIN, DESTINATION)
        )
    )
    if len(across) >= 2 and not (is_long and len(across) < len(table.headers) / 2):
        return _matrix(table, matcher, across, day_at, choices)
    return _long(table, matcher, day_at, choices)


def _people(table: Table, columns: list[int], missing: float | None) -> NDArray[np.float64]:
    people = table.numbers(columns, missing=missing, dash=0)
    for row, column in np.argwhere(people < 0)[:1]:
        raise table.error(
            row,
            columns[column],
            tr("{people:g} trips is less than none.", people=people[row, column]),
        )
    return people


def _reach(table: Table, matcher: Matcher, column: int) -> float:
    """The share of a column's labels that are places."""
    labels = list(dict.fromkeys(table.sample(column)))
    return matcher.reach(labels) / max(1, len(labels))


def _end(
    table: Table, matcher: Matcher, role: Role, field: str, named: str | None, taken: Any
) -> int | None:
    """A file may give each end by name and by code, and give its state too."""
    if named:
        return evidence.column_named(table, named, field)
    found = evidence.candidates(table, role._replace(ranks=role.ranks[:1]), taken)
    if not found:
        # A mere letter or number in a heading needs the values to bear it out.
        fits = role._replace(fits=lambda table, at: _reach(table, matcher, at) > 0.5)
        found = [
            at for at in evidence.candidates(table, fits, taken) if len(key(table.headers[at])) > 1
        ]
    if len(found) < 2:
        return found[0] if found else None
    reach = [matcher.reach(table.distinct(at)[1]) for at in found]
    found = [at for at, places in zip(found, reach, strict=True) if places == max(reach)]
    start = table.with_rows(slice(2000))
    first, *others = (matcher.match(texts_of(start, at), table.name).places for at in found)
    if max(reach) and any(
        x and y and not {*x} & {*y} for z in others for x, y in zip(first, z, strict=True)
    ):
        raise evidence.question(table, role, field, found)
    return found[0]


def _long(table: Table, matcher: Matcher, day_at: int | None, choices: TripChoices) -> Entries:
    ends = {"origin_column": ORIGIN, "destination_column": DESTINATION}
    found: dict[str, int] = {}
    for field in sorted(ends, key=lambda field: not getattr(choices, field)):
        taken = {day_at, *found.values()}
        if (
            at := _end(table, matcher, ends[field], field, getattr(choices, field), taken)
        ) is not None:
            found[field] = at
    for field in (field for field in ends if field not in found):
        free = (
            at
            for at in range(min(len(table.headers), MOST_COLUMNS))
            if at not in (day_at, *found.values())
        )
        options = [at for at in free if table.headers[at] and _reach(table, matcher, at) > 0.5]
        if len(options) != 1 or not found:
            raise _no_end(table, ends[field], field, options)
        found[field] = options[0]
    origin_at, destination_at = (found[field] for field in ends)
    if origin_at == destination_at:
        raise InputError(
            tr("{file}: origin_column and destination_column must differ.", file=table.name)
        )

    taken = {origin_at, destination_at, day_at}
    spare = [at for at, x in enumerate(table.headers) if x and at not in taken]
    try:
        people_at = _travellers(table, spare, choices.people_column, taken)
    except Question as question:
        if choices.ask_when_unsure or choices.people_column:
            raise
        people_at = format_1.people_column(table, spare, question)
    heading = table.headers[people_at]
    people = _people(table, [people_at], None)[:, 0] * headings.multiplier(heading)
    if headings.multiplier(heading) > 1:
        table.notes.append(
            Message("figures_multiplied", column=heading, unit=headings.multiplier(heading))
        )
    if containing("year* annual* anual* ano month* mensa* mes week* semana*")(heading):
        table.notes.append(Message("trips_may_not_be_daily", column=heading))
    origins, from_labels = table.labels(origin_at, tr("origin"))
    destinations, to_labels = table.labels(destination_at, tr("destination"))
    roles = {origin_at: "origin", destination_at: "destination", people_at: "people"}
    return Entries(
        np.arange(len(table)),
        origins,
        destinations + len(from_labels),
        people,
        from_labels + to_labels,
        roles,
        [at for at in spare if at != people_at],
    )


def _travellers(table: Table, spare: list[int], named: str | None, taken: Any) -> int:
    """The only other column needs no known heading, unless it has that of a rate or a distance."""
    if (found := evidence.find(table, TRAVELLERS, "people_column", named, taken)) is not None:
        return found
    if len(spare) != 1 or TRAVELLERS.never(table.headers[spare[0]]):
        raise evidence.question(table, TRAVELLERS, "people_column", (), taken)
    return spare[0]


def _no_end(table: Table, role: Role, field: str, options: list[int]) -> InputError:
    if options:
        problem = tr(
            "{file} has no heading that says which column is {what}.",
            file=table.name,
            what=role.what,
        )
        return ask(problem, field, [table.headers[at] for at in options])
    return ask(
        tr(
            "{file} has no column for {what}, and is no matrix with the places' names or codes as "
            "its headings.",
            file=table.name,
            what=role.what,
        ),
        field,
        [x for x in table.headers if x],
    )


def _matrix(
    table: Table, matcher: Matcher, across: list[int], day_at: int | None, choices: TripChoices
) -> Entries:
    """Rows are origins, unless the corner names the destinations first."""
    others = [at for at in range(len(table.headers)) if at not in across and at != day_at]
    others = [at for at in others if table.headers[at] or table.sample(at)]
    leading = [at for at in others if at < across[0]]
    corner = max(leading or others[:1], key=lambda at: _reach(table, matcher, at), default=None)
    is_narrow = len(across) <= 3 and (corner is None or not _reach(table, matcher, corner))
    if is_narrow and sum(_reach(table, matcher, at) > 0.9 for at in across) >= 2:
        raise InputError(
            tr("{file} has no header. Add one: origin, destination, people.", file=table.name)
        )
    if corner is None and len(table) != len(across):
        raise InputError(
            tr(
                "{file} is a matrix whose rows have no names. Add a column of them.",
                file=table.name,
            )
        )
    margins = [at for at in others if at != corner and is_total(table.headers[at])]
    # What stands among the places and holds numbers is a place too, though the region lacks it.
    strangers = [at for at in others if at != corner and at not in margins and table.headers[at]]
    unused = [
        at
        for at in strangers
        if at in leading and (table.holds(at) == "text" or headings.CODE(table.headers[at]))
    ]
    columns = sorted({*across, *strangers} - {*unused})
    names = [table.headers[at] for at in columns]
    if corner is None:
        owners, row_labels = np.arange(len(names)), names
        table.notes.append(Message("matrix_rows_unnamed"))
    else:
        owners, row_labels = table.labels(corner, tr("place"))
    if margins:
        table.notes.append(
            Message("margins_left_out", columns=[table.headers[at] for at in margins])
        )

    people = _people(table, columns, missing=np.nan)
    own = np.array(row_labels, object)[owners, None] == np.array(names, object)
    if blanks := np.count_nonzero(np.isnan(people) & ~own):
        table.notes.append(Message("blank_trips", cells=blanks, file=table.name))
    people = np.nan_to_num(people)
    rows, cells = np.nonzero(people)
    ends = [owners[rows], cells + len(row_labels)]
    turned = choices.matrix_rows == "destinations" or (
        choices.matrix_rows == "auto" and corner is not None and _rows_arrive(table.headers[corner])
    )
    table.notes.append(Message("matrix_by_destination" if turned else "matrix_by_origin"))
    origins, destinations = ends[::-1] if turned else ends
    down, along = ("destination", "origin") if turned else ("origin", tr("destination"))
    roles = ({} if corner is None else {corner: down}) | dict.fromkeys(columns, along)
    return Entries(
        rows, origins, destinations, people[rows, cells], row_labels + names, roles, unused
    )


def _rows_arrive(corner: str) -> bool:
    """
    >>> [_rows_arrive(x) for x in ("to \\\\ from", "Origem/Destino", "Município de trabalho", "")]
    [True, False, True, False]
    """
    named = (
        word
        for word in re.split(r"[\\/ _-]+", corner)
        if _FROM(word) or _TO(word) or key(word) == "para"
    )
    return not _FROM(next(named, "from"))
