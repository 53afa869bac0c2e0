"""The areas that a scenario can name, from one municipality to the whole country."""

import difflib
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Literal, NamedTuple

import numpy as np

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import tr
from epidash.inputs.brazil import tables
from epidash.inputs.brazil.tables import Rows
from epidash.inputs.gazetteer import Gazetteer, loosely, parts_of

COUNTRY = "BR"
Kind = Literal["country", "state", "macro", "health", "metro", "town", "list"]
Key = str | tuple[str, ...]
"""An area as a scenario spells it, or the codes of several municipalities."""


class Area(NamedTuple):
    """`state` is that of its largest municipality, and `rows` are its municipalities."""

    key: Key
    kind: Kind
    name: str
    state: str
    people: int
    rows: Rows


def _area(key: Key, kind: Kind, name: str, rows: Rows) -> Area:
    towns = tables.municipalities()
    people = towns["population"].to_numpy()[rows]
    return Area(key, kind, name, towns["state"].iat[rows[people.argmax()]], int(people.sum()), rows)


def _larger_areas() -> Iterator[Area]:
    towns, regions = tables.municipalities(), tables.health_regions()
    yield _area(COUNTRY, "country", "Brasil", np.arange(len(towns)))
    by_state, by_region = (towns.groupby(x).indices for x in ("state", "health_region"))
    for state, name in tables.states().itertuples(index=False):
        yield _area(state, "state", name, by_state[state])
    for code, name in regions["name"].items():
        yield _area(f"health:{code}", "health", name, by_region[code])
    for name, rows in tables.metropolitan_regions().items():
        yield _area(f"metro:{name}", "metro", name, rows)
    for (state, name), codes in regions.groupby(["state", "macroregion"]).groups.items():
        rows = np.sort(np.concatenate([by_region[code] for code in codes]))
        yield _area(f"macro:{state} {name}", "macro", name, rows)


@cache
def areas() -> dict[Key, Area]:
    """Every area that has a name, by its key. A municipality's key is its code."""
    facts = tables.municipalities()[["code", "name", "state", "population"]]
    towns = (
        Area(str(code), "town", name, state, people, np.array([row]))
        for row, code, name, state, people in facts.itertuples()
    )
    return {area.key: area for area in (*_larger_areas(), *towns)}


@cache
def gazetteer() -> Gazetteer:
    towns = tables.municipalities()
    codes = towns["code"].astype(str).tolist()
    return Gazetteer(towns["name"].tolist(), codes, states=towns["state"].tolist())


def town_at(row: int) -> Area:
    return areas()[str(tables.municipalities()["code"].iat[row])]


def around(town: Area) -> list[Area]:
    """A municipality's health region, any metropolitan regions that it is in, and its state."""
    region = tables.municipalities()["health_region"].iat[row := town.rows[0]]
    metros = (f"metro:{x}" for x, rows in tables.metropolitan_regions().items() if row in rows)
    return [areas()[key] for key in (f"health:{region}", *metros, town.state)]


@lru_cache(maxsize=16)
def area_of(key: Key) -> Area:
    """For a key that `key_of` gave."""
    if isinstance(key, str):
        return areas()[key]
    return _area(key, "list", "", np.array([areas()[code].rows[0] for code in key]))


def key_of(wish: str | Sequence[str]) -> Key:
    """The key of what a user wrote, whatever its accents or case. It must mean one area.

    >>> [key_of(x) for x in ("acre", "12002", "metro:belem", "Bom Jesus, PI", "120040")]
    ['AC', 'health:12002', 'metro:Belém', '2201903', '1200401']
    >>> key_of(["Xapuri", "1200401"])
    ('1200401', '1200708')
    """
    if isinstance(wish, str):
        return wish if wish in areas() else _only(wish, _meanings(wish)).key
    if not wish:
        raise InputError(tr("List at least one municipality, by its IBGE code."))
    found: dict[str, Area] = {}
    for label in wish:
        town = _only(label, _towns_called(label), among_towns=True)
        if town.key in found:
            raise InputError(
                tr("{name} is listed twice. Give each municipality once.", name=town.name)
            )
        found[str(town.key)] = town
    return tuple(sorted(found))


def _towns_called(label: str) -> list[Area]:
    if label.isdecimal() and (town := areas().get(label)):
        return [town]
    return [town_at(row) for row in gazetteer().matches(label)]


@cache
def _by_spelling() -> dict[str, list[Area]]:
    """All but the municipalities, which the gazetteer knows."""
    found: dict[str, list[Area]] = {}
    for area in (x for x in areas().values() if x.kind != "town"):
        names = [
            area.name,
            f"{area.name} {area.state}",
            str(area.key).rpartition(":")[2],
        ]
        names += [tr("Brazil"), "BRA"] if area.kind == "country" else []
        names += [str(town_at(area.rows[0]).key)[:2]] if area.kind == "state" else []
        for spelling in {loosely(f"{kind}{name}") for name in names for kind in ("", area.kind)}:
            found.setdefault(spelling, []).append(area)
    return found


def _meanings(wish: str) -> list[Area]:
    """A name with its state, as in an address, is the town and not a region named after it."""
    towns = _towns_called(wish)
    regions = () if towns and parts_of(wish).state else _by_spelling().get(loosely(wish), ())
    return [*regions, *towns]


def _only(wish: str, found: Sequence[Area], among_towns: bool = False) -> Area:
    if len(found) == 1:
        return found[0]
    if found:
        options = listing([_spelled(x) for x in found], 12, quoted=False)
        raise InputError(
            tr(
                "{wish} could be any of {options}. Give one of those.",
                wish=excerpt(wish),
                options=options,
            )
        )
    known = {loosely(x.name): x for x in areas().values() if x.kind == "town" or not among_towns}
    close = difflib.get_close_matches(loosely(wish)[:100], known, n=1, cutoff=0.8)
    hint = tr("Did you mean {spelled}?", spelled=_spelled(known[close[0]])) if close else _EXAMPLES
    if among_towns:
        raise InputError(
            tr(
                "Brazil's 2022 census has no municipality {wish}. {hint}",
                wish=excerpt(wish),
                hint=hint,
            )
        )
    raise InputError(
        tr("Brazil has no place or region called {wish}. {hint}", wish=excerpt(wish), hint=hint)
    )


_EXAMPLES = tr(
    "Give BR, a state such as AC, a health region such as health:12002, a metropolitan region "
    "such as metro:Recife, or municipalities by their IBGE codes, such as 1200401."
)


def _spelled(area: Area) -> str:
    if area.kind in ("country", "state"):
        return f"“{area.key}” ({area.name})"
    return f"“{area.key}” ({area.name}, {area.state})"
