"""Read a user's places: a table with coordinates, or a map, and any table of their populations."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import fill, tr
from epidash.inputs.cases.rows import filtered
from epidash.inputs.gazetteer import Gazetteer
from epidash.inputs.maps import coordinates, limits
from epidash.inputs.maps.features import crs_named
from epidash.inputs.maps.layers import Layer, read_layer
from epidash.inputs.places import format_1, populations, repeats
from epidash.inputs.places.choices import PlaceChoices, TableUse
from epidash.inputs.places.identities import identities, spare_codes
from epidash.inputs.places.matching import Matcher
from epidash.inputs.places.totals import Totals
from epidash.inputs.questions import Answer, Question
from epidash.inputs.regions import Region
from epidash.inputs.roles import evidence
from epidash.inputs.roles.headings import CODE, EAST, NORTH, PLACE, PLACE_CODE
from epidash.inputs.tables import Choices, Table
from epidash.messages import Message

MOST_PLACES = 20_000
MOST_ROWS = 2_000_000
"""A table of cases by day repeats its places, and serves as a list of them."""
_KNOWN = evidence.knowing(PLACE, PLACE_CODE, populations.POPULATION, EAST, NORTH)
_LEAVE_OUT = Answer("skip_unmatched", True, tr("Leave them out"))


class Places(NamedTuple):
    """The region, and how the file of places and that of populations were used."""

    region: Region
    places: TableUse
    populations: TableUse | None


@dataclass(frozen=True)
class _Rows:
    """The table's rows on their way to being places. A shape may be None, and a population NaN."""

    table: Table
    names: NDArray[Any]
    codes: NDArray[Any]
    states: NDArray[Any]
    shapes: NDArray[Any]
    people: NDArray[np.float64]

    def only(self, kept: NDArray[Any]) -> Self:
        parts = {
            x: getattr(self, x)[kept] for x in ("names", "codes", "states", "shapes", "people")
        }
        return replace(self, table=self.table.with_rows(kept), **parts)

    @property
    def located(self) -> NDArray[np.bool_]:
        return ~(shapely.is_missing(self.shapes) | shapely.is_empty(self.shapes))

    def titles(self, marked: NDArray[Any]) -> list[str]:
        pairs = zip(self.names[marked], self.codes[marked], self.table.lines[marked], strict=True)
        return [
            name or code or fill("{row_word} {line}", row_word=self.table.row_word, line=line)
            for name, code, line in pairs
        ]


def open_places(content: bytes, name: str, choices: Choices) -> Layer:
    """A file of places or of populations, before any column has a role."""
    layer = read_layer(content, name, _KNOWN, choices, most=5 * MOST_PLACES)
    if len(layer.table) > MOST_ROWS:
        raise InputError(
            tr(
                "{name} must have from 2 to {most_places:,} places, not {count:,}.",
                name=name,
                most_places=MOST_PLACES,
                count=len(layer.table),
            )
        )
    return layer


