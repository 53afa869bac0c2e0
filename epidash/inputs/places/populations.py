"""Read populations from a table's column, and join a table of them to a map."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import fill, tr
from epidash.inputs.cases.rows import filtered
from epidash.inputs.gazetteer import parts_of
from epidash.inputs.places import repeats
from epidash.inputs.places.choices import PlaceChoices, TableUse
from epidash.inputs.places.identities import Identities, identities, spare_codes, texts_of
from epidash.inputs.places.matching import Matcher, Matches, are_states
from epidash.inputs.questions import Answer, Question, ask
from epidash.inputs.roles import evidence, headings, values
from epidash.inputs.roles.evidence import Role
from epidash.inputs.roles.vocabulary import containing, either, exactly
from epidash.inputs.tables import Table
from epidash.inputs.tables.labels import is_total, kind_of, words
from epidash.messages import Message

MOST_PEOPLE = 1e11
_UNITS = {"people": 1, "thousands": 1000, "millions": 1_000_000}
_ANY_AMOUNT = exactly("total valor value obsvalue estimate estimativa count n")
_OF_PEOPLE = containing(
    "pessoas people persons personas personen bevolkerung* abitanti residenti inwoners ludnosc "
    "население"
)
_FOOTNOTE_MARK = re.compile(r"(?<=\d)\s?(\(\s?[\d*]{1,3}\s?\)|\*+)$")


def _are_figures(table: Table, column: int) -> bool:
    kinds = [kind_of(_FOOTNOTE_MARK.sub("", text)) for text in table.sample(column)[:40]]
    return kinds.count("numbers") > len(kinds) / 2


# A place's size may be its area.
POPULATION = Role(
    tr("the population"),
    (*headings.POPULATION.ranks[:2], _OF_PEOPLE),
    _are_figures,
    either(headings.POPULATION.never, containing("km sqkm sqmi rank")),
)


class People(NamedTuple):
    """Each row's population, or NaN. `columns` are those that it is from."""

    counts: NDArray[np.float64]
    columns: list[int]


def people_in(table: Table, found: list[int], choices: PlaceChoices) -> People:
    heading = table.headers[found[0]]
    if choices.population_unit != "auto":
        unit = _UNITS[choices.population_unit]
    else:
        asides = [x for title in table.titles for x in re.findall(r"\([^()]*\)", title)]
        unit = max(map(headings.multiplier, [heading, *filter(_is_a_unit, asides)]))
    counts = _numbers(table, found, "count" if unit == 1 else "any").sum(axis=1) * unit
    if unit > 1:
        counts = counts.round()
        table.notes.append(Message("figures_multiplied", column=heading, unit=unit))
    elif (counts % 1 > 0).any() and np.nanmedian(counts) < 2000 and not choices.population_column:
        table.notes.append(Message("people_not_whole", column=heading))
    for row in np.flatnonzero((counts < 0) | (counts > MOST_PEOPLE))[:1]:
        raise table.error(row, found[0], out_of_range(counts[row]))
    return People(counts, found)


def out_of_range(count: float) -> str:
    return tr(
        "a population must be from 1 to {most_people:,.0f}, not {count:g}.",
        most_people=MOST_PEOPLE,
        count=count,
    )


def _is_a_unit(aside: str) -> bool:
    """As “(Mil pessoas)” is in a title, but not “(towns of over 50 thousand people)”."""
    return len(words(aside)) <= 3 and not headings.RATE(aside) and not re.search(r"[2-9]", aside)


def _numbers(table: Table, found: list[int], kind: Any) -> NDArray[np.float64]:
    """IBGE's estimates mark a figure that a court has ordered with a footnote, as “12.345 (1)”."""
    texts = texts_of(table, found[0]) if len(found) == 1 else []
    if not any(map(_FOOTNOTE_MARK.search, texts)):
        return table.numbers(found, kind, missing=np.nan)
    plain = table.with_column(table.headers[found[0]], [_FOOTNOTE_MARK.sub("", x) for x in texts])
    plain.notes = table.notes
    return plain.numbers([len(table.headers)], kind, missing=np.nan)


