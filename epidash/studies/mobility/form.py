"""What the mobility form shows about a region, and how its fields follow a change of region."""

import copy
from collections.abc import Mapping
from typing import Any

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft
from epidash.core.form_hooks import Option, Preview, Prompt
from epidash.i18n import tr
from epidash.inputs import downloads
from epidash.inputs.brazil import areas, beds
from epidash.messages import Message, Text
from epidash.studies.compartmental.form import ModelForm
from epidash.studies.compartmental.place_curves import quantities_of, with_known_curves
from epidash.studies.compartmental.planning import brazil
from epidash.studies.compartmental.planning.brazil import BED_KINDS, is_brazilian
from epidash.studies.compartmental.schema import is_built
from epidash.studies.mobility import file_previews
from epidash.studies.mobility.brazil_region import BrazilRegion
from epidash.studies.mobility.own_region import OwnRegion
from epidash.studies.mobility.regions import (
    BAIDU,
    FIRST_INFECTED,
    PROVINCES,
    region_in,
    usual_flows,
)
from epidash.studies.mobility.schema import Mobility
from epidash.studies.mobility.travel import MEASURED

CHINA_2020 = {
    "model": "sir",
    "parameters": {"beta": 0.45, "gamma": 0.2},
    "days": 60,
    "interventions": [{"parameter": "beta", "factor": 0.2, "start": 22, "end": 60}],
}
"""What the form turns to with China's measured trips: transmission falls with Wuhan's lockdown."""
IN_BRAZIL = {
    "movement": "commuting",
    "destination_rule": "strongest",
    **{x: Mobility.model_fields[x].default for x in ("travel_share", "gravity_exponent")},
}
FIRST_CASES = 10
MOST_FIRST_PLACES_SHOWN = 20
_TEMPLATES = {
    tr("Places"): "places.csv",
    tr("Trips"): "trips.csv",
    tr("Matrix"): "trips-matrix.csv",
}


class MobilityForm(ModelForm):
    schema = Mobility

    def everyone_in(self, draft: Draft) -> float:
        region = region_in(draft)
        return float(region.populations.sum()) if region else super().everyone_in(draft)

    def choices_for(self, name: str, draft: Draft) -> Mapping[str, str]:
        if name.startswith("region.") and isinstance(own := draft.get("region"), dict):
            return file_previews.choices_for(name.removeprefix("region."), own)
        if name in BED_KINDS.values() and (area := brazil.area_in(draft)):
            return {x: x for x in sorted(beds.health_regions_in(area.key).table["name"])}
        if name == "place_curves.show":
            return quantities_of(Mobility.model_in(draft))
        if name not in ("infected", "beta_by_place", "interventions.places", "place_curves.places"):
            return super().choices_for(name, draft)
        return region.labels if (region := region_in(draft)) else {}

    def previews(self, draft: Draft) -> Mapping[str, Preview]:
        if not _has_too_many_first_places(draft):
            return _previews(draft)
        counts = draft["infected"].values()
        line = Message("many_first_cases", cases=sum(counts), places=len(counts))
        way_out = Option(Message("start_in_the_largest"), (("infected", ()),))
        shown = Preview((line,), offers=(Prompt(Message("start_anew"), (way_out,)),))
        return {
            **_previews(draft),
            "movement" if draft.get("flows") == "measured" else "travel_share": shown,
        }

    def hidden_fields(self, draft: Draft) -> set[str]:
        is_long = _has_too_many_first_places(draft)
        return super().hidden_fields(draft) | ({"infected"} if is_long else set())

    def place_in(self, draft: Draft) -> Text:
        return brazil.place_in(draft)

    def after_shortcuts(self, draft: Draft, values: Mapping[str, Any]) -> Draft:
        """A town opens its health region. The outbreak starts in the town that led to the area."""
        chosen = as_mapping(values.get("area"))
        if (area := brazil.area_in({"region": chosen})) is None:
            return draft
        town = brazil.area_in({"region": {"brazil": chosen.get("town")}})
        if area.kind == "town":
            town, area = area, areas.around(area)[0]
        region = as_mapping(draft["region"]) if is_brazilian(draft["region"]) else {}
        is_same = region.get("brazil") == area.key
        region = region if is_same else BrazilRegion(brazil=area.key).model_dump(mode="json")
        after = self.after_edit(draft, copy.deepcopy(draft) | {"region": region})
        return after | {"infected": {town.key: FIRST_CASES}} if town else after

    def after_edit(self, before: Draft, after: Draft) -> Draft:
        after = super().after_edit(before, _follow_region(before, after))
        has_moved = _file_hash(before, "places") != _file_hash(after, "places")
        return with_known_curves(after, Mobility.model_in(after), has_moved)


