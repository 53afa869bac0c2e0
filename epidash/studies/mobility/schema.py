"""A mobility scenario: how its fields fit together, and what they mean in each place."""

import datetime
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from epidash.core.fields import FieldError
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.brazil import beds
from epidash.inputs.regions import Region
from epidash.sim import Array
from epidash.sim.compartments.next_generation import Threshold
from epidash.sim.planning.ages import AgeStructure
from epidash.sim.planning.timing import factor_name
from epidash.studies.compartmental import ensemble, leap_length
from epidash.studies.compartmental.metapopulation import (
    TRAVEL,
)
from epidash.studies.compartmental.planning import brazil
from epidash.studies.compartmental.planning.ages import Pyramid
from epidash.studies.mobility.brazil_region import BrazilRegion
from epidash.studies.mobility.fields import MobilityFields
from epidash.studies.mobility.local_ages import LocalAges, local_ages
from epidash.studies.mobility.regions import (
    region_of,
)
from epidash.studies.mobility.travel import (
    DRAWN_DAILY,
    MOST_ROUTES,
    Restriction,
    Timetable,
    Travel,
    timetable_of,
)


class Mobility(MobilityFields):
    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if self.beta_by_place and "beta" not in self.parameters:
            raise FieldError("model", tr("Has no parameter beta, so leave out beta_by_place."))
        if "beta" in self.by_band and (self.beta_by_place or self.places.betas is not None):
            raise FieldError(
                "ages.parameters", tr("β can vary by age or by place, but not by both.")
            )
        if self.method == "tau_leap":
            ensemble.check_whole_people("infected", self.infected or {})
        if not self.timetable.measured and (routes := self.timetable.routes) > MOST_ROUTES:
            most = MOST_ROUTES // len(self.places.names) // (1 + self.timetable.keeps_strongest)
            raise FieldError(
                "destinations",
                tr(
                    "{routes:,} routes are too many. Give at most {most:,}.",
                    routes=routes,
                    most=most,
                ),
            )
        try:
            if self.commutes:
                self.timetable.check_commuters(self.days, self.travel_restrictions())
        except InputError as error:
            raise FieldError("movement", str(error)) from error
        return self

    @property
    def commutes(self) -> bool:
        return self.movement == "commuting"

    @property
    def places(self) -> Region:
        return region_of(self.region)

    @property
    def pyramid(self) -> Pyramid:
        return self.region.pyramid if isinstance(self.region, BrazilRegion) else None

    @property
    def local_ages(self) -> LocalAges | None:
        """A municipality has its own ages, unless the user gave shares and contacts."""
        if not (isinstance(self.region, BrazilRegion) and self.ages and self.ages.country):
            return None
        return local_ages(self.region, self.ages, tuple(self.changed_layers))

    @property
    def age_structure(self) -> AgeStructure | None:
        return local.structure if (local := self.local_ages) else super().age_structure

    @property
    def first_date(self) -> datetime.date | None:
        return self.timetable.start_date or self.start_date

    @property
    def has_bed_counts(self) -> bool:
        return self.counts_beds(self.__dict__)

    def supplies(self) -> dict[str, beds.Supply]:
        """The free beds of each health region, by the compartment that needs them."""
        if not (isinstance(self.region, BrazilRegion) and self.has_bed_counts):
            return {}
        return {
            name: beds.free_supply(self.region.brazil, kind, self.free_beds, getattr(self, kind))
            for name, kind in brazil.BED_KINDS.items()
        }

    @property
    def timetable(self) -> Timetable:
        fields = {name: getattr(self, name) for name in Travel.model_fields}
        fields["seed"] = self.seed if self.flows in DRAWN_DAILY else 1
        return timetable_of(Travel.model_construct(**fields))

    def by_place(self, values: Mapping[str, float], otherwise: Array | float) -> Array:
        filled = np.array(np.broadcast_to(otherwise, len(self.places.names)), float)
        filled[[self.places.find(name) for name in values]] = list(values.values())
        return filled

    def _restrictions(self) -> list[Restriction]:
        marks = (
            self.by_place(dict.fromkeys(x.places, 1), 0) > 0 if x.places else None
            for x in self.interventions
        )
        return list(map(Restriction, (x.window for x in self.interventions), marks))

    def travel_restrictions(self) -> list[Restriction]:
        return [each for each in self._restrictions() if each.window.parameter == TRAVEL]

    def rates_on(self, day: float | None) -> dict[str, Any]:
        """Each parameter as one value or one a place. With no day, before any intervention."""
        schedule = self.schedule
        rates: dict[str, Any] = dict(schedule.parameters)
        rates |= local.values if (local := self.local_ages) else {}
        for name in self.definition.scale_with_hosts if self.recruitment_per else ():
            rates[name] = rates[name] * self.places.populations / self.recruitment_per
        own = self.places.betas
        if "beta" in rates and (self.beta_by_place or own is not None):
            usual = rates["beta"] if own is None else np.where(np.isnan(own), rates["beta"], own)
            rates["beta"] = self.by_place(self.beta_by_place, usual)
        chosen: dict[int, Array] = {}
        for at, (window, places) in enumerate(self._restrictions()):
            if places is not None and self.interventions[at].is_plain:
                chosen[at] = np.where(places, window.factor, 1)
            elif places is not None:
                rates[factor_name(at)] = np.where(places, window.factor, 1)
        for at, (name, factor, start, end) in enumerate(schedule.windows):
            if name != TRAVEL and day is not None and start <= day < end:
                rates[name] = rates[name] * chosen.get(at, factor)
        return rates

    def rates_in(self, place: int, rates: Mapping[str, Any] | None = None) -> dict[str, float]:
        every = (rates or self.rates_on(None)).items()
        return {name: float(x[place] if np.ndim(x) else x) for name, x in every}

    def initial(self, random: np.random.Generator | None = None) -> Array:
        """Compartments × places on day 0: in whole people, if there is a `random` to round by."""
        rates, infected = self.rates_on(None), self.by_place(self.infected or {}, 0)
        people, shares = self.places.populations, self.local_ages and self.local_ages.shares
        return self.start_of(people, infected, lambda at: self.rates_in(at, rates), random, shares)

    @property
    def hosts(self) -> float:
        return float(self.places.populations.sum())

    def threshold(self, place: int | None = None) -> Threshold:
        """In that place, or else in the one with the most first cases, at the region's ages."""
        regional = self.local_ages.structure.regional_values if self.local_ages else {}
        first = int(self.by_place(self.infected or {}, 0).argmax())
        rates = self.rates_in(first) | regional if place is None else self.rates_in(place)
        return self.threshold_among(
            self.places.populations[first if place is None else place], rates
        )

    def leaps_a_day(self) -> int:
        """A first guess, for when there is no `step`."""
        rates = self.early_rates_among(float(np.median(self.places.populations)))
        return leap_length.first_guess(rates, sum((self.infected or {}).values()), self.days)