def columns_of(table: Table, named: str | None, taken: Collection[Any], joined: bool) -> list[int]:
    """A table that is `joined` to the places was given for its populations, which is evidence."""
    if (found := evidence.find(table, POPULATION, "population_column", named, taken)) is not None:
        return [found]
    if bands := _age_bands(table):
        first, last = (table.headers[at] for at in (bands[0], bands[-1]))
        table.notes.append(Message("ages_added", count=len(bands), first=first, last=last))
        return bands
    if _title_says_people(table.titles) or (joined and not table.titles):
        plain = [
            at for at in evidence.possible(table, POPULATION, taken) if _says_nothing(table, at)
        ]
        totals = [at for at in plain if "total" in words(table.headers[at])]
        if len(options := totals or plain) == 1:
            return options
        if options:
            raise evidence.question(table, POPULATION, "population_column", options)
    unfit = {at for at, heading in enumerate(table.headers) if POPULATION.never(heading)}
    question = evidence.question(table, POPULATION, "population_column", (), {*taken, *unfit})
    if joined:
        raise question
    cure = tr('If the populations are in another table, give that as "populations".')
    raise Question(fill("{question} {cure}", question=question, cure=cure), question.answers)


def _title_says_people(titles: list[str]) -> bool:
    """A table's title may list many variables, and SIDRA then names the one that it holds."""
    variables = [x for x in titles if words(x)[:1] in (("variavel",), ("variable",))]
    titles = variables or titles
    if any(headings.RATE(x) and not re.match(r"(?i)\W*tab(ela|le) \d", x) for x in titles):
        return False
    return any(headings.POPULATION_WORDS(x) or _OF_PEOPLE(x) for x in titles)


def _says_nothing(table: Table, column: int) -> bool:
    """Whether the heading is a year, or a word such as “Total”, that leaves the title to speak."""
    heading = table.headers[column]
    rest = " ".join(
        x for x in words(heading) if not re.fullmatch(r"(19|20)\d\d|ano|year|x|sexo|idade", x)
    )
    # SIDRA heads its figures “Ano”, and gives the year in the row below.
    are_years = all(re.fullmatch(r"(19|20)\d\d", text) for text in table.sample(column))
    is_plain = _ANY_AMOUNT(rest) if rest else bool(heading) and not are_years
    return (is_plain or is_total(rest)) and not values.are_row_numbers(table, column)


def _age_bands(table: Table) -> list[int]:
    """The columns of a population by age, if they follow on from 0 to an open band."""
    bands, start = [], 0
    for at, heading in enumerate(table.headers):
        ages = [int(x) for x in words(heading) if x.isdecimal() and len(x) < 4]
        if not ages or ages[0] != start or not values.are_numbers(table, at):
            continue
        bands.append(at)
        if re.search(r"\+|plus|mais|mas\b|over|more", heading.lower()):
            return bands if len(bands) > 2 and not headings.RATE(heading) else []
        start = ages[-1] + 1
    return []


class Joined(NamedTuple):
    """Each place's population, or NaN, and its name in the table, if it has one."""

    counts: NDArray[np.float64]
    names: list[str]
    heading: str
    notes: list[Message]
    use: TableUse


def join(whole: Table, matcher: Matcher, size: int, choices: PlaceChoices) -> Joined:
    """Give each of `size` places the population in the table's row for it."""
    table = filtered(whole.with_rows(slice(None)), dict(choices.where))
    own = identities(table)
    found = columns_of(table, choices.population_column, own.columns.values(), joined=True)
    key_at, labels, matches = _best_key(table, own, matcher, found, choices)
    places = _single_places(table, labels, matches)
    if not len(rows := np.flatnonzero(places >= 0)):
        raise InputError(
            tr(
                "{file} has none of the places. It has {labels}. Both files need the same codes "
                "or the same names.",
                file=table.name,
                labels=listing(list(dict.fromkeys(labels))),
            )
        )
    counts = np.full(size, np.nan)
    used = table.with_rows(rows)
    people = people_in(used, found, choices)
    if (given := ~np.isnan(people.counts)).any():
        used, owners = used.with_rows(given), places[rows[given]]
        counts[owners] = of_each_row(used, owners, People(people.counts[given], found), choices)
    names = np.full(size, "", object)
    names[places[rows]] = np.array(own.names, object)[rows]

    notes = [Message("populations_joined", file=table.name, column=table.headers[key_at])]
    notes += [*matches.notes, *used.notes]
    if len(strangers := np.flatnonzero(places < 0)):
        shown = list(dict.fromkeys(own.names[row] or labels[row] for row in strangers))
        notes.append(
            Message("rows_of_no_place", file=table.name, count=len(shown), places=shown[:12])
        )
    roles = {table.headers[key_at]: "place"} | {
        table.headers[x]: "population" for x in people.columns
    }
    use = TableUse(table, roles, {"unplaced": table.lines[strangers].tolist()}).within(whole)
    return Joined(counts, names.tolist(), table.headers[people.columns[0]], notes, use)


