"""The beds that serve each health region of an area, as CNES counted them early in 2020."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from epidash.errors import InputError, excerpt, listing
from epidash.i18n import tr
from epidash.inputs.brazil import tables
from epidash.inputs.brazil.areas import Key, area_of
from epidash.inputs.gazetteer import Gazetteer

OWN, MACROREGION, STATE = "health_region", "macroregion", "state"
_POOLS = {MACROREGION: ["state", "macroregion"], STATE: ["state"]}


class HealthRegions(NamedTuple):
    """Those that an area touches. `of` has each municipality's position among them.

    `table` has each one's `code`, `name`, `state` and `macroregion`, the `people` of it who are in
    the area, and the `share` of all its people that those are.
    """

    table: pd.DataFrame
    of: NDArray[np.intp]
    gazetteer: Gazetteer

    def find(self, label: str) -> int:
        names = self.table["name"]
        if len(found := self.gazetteer.matches(label.removeprefix("health:"))) == 1:
            return found[0]
        if found:
            raise InputError(
                tr(
                    "{label} could be any of {names}.",
                    label=excerpt(label),
                    names=listing(list(names[found])),
                )
            )
        raise InputError(
            tr(
                "{label} is no health region here. Give one of {names}.",
                label=excerpt(label),
                names=listing(list(names)),
            )
        )


class Supply(NamedTuple):
    """For each health region: the `beds`, and the municipalities whose patients count against them.

    `pools` say whose beds they are: the region's own, its macroregion's or its state's. `shares`
    are the parts of the people whom those beds serve that live in the area.
    """

    beds: NDArray[np.float64]
    members: sparse.csr_array
    pools: NDArray[np.object_]
    shares: NDArray[np.float64]


@lru_cache(maxsize=16)
def health_regions_in(key: Key) -> HealthRegions:
    towns = tables.municipalities().iloc[area_of(key).rows]
    codes, of = np.unique(towns["health_region"], return_inverse=True)
    table = tables.health_regions().loc[codes].reset_index()
    told_apart = table["name"] + " (" + table["state"] + ")"
    table["name"] = told_apart.where(table["name"].duplicated(keep=False), table["name"])
    table["people"] = np.bincount(of, towns["population"])
    table["share"] = table["people"] / table["population"]
    names, labels, states = (table[x].astype(str).tolist() for x in ("name", "code", "state"))
    return HealthRegions(table, of, Gazetteer(names, labels, states=states))


@lru_cache(maxsize=32)
def supply_of(key: Key, kind: str) -> Supply:
    """The beds of one of the kinds in `tables.BEDS`.

    A health region with none is taken together with its macroregion or, if that has none either,
    with its state. Where the area has only some of those people, it has that share of the beds.
    """
    regions, every = health_regions_in(key), tables.health_regions()
    table = regions.table
    beds = (table[kind] * table["share"]).to_numpy(float, copy=True)
    together, pools = np.eye(len(table), dtype=bool), np.full(len(table), OWN, object)
    inside = table["share"].to_numpy(float, copy=True)
    for pool, columns in _POOLS.items():
        groups = every.groupby(columns)
        sums = groups[[kind, "population"]].transform("sum").loc[table["code"]]
        numbers, lacking = groups.ngroup().loc[table["code"]].to_numpy(), beds == 0
        together[lacking] = numbers[lacking, None] == numbers
        shares = together @ table["people"].to_numpy() / sums["population"].to_numpy()
        beds[lacking], pools[lacking] = (sums[kind].to_numpy() * shares)[lacking], pool
        inside[lacking] = shares[lacking]
    return Supply(beds, sparse.csr_array(together[:, regions.of]).astype(float), pools, inside)


def free_supply(key: Key, kind: str, share: float, own: Mapping[str, float]) -> Supply:
    """That `share` of the beds, but for the health regions that have a count of their `own`."""
    supply, regions = supply_of(key, kind), health_regions_in(key)
    if not own:
        return supply._replace(beds=share * supply.beds)
    given = np.array([regions.find(name) for name in own])
    beds, pools, members = share * supply.beds, supply.pools.copy(), supply.members.tolil()
    beds[given], pools[given] = list(own.values()), OWN
    members[given] = given[:, None] == regions.of
    shares = supply.shares.copy()
    shares[given] = 1
    return Supply(beds, members.tocsr(), pools, shares)


def beds_in(key: Key, kind: str) -> tuple[float, bool]:
    """An area's beds, and whether they lie in it. With none, it has its share of those nearby."""
    if own := tables.municipalities()[kind].to_numpy()[area_of(key).rows].sum():
        return float(own), True
    supply, people = supply_of(key, kind), health_regions_in(key).table["people"].to_numpy()
    served = supply.members @ tables.municipalities()["population"].to_numpy()[area_of(key).rows]
    return float((supply.beds * people / served).sum()), False
