"""The field that names an area of Brazil, for any study that can take its people from one."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from pydantic import ConfigDict, Field, ValidationError, field_validator

from epidash.core.drafts import as_mapping, is_list
from epidash.core.fields import Draft, Fields, control
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.brazil import areas, beds, tables
from epidash.inputs.brazil.areas import Area
from epidash.messages import Message, Text
from epidash.sim.compartments.model import Model

MUNICIPALITIES = 5570
BED_KINDS = {"C": "icu_beds", "H": "ward_beds"}
"""The beds that each compartment of the model `hospital` needs."""
_WHOSE_AGES = ("country", "shares", "contacts", "contacts_file")


class BrazilianArea(Fields):
    model_config = ConfigDict(title="Brazil: any town or state")

    brazil: str | tuple[str, ...] = Field(
        max_length=MUNICIPALITIES,
        title="Area of Brazil",
        description=(
            "BR, a state such as AC, a region such as health:12002 or metro:Recife, or "
            "municipalities by their IBGE codes."
        ),
        json_schema_extra=control(hidden=True),
    )

    @field_validator("brazil", mode="before")
    @classmethod
    def _is_one_area(cls, wish: Any) -> areas.Key:
        listed = wish if is_list(wish) else [wish]
        if len(listed) > MUNICIPALITIES:
            raise InputError(
                tr(
                    "Brazil has {municipalities:,} municipalities. List no more.",
                    municipalities=MUNICIPALITIES,
                )
            )
        if not all(type(x) in (str, int) for x in listed):
            raise InputError(tr("Must be a name or a code, such as BR or AC, or a list of codes."))
        labels = [str(x).strip()[:200] for x in listed]
        return areas.key_of(labels if is_list(wish) else labels[0])

    @property
    def area(self) -> Area:
        return areas.area_of(self.brazil)

    @property
    def pyramid(self) -> tuple[float, ...]:
        return _pyramid(self.brazil)


@lru_cache(maxsize=16)
def _pyramid(key: areas.Key) -> tuple[float, ...]:
    return tuple(tables.pyramids()[areas.area_of(key).rows].sum(axis=0).tolist())


def is_brazilian(region: Any) -> bool:
    return isinstance(region, BrazilianArea) or (isinstance(region, Mapping) and "brazil" in region)


def area_in(draft: Draft) -> Area | None:
    """The draft's `region`, if that is an area of Brazil."""
    if isinstance(region := draft.get("region"), BrazilianArea):
        return region.area
    if not is_brazilian(region):
        return None
    try:
        return BrazilianArea(brazil=as_mapping(region)["brazil"]).area
    except ValidationError:
        return None


def with_brazilian_contacts(draft: Draft) -> Draft:
    """Ages that do not say whose they are take Brazil's contacts."""
    ages = draft.get("ages")
    if isinstance(ages, Mapping) and all(ages.get(name) is None for name in _WHOSE_AGES):
        return draft | {"ages": {**ages, "country": "BRA"}}
    return draft


def needs_beds(model: Model) -> bool:
    return BED_KINDS.keys() <= {*model.beds}


def capacity_of(area: Area, model: Model) -> dict[str, float]:
    """Its beds, for a model that needs them."""
    kinds = BED_KINDS.items() if needs_beds(model) else ()
    return {name: round(beds.beds_in(area.key, kind)[0], 1) for name, kind in kinds}


def bed_notes(area: Area, model: Model, capacity: Mapping[str, float]) -> list[Message]:
    """Where a capacity is still the area's count of beds, say what that is."""
    kept = [name for name, x in capacity_of(area, model).items() if capacity.get(name) == x]
    shared = [x for x in kept if not beds.beds_in(area.key, BED_KINDS[x])[1]]
    notes = [Message("beds_of_2020")] if kept else []
    return notes + [Message(f"no_own_{BED_KINDS[name]}", name=name_of(area)) for name in shared]


def place_in(draft: Draft) -> Text:
    """What the search box shows."""
    return name_of(area) if (area := area_in(draft)) else ""


def name_of(area: Area) -> Message:
    return Message(f"area_{area.kind}", name=area.name, state=area.state, count=len(area.rows))
