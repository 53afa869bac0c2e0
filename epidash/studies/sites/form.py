"""How the fields of a small world follow a change of its layout or size."""

from collections.abc import Mapping
from typing import Any

from epidash.core.fields import Draft
from epidash.studies.compartmental.form import ModelForm
from epidash.studies.compartmental.place_curves import quantities_of, with_known_curves
from epidash.studies.sites.schema import Sites


class SitesForm(ModelForm):
    schema = Sites

    def people_in(self, draft: Draft) -> Any:
        return draft.get("site_population")

    def everyone_in(self, draft: Draft) -> float:
        sites = draft.get("sites")
        return super().everyone_in(draft) * (sites if isinstance(sites, int) and sites > 0 else 1)

    def choices_for(self, name: str, draft: Draft) -> Mapping[str, str]:
        if name == "place_curves.show":
            return quantities_of(Sites.model_in(draft))
        return super().choices_for(name, draft)

    def after_edit(self, before: Draft, after: Draft) -> Draft:
        if before.get("lattice", "ring") != after["lattice"]:
            after["neighbours"] = 1 if after["lattice"] == "square" else 2
        moved = any(before.get(x, after[x]) != after[x] for x in ("lattice", "sites"))
        if moved:
            after |= {"origin": None, "charted_site": None}
        after = super().after_edit(before, after)
        return with_known_curves(after, Sites.model_in(after), moved)