def read_places(layer: Layer, census: Table | None, choices: PlaceChoices) -> Places:
    """`census` is a table of populations, which is used in place of any that the layer has."""
    table = layer.table.with_rows(slice(None))
    table = whole = table if census else filtered(table, dict(choices.where))
    shapes, system, used = _shapes(layer, table, choices)
    wishes = choices.name_column, choices.code_column, choices.state_column
    own = identities(table, *wishes, taken=used.values())
    used |= own.columns
    name_at = used.get("name", used.get("code"))
    if name_at is None:
        raise evidence.question(table, PLACE, "name_column", (), used.values())
    people = np.full(len(table), np.nan)
    if not census:
        found = _population_columns(table, used, choices)
        people, used["population"] = populations.people_in(table, found, choices).counts, found[0]
    names, codes, states = (np.array(x, object) for x in (own.names, own.codes, own.states))
    rows = _once_each(_Rows(table, names, codes, states, shapes, people), used, choices)
    _check_count(len(rows.table), table.name, spare=MOST_PLACES // 10)

    joined = None
    if census:
        gazetteer = Gazetteer(rows.names.tolist(), rows.codes.tolist(), (), rows.states.tolist())
        matcher = Matcher(gazetteer, _spare_codes(rows.table, used, choices))
        try:
            joined = populations.join(census, matcher, len(rows.table), choices)
        except InputError as error:
            raise PopulationsError(error) from error
        names = rows.names if "name" in used else np.array(joined.names, object)
        rows = replace(rows, people=joined.counts, names=names)
    unused: dict[str, list[int]] = {}
    rows = _complete(_without_totals(rows, choices, unused), used, census, choices, unused)
    table = rows.table
    _check_count(len(table), table.name)

    shapes = _usable(coordinates.in_degrees(rows.shapes, system, table.name), table.name)
    distinct, betas = _distinct_names(rows, name_at), _betas(table)
    heading = joined.heading if joined else table.headers[used["population"]]
    read = {"places": len(distinct), "people": rows.people.sum(), "names": table.headers[name_at]}
    notes = [Message("region_read", **read, populations=heading)]
    if system is not None and system.is_projected:
        notes.append(Message("coordinates_converted", system=system.name))
    if betas is not None:
        notes.append(Message("own_betas", places=np.isfinite(betas).sum(), file=table.name))
    region = Region(
        distinct,
        tuple(rows.codes),
        rows.people,
        shapes,
        betas=betas,
        notes=tuple(dict.fromkeys([*notes, *table.notes, *(joined.notes if joined else ())])),
        states=tuple(rows.states),
        spare_codes=_spare_codes(table, used, choices),
    )
    roles = {table.headers[at]: role for role, at in used.items()}
    return Places(region, TableUse(whole, roles, unused).within(layer.table), joined and joined.use)


class PopulationsError(Question):
    """An error that is about the table of populations, and not about the places."""

    def __init__(self, error: InputError) -> None:
        super().__init__(str(error), getattr(error, "answers", ()))


def _population_columns(table: Table, used: dict[str, int], choices: PlaceChoices) -> list[int]:
    try:
        return populations.columns_of(table, choices.population_column, used.values(), joined=False)
    except Question as question:
        if choices.ask_when_unsure or choices.population_column:
            raise
        return [format_1.population_column(table, question)]


def _check_count(count: int, name: str, spare: int = 0) -> None:
    if not 2 <= count <= MOST_PLACES + spare:
        raise InputError(
            tr(
                "{name} must have from 2 to {most_places:,} places, not {count:,}.",
                name=name,
                most_places=MOST_PLACES,
                count=count,
            )
        )


def _spare_codes(table: Table, used: dict[str, int], choices: PlaceChoices) -> dict[str, list[str]]:
    return {} if choices.code_column else spare_codes(table, {*used.values()} - {used.get("state")})


def _shapes(
    layer: Layer, table: Table, choices: PlaceChoices
) -> tuple[NDArray[Any], Any, dict[str, int]]:
    """Each row's shape, their coordinate system, and the columns that they are from."""
    system = crs_named(choices.crs) if choices.crs else None
    if layer.shapes is not None:
        return layer.shapes[table.rows], system or layer.crs, {}
    axes = [
        (EAST, "longitude_column", choices.longitude_column),
        (NORTH, "latitude_column", choices.latitude_column),
    ]
    has_points = all(named or evidence.candidates(table, role) for role, _, named in axes)
    if choices.shape_column or not has_points:
        column = evidence.find(table, coordinates.SHAPE, "shape_column", choices.shape_column)
        if column is not None:
            shapes, stated = coordinates.written_shapes(table, column)
            return shapes, system or stated, {"shape": column}
    used: dict[str, int] = {}
    for role, field, named in axes:
        if (column := evidence.find(table, role, field, named, used.values())) is None:
            codes = (at for at, heading in enumerate(table.headers) if CODE(heading))
            taken = {*used.values(), *codes, *evidence.candidates(table, populations.POPULATION)}
            question = evidence.question(table, role, field, (), taken)
            cure = tr('If it has no coordinates, give a map as "places" and this as "populations".')
            raise Question(
                fill("{question} {cure}", question=question, cure=cure), question.answers
            )
        used[field.removesuffix("_column")] = column
    kind: Any = "any" if system is not None and system.is_projected else "small"
    points = table.numbers([*used.values()], kind, missing=np.nan)
    shapes = shapely.points(points)
    shapes[np.isnan(points).any(axis=1)] = None
    return shapes, system, used


def _once_each(rows: _Rows, used: dict[str, int], choices: PlaceChoices) -> _Rows:
    """A place may have a row for each day or year, and a map may have a feature for each island."""
    keys = pd.MultiIndex.from_arrays([rows.names, rows.codes, rows.states])
    places = keys.factorize()[0]
    unnamed = (rows.names == "") & (rows.codes == "")
    places = pd.factorize(np.where(unnamed, -1 - np.arange(len(places)), places))[0]
    firsts = np.unique(places, return_index=True)[1]
    if len(firsts) == len(places):
        return rows
    table, shapes, people = rows.table, rows.shapes.copy(), rows.people
    moved = rows.located & ~shapely.equals_exact(shapes, shapes[firsts[places]])
    are_parts = (shapely.get_dimensions(shapes[moved]) == 2).all()
    has_people = "population" in used
    is_one_place = rows.codes[moved].all() or (has_people and not repeats.differing(places, people))
    for row in np.flatnonzero(moved)[: 0 if are_parts and is_one_place else 1]:
        raise _twice(rows, row, firsts[places[row]], used.get("name", used.get("code", 0)))
    if has_people:
        found = populations.People(people, [used["population"]])
        people = populations.of_each_row(table, places, found, choices)
    if moved.any():
        limits.check_untangled(shapes, table.name, longest=60)
    for place in np.unique(places[moved]):
        shapes[firsts[place]] = shapely.union_all(shapely.make_valid(rows.shapes[places == place]))
    if not choices.add_rows:
        count = np.count_nonzero(np.bincount(places) > 1)
        table.notes.append(Message("places_repeated", file=table.name, count=count))
    return replace(rows, shapes=shapes, people=people).only(firsts)


def _twice(rows: _Rows, row: int, first: int, column: int) -> InputError:
    table = rows.table
    problem = tr(
        '{names} is also on {row_word} {lines}. Give each place once, or codes in "code_column".',
        names=excerpt(rows.names[row] or rows.codes[row]),
        row_word=table.row_word,
        lines=table.lines[first],
    )
    options = [Answer("code_column", heading) for heading in spare_codes(table, ())]
    return Question(str(table.error(row, column, problem)), options)


def _without_totals(rows: _Rows, choices: PlaceChoices, unused: dict[str, list[int]]) -> _Rows:
    if choices.keep_totals:
        return rows
    names, codes, states = (x.tolist() for x in (rows.names, rows.codes, rows.states))
    totals, table = Totals(names, codes, states, rows.people, rows.located), rows.table
    if suspected := [row for row in totals.suspected if not totals.found[row]]:
        table.notes.append(Message("may_be_totals", places=rows.titles(np.unique(suspected))))
    if not totals.found.any():
        return rows
    table.notes.append(Message("totals_among_places", places=rows.titles(totals.found)))
    unused["total"] = table.lines[totals.found].tolist()
    return rows.only(~totals.found)


def _complete(
    rows: _Rows,
    used: dict[str, int],
    census: Table | None,
    choices: PlaceChoices,
    unused: dict[str, list[int]],
) -> _Rows:
    """Only the places that have a shape and people, which must be all unless the user says so."""
    table, is_peopled = rows.table, rows.people >= 1
    if not (lacking := ~(is_peopled & rows.located)).any():
        return rows
    if choices.skip_unmatched and not lacking.all():
        table.notes.append(Message("incomplete_places", places=rows.titles(lacking)))
        unused["blank"] = table.lines[lacking].tolist()
        return rows.only(~lacking)
    cure = tr('Correct that, or leave such places out with "skip_unmatched": true.')
    if census and not is_peopled.all():
        problem = tr(
            "{name} has no population for {count_nonzero:,} of the {count:,} places in {file}: "
            "{titles}.",
            name=census.name,
            count_nonzero=np.count_nonzero(~is_peopled),
            count=len(table),
            file=table.name,
            titles=listing(rows.titles(~is_peopled), 12),
        )
        raise PopulationsError(
            Question(fill("{problem} {cure}", problem=problem, cure=cure), [_LEAVE_OUT])
        )
    row = int(np.argmax(lacking))
    if is_peopled[row]:
        what = tr("coordinates") if "longitude" in used else tr("shape")
        problem = tr(
            "{file}, {row_word} {lines}: it has no {what}.",
            file=table.name,
            row_word=table.row_word,
            lines=table.lines[row],
            what=what,
        )
    else:
        count = rows.people[row]
        fault = (
            tr("no population is given.") if np.isnan(count) else populations.out_of_range(count)
        )
        problem = str(table.error(row, used["population"], fault))
    raise Question(fill("{problem} {cure}", problem=problem, cure=cure), [_LEAVE_OUT])


def _usable(shapes: NDArray[Any], name: str) -> NDArray[Any]:
    """Outlines that cross themselves are mended. Anything without an area becomes its centre."""
    areas = shapes.copy()
    limits.check_untangled(shapes, name, longest=1000)
    odd = ~shapely.is_valid(shapes) | (shapely.get_type_id(shapes) == 7)
    limits.check_untangled(np.where(odd, shapes, np.full(len(shapes), None)), name, longest=60)
    areas[odd] = shapely.buffer(shapely.make_valid(shapes[odd]), 0)
    return np.where(shapely.area(areas) > 0, areas, shapely.centroid(shapes))


def _distinct_names(rows: _Rows, column: int) -> tuple[str, ...]:
    """Places of one name are told apart by their codes, or else by their states."""
    counts = Counter(rows.names.tolist())
    names: dict[str, int] = {}
    for row, (name, code, state) in enumerate(
        zip(rows.names, rows.codes, rows.states, strict=True)
    ):
        name = (
            fill("{name} ({code})", name=name, code=code or state)
            if name and counts[name] > 1 and (code or state)
            else name
        )
        if not (name := name or code) or name.startswith(("#N/A", "#REF!")):
            raise rows.table.error(row, column, tr("no name is given."))
        if len(name) > 200:
            raise rows.table.error(row, column, tr("a name may have up to 200 characters."))
        if name in names:
            raise _twice(rows, row, names[name], column)
        names[name] = row
    return tuple(names)


def _betas(table: Table) -> NDArray[np.float64] | None:
    if (column := table.find(("beta", "β"))) is None:
        return None
    betas = table.numbers([column], "small", missing=np.nan)[:, 0]
    for row in np.flatnonzero((betas < 0) | (betas > 100))[:1]:
        raise table.error(
            row, column, tr("β must be from 0 to 100 a day, not {betas:g}.", betas=betas[row])
        )
    return betas
