"""The regions that a mobility scenario can name: bundled, downloaded or the user's own."""

import contextlib
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Tag, ValidationError

from epidash.core.fields import Draft
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs import china, regions
from epidash.inputs.regions import Region, Trips
from epidash.studies.compartmental.planning.brazil import is_brazilian
from epidash.studies.mobility.brazil_region import BrazilRegion
from epidash.studies.mobility.own_region import OwnRegion, TripFields

BAIDU, PROVINCES = "china-baidu", "china-provinces"
FIRST_INFECTED = {"rmbh": {"Confins": 10}, PROVINCES: {"Hubei": 100}, BAIDU: {"Wuhan": 100}}
REGION_NAMES = {
    "rmbh": tr("Greater Belo Horizonte"),
    PROVINCES: tr("China's provinces"),
    BAIDU: tr("China's prefectures, measured trips"),
}


def _tag_of(choice: Any) -> str:
    if is_brazilian(choice):
        return "<brazil>"
    return "<own>" if isinstance(choice, Mapping | OwnRegion) else "<name>"


RegionChoice = Annotated[
    Annotated[Literal["rmbh", "china-provinces", "china-baidu"], Tag("<name>")]
    | Annotated[BrazilRegion, Tag("<brazil>")]
    | Annotated[OwnRegion, Tag("<own>")],
    Discriminator(_tag_of),
]


def region_of(choice: Any) -> Region:
    """Raises `InputError` for one that is not downloaded yet."""
    if isinstance(choice, TripFields):
        return choice.region()
    return china.prefectures() if choice == BAIDU else regions.bundled_region(choice)


def measured_trips(choice: Any) -> Trips | None:
    if isinstance(choice, TripFields):
        return choice.trips()
    return china.trips(choice == PROVINCES) if choice in (BAIDU, PROVINCES) else None


def chosen_region(draft: Draft) -> Any:
    """The draft's region, or as much of a user's own as can be read. None if there is none."""
    choice = draft.get("region", "rmbh")
    if not isinstance(choice, dict):
        known = isinstance(choice, TripFields) or (
            isinstance(choice, str) and choice in REGION_NAMES
        )
        return choice if known else None
    group = BrazilRegion if is_brazilian(choice) else OwnRegion
    for fields in (choice, {**choice, "flows": None}):
        with contextlib.suppress(ValidationError):
            return group.model_validate(fields)
    return None


def region_in(draft: Draft) -> Region | None:
    with contextlib.suppress(InputError):
        return None if (choice := chosen_region(draft)) is None else region_of(choice)
    return None


def usual_flows(choice: Any) -> str:
    own = choice.get("flows") if isinstance(choice, dict) else getattr(choice, "flows", None)
    return "measured" if choice == BAIDU or own else "gravity"