def of_each_row(
    table: Table, places: NDArray[Any], people: People, choices: PlaceChoices
) -> NDArray[np.float64]:
    """For each row, its place's population: the one that its rows agree on, or else their sum."""
    pair = repeats.differing(places, people.counts)
    if pair is None and not choices.add_rows:
        return people.counts
    varying = repeats.varying_columns(table, places, people.columns)
    totals = [at for at in varying if any(map(is_total, table.distinct(at)[1]))]
    if choices.add_rows and not totals:
        table.notes.append(Message("rows_added", file=table.name))
        return np.bincount(places, people.counts)[places]
    if pair is None:
        return people.counts
    first, second = pair
    filters = repeats.filters_for(table, (totals or varying)[0], "where") if varying else []
    adding = [] if totals else [Answer("add_rows", True, tr("Add up each place's rows"))]
    problem = tr(
        "this place is also on {row_word} {line}, with another population. ",
        row_word=table.row_word,
        line=table.lines[first],
    )
    cure = (
        tr('Choose its row with "where", or add its rows up with "add_rows": true.')
        if adding
        else tr('Choose its row with "where".')
    )
    raise Question(str(table.error(second, people.columns[0], problem + cure)), [*filters, *adding])


def _best_key(
    table: Table, own: Identities, matcher: Matcher, taken: Sequence[int], choices: PlaceChoices
) -> tuple[int, list[str], Matches]:
    """The column by which most places are found. Codes are preferred, since names repeat."""
    field = "populations_place_column"

    def labels_in(column: int) -> list[str]:
        if column != own.columns.get("name"):
            return texts_of(table, column)
        pairs = zip(own.names, own.states, strict=True)
        return [
            fill("{value} ({other_value})", value=x, other_value=y)
            if x and y and not parts_of(x).state
            else x
            for x, y in pairs
        ]

    def matched(column: int) -> tuple[int, list[str], Matches]:
        labels = labels_in(column)
        distinct = list(dict.fromkeys(labels))
        found = matcher.match(distinct, table.name)
        places = dict(zip(distinct, found.places, strict=True))
        return column, labels, found._replace(places=[places[label] for label in labels])

    if named := choices.populations_place_column:
        return matched(evidence.column_named(table, named, field))
    usual = [own.columns[role] for role in ("code", "name") if role in own.columns]
    reach = {at: matcher.reach(list({*labels_in(at)})) for at in usual}
    if not any(reach.values()):
        spare = [table.headers.index(x) for x in spare_codes(table, {*usual, *taken})]
        first = [0] if 0 not in (*usual, *taken) else []
        options = [at for at in (*first, *spare) if not values.are_row_numbers(table, at)]
        reach |= {at: matcher.reach(list({*labels_in(at)})) for at in options}
    if "state" in own.columns:
        # A table of towns also gives the populations of a map of their states.
        reach[own.columns["state"]] = matcher.reach(list({*own.states}))
    if not reach:
        problem = tr(
            "{file} has no column that is clearly the place's name or code.", file=table.name
        )
        raise ask(problem, field, [x for x in table.headers if x])
    best = matched(next(at for at in reach if reach[at] >= 0.9 * max(reach.values())))
    if len(usual) == 2 and best[0] in usual and all(reach[at] for at in usual):
        by_code, by_name = (matched(at)[2].places for at in usual)
        both = [(x, y) for x, y in zip(by_code, by_name, strict=True) if x and y]
        if sum(x[0] not in y for x, y in both) > 0.2 * len(both):
            problem = tr(
                "The codes and the names in {file} point to different places.", file=table.name
            )
            raise ask(problem, field, [table.headers[at] for at in usual])
    return best


def _single_places(table: Table, labels: list[str], matches: Matches) -> NDArray[Any]:
    """Each row's place, or −1."""
    places = np.array([found[0] if len(found) == 1 else -1 for found in matches.places])
    places[are_states(labels, places)] = -1
    for row, found in enumerate(matches.places):
        if len(found) > 1 and not np.isin(found, places).all():
            raise InputError(
                tr(
                    "{file}, {row_word} {lines}: {labels} could be any of {count} places. Add a "
                    "column of their codes or of their states.",
                    file=table.name,
                    row_word=table.row_word,
                    lines=table.lines[row],
                    labels=excerpt(labels[row]),
                    count=len(found),
                )
            )
    return places
