"""The trips of each day of a mobility scenario: measured or modelled, balanced and restricted."""

import bisect
import datetime
import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epidash.core.fields import Fields
from epidash.core.task import stream
from epidash.errors import InputError
from epidash.i18n import join, tr
from epidash.inputs.regions import Region, Trips
from epidash.messages import Message
from epidash.sim import Array, Checkpoint, no_checkpoint
from epidash.sim.compartments.schedule import Window
from epidash.sim.mobility import balancing, flows, strongest
from epidash.studies.mobility.regions import RegionChoice, measured_trips, region_of

MEASURED = ("measured", "balanced")
DRAWN_DAILY = ("dirichlet", "neighbours")
ROUTES_KEPT = 6_000_000
"""A timetable remembers its days until they hold this many routes in all."""
NO_TRIPS = -1
MOST_ROUTES = 5_000_000
NEAREST = 100
"""Each place's destinations, in a region too large for routes between all its places."""
MOST_PLACES_ALL_LINKED = 100
"""By default, the rule `strongest` drops no route from a region as small as this."""


class Travel(Fields):
    """The fields of a scenario that decide its trips."""

    region: RegionChoice
    flows: str
    movement: str
    travel_share: float
    gravity_exponent: float
    destinations: int | None
    destination_rule: str
    balanced: bool
    flow_scale: float
    after_flows: str
    seed: int


class Restriction(NamedTuple):
    """An intervention, and the places that it marks: None for all."""

    window: Window
    places: Array | None


class Stretch(NamedTuple):
    """Days with the same trips and the same interventions."""

    start: float
    end: float
    trips: sparse.csc_array


@lru_cache(maxsize=3)
def timetable_of(travel: Travel) -> "Timetable":
    return Timetable(travel)