def _has_too_many_first_places(draft: Draft) -> bool:
    """To show in the form. Only a list with nothing to mend may be hidden."""
    infected = as_mapping(draft.get("infected"))
    if len(infected) <= MOST_FIRST_PLACES_SHOWN or (region := region_in(draft)) is None:
        return False
    people = dict(zip(region.names, region.populations, strict=True))
    return all(
        type(x) in (int, float) and 0 <= x <= people.get(name, -1) for name, x in infected.items()
    )


def _file_hash(draft: Draft, name: str) -> Any:
    """What tells one region's places or flows from another's."""
    choice = draft.get("region", "rmbh")
    name = "brazil" if name == "places" and is_brazilian(choice) else name
    file = choice.get(name) if isinstance(choice, dict) else choice
    return file.get("sha256") if isinstance(file, dict) else file


def _previews(draft: Draft) -> Mapping[str, Preview]:
    choice = draft.get("region")
    if choice == BAIDU or (choice == PROVINCES and draft.get("flows") in MEASURED):
        return {
            "region": Preview(download_megabytes=0 if downloads.is_here() else downloads.MEGABYTES)
        }
    if not isinstance(choice, dict) or is_brazilian(choice):
        return {}
    return {
        "region": Preview(templates=tuple(_TEMPLATES.items())),
        **file_previews.previews(choice),
    }


def _follow_region(before: Draft, after: Draft) -> Draft:
    if after["region"] == OwnRegion.__name__:
        after["region"] = {"places": None, "populations": None, "flows": None}
    if after["region"] == BrazilRegion.__name__:
        after["region"] = {"brazil": "AC", "flows": None}
    if all(
        isinstance(x.get("region"), dict) and not is_brazilian(x["region"]) for x in (before, after)
    ):
        after["region"] = OwnRegion.for_new_files(before["region"], after["region"])
    if _file_hash(before, "places") != _file_hash(after, "places"):
        everywhere = [{**each, "places": []} for each in after["interventions"]]
        after |= {"infected": None, "beta_by_place": {}, "interventions": everywhere}
        after |= {name: {} for name in BED_KINDS.values()}
        if is_brazilian(before["region"]) != is_brazilian(after["region"]):
            after |= IN_BRAZIL if is_brazilian(after["region"]) else {"destination_rule": "nearest"}
        if after["region"] == BAIDU:
            after |= CHINA_2020 | {"infected": FIRST_INFECTED[BAIDU]}
    elif not after["infected"] and (
        region_in(before) is None or len(before["infected"] or ()) > MOST_FIRST_PLACES_SHOWN
    ):
        after["infected"] = None
    if any(_file_hash(before, x) != _file_hash(after, x) for x in ("places", "flows")):
        after["flows"] = usual_flows(after["region"])
    had_animals, has_animals = (Mobility.model_in(x).scale_with_hosts for x in (before, after))
    if has_animals and not had_animals and not is_built(after["model"]):
        after["recruitment_per"] = 10_000
    had = before.get("beta_by_place")
    for place in after["beta_by_place"].keys() - (had if isinstance(had, dict) else ()):
        after["beta_by_place"][place] = after["parameters"].get("beta", 1)
    if area := brazil.area_in(after):
        _start_from_the_beds_of_2020(before, after, area)
    return after


def _start_from_the_beds_of_2020(before: Draft, after: Draft, area: areas.Area) -> None:
    """For each health region that was just given a count of its own."""
    names = beds.health_regions_in(area.key).table["name"]
    for kind in BED_KINDS.values():
        for name, count in zip(names, beds.supply_of(area.key, kind).beds, strict=True):
            if name in after[kind] and name not in as_mapping(before.get(kind)):
                after[kind][name] = max(1, round(count))