class Timetable:
    """Days with the same `key` have the same trips. Tasks share a timetable, from any thread."""

    def __init__(self, travel: Travel) -> None:
        self.travel = travel
        self.region: Region = region_of(travel.region)
        self.measured: Trips | None = (
            measured_trips(travel.region) if travel.flows in MEASURED else None
        )
        self.balances = travel.movement == "migration" and (
            travel.flows == "balanced" or (not self.measured and travel.balanced)
        )
        self._kept: dict[int, tuple[sparse.csc_array, Array]] = {}

    @property
    def start_date(self) -> datetime.date | None:
        return self.measured.start_date if self.measured else None

    @property
    def routes(self) -> int:
        """About how many a day has."""
        size = len(self.region.names)
        if self.measured:
            return self.measured.matrices[0].nnz
        if self.travel.flows == "neighbours":
            return 6 * size
        # Each of the strongest routes has its way back, which may be another.
        return size * min(size - 1, self._destinations * (2 if self.keeps_strongest else 1))

    @property
    def notes(self) -> tuple[Message, ...]:
        has_routes = not self.measured and self.travel.flows != "neighbours"
        is_cut = (
            self.travel.destinations is None and self._destinations < len(self.region.names) - 1
        )
        code = "strongest_destinations" if self.keeps_strongest else "nearest_destinations"
        return (Message(code, places=self._destinations),) if has_routes and is_cut else ()

    def key(self, day: int) -> int:
        if self.measured is None or self.measured.span is None:
            return day if self.travel.flows in DRAWN_DAILY else 0
        if day >= self.measured.span and self.travel.after_flows == "stop":
            return NO_TRIPS
        day = day % self.measured.span if self.travel.after_flows == "repeat" else day
        return bisect.bisect_right(self.measured.days, day) - 1

    def trips(self, key: int) -> sparse.csc_array:
        return self.trips_and_cuts(key)[0]

    def trips_and_cuts(self, key: int) -> tuple[sparse.csc_array, Array]:
        """Before any intervention. The places marked lost routes that could not be balanced."""
        if (found := self._kept.get(key)) is None:
            trips, cut = self._unbalanced(key), np.zeros(len(self.region.names), bool)
            if self.balances:
                trips, cut = balancing.balance(trips)
                trips = balancing.capped(trips, self.region.populations, self.travel.travel_share)
            found = trips, cut
            if len(self._kept) * trips.nnz < ROUTES_KEPT:
                self._kept[key] = found
        return found

    def stretches(
        self,
        days: int,
        restrictions: Sequence[Restriction] = (),
        edges: Sequence[float] = (),
        window: int = 1,
    ) -> Iterator[Stretch]:
        """The run's trips, averaged over each `window` of days, and cut at the `edges` too."""
        blocks = [
            tuple(map(self.key, range(first, min(first + window, days))))
            for first in range(0, days, window)
        ]
        changes = (at * window for at in range(1, len(blocks)) if blocks[at] != blocks[at - 1])
        limits = (x for each, _ in restrictions for x in (each.start, each.end))
        cuts = sorted({0, days, *changes, *(min(x, days) for x in (*edges, *limits))})
        last, trips = None, sparse.csc_array((0, 0))
        for start, end in itertools.pairwise(cuts):
            active = [at for at, (x, _) in enumerate(restrictions) if x.start <= start < x.end]
            if (now := (blocks[int(start) // window], active)) != last:
                last = now
                trips = self._restricted(self._mean(now[0]), [restrictions[at] for at in active])
            yield Stretch(start, end, trips)

    def by_day(
        self,
        days: Sequence[int],
        restrictions: Sequence[Restriction],
        checkpoint: Checkpoint = no_checkpoint,
    ) -> Iterator[sparse.csc_array]:
        """The trips with which each day starts."""
        for index, day in enumerate(days):
            checkpoint(index / len(days))
            active = [x for x in restrictions if x.window.start <= day < x.window.end]
            yield self._restricted(self.trips(self.key(day)), active)

    def check_commuters(self, days: int, restrictions: Sequence[Restriction]) -> None:
        """Modelled commuters are a share of the residents, until an intervention adds to them."""
        if not self.measured and all(window.factor <= 1 for window, _ in restrictions):
            return
        residents = self.region.populations
        for start, _, trips in self.stretches(days, restrictions):
            shares = trips.sum(axis=1) / residents
            if shares[worst := shares.argmax()] > 1 + 1e-9:
                raise InputError(
                    _too_many_commuters(
                        self.region.names[worst], shares[worst], residents[worst], start
                    )
                )

    def _mean(self, keys: tuple[int, ...]) -> sparse.csc_array:
        if len(set(keys)) == 1:
            return self.trips(keys[0])
        return sum(self.trips(key) * (keys.count(key) / len(keys)) for key in dict.fromkeys(keys))

    def _restricted(
        self, trips: sparse.csc_array, active: Sequence[Restriction]
    ) -> sparse.csc_array:
        for window, places in active:
            marked = np.ones(trips.shape[0], bool) if places is None else places
            trips = flows.restricted(trips, marked, window.factor)
        # A closed place sends nobody on, which would unbalance the others.
        uneven = self.balances and any(each.places is not None for each in active)
        return balancing.balance(trips)[0] if uneven else trips

    def _unbalanced(self, key: int) -> sparse.csc_array:
        people, travel = self.region.populations, self.travel
        if key == NO_TRIPS:
            return sparse.csc_array((len(people), len(people)))
        if self.measured:
            trips = self.measured.matrices[key]
            return (
                trips
                if travel.flow_scale == 1
                else flows.with_people(trips, travel.flow_scale * trips.data)
            )
        pulls = self._pulls
        if travel.flows in DRAWN_DAILY:
            pulls = flows.dirichlet(pulls, stream(travel.seed, "trips", key))
        return flows.split(pulls, travel.travel_share * people)

    @property
    def keeps_strongest(self) -> bool:
        """Random trips have no pulls to rank."""
        is_ranked = self.travel.flows in ("gravity", "radiation")
        return is_ranked and self.travel.destination_rule == "strongest"

    @property
    def _destinations(self) -> int:
        others = len(self.region.names) - 1
        usual = others if others * (others + 1) <= MOST_ROUTES else NEAREST
        if self.keeps_strongest and others > MOST_PLACES_ALL_LINKED:
            usual = strongest.USUAL_COUNT
        return min(others, self.travel.destinations or usual)

    @cached_property
    def _pulls(self) -> sparse.csr_array:
        region, kind = self.region, self.travel.flows
        if kind == "neighbours":
            return flows.across(region.borders, len(region.names))
        if not self._destinations:
            return sparse.csr_array((1, 1))
        if self.keeps_strongest:
            ranked = region.populations, region.centres, self._destinations
            if kind == "gravity":
                return strongest.gravity(*ranked, self.travel.gravity_exponent)
            return strongest.radiation(*ranked)
        to = flows.nearest(region.centres, self._destinations)
        if kind == "gravity":
            return flows.gravity(region.populations, to, self.travel.gravity_exponent)
        return flows.radiation(region.populations, to) if kind == "radiation" else flows.routes(to)


def _too_many_commuters(place: str, share: float, residents: float, start: float) -> str:
    facts = {"place": place, "commuters": share * residents, "residents": residents, "start": start}
    problem = (
        tr(
            "{place} has more commuters from day {start:g} ({commuters:,.0f}) than residents "
            "({residents:,.0f}).",
            **facts,
        )
        if start
        else tr(
            "{place} has more commuters ({commuters:,.0f}) than residents ({residents:,.0f}).",
            **facts,
        )
    )
    cure = tr("Check that the trips are people on one day, and any factor that multiplies them.")
    return join(" ", (problem, cure))
