"""A curve for each place or site: the fields that ask for them, and their table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
import pandas as pd
from pydantic import ConfigDict, Field, field_validator

from epidash.core.drafts import as_names
from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.result import Result
from epidash.core.task import Done
from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.messages import Message
from epidash.sim import Array
from epidash.sim.compartments.model import Model

MOST_SHOWN = 4
MOST_PLACES = {"overlaid": 1200, "small": 48}
"""By layout."""
SUMS = {
    "infected": tr("All the infected"),
    "population": tr("The population"),
    "cumulative_infections": tr("Infections so far"),
}
"""What can be shown beside the compartments. A compartment of the same name comes first."""
Given = TypeVar("Given")


class PlaceCurves(Fields):
    model_config = ConfigDict(title="A curve for each place")

    places: tuple[str, ...] = Field(
        (),
        max_length=MOST_PLACES["overlaid"],
        title="Which",
        description="By name or by number.",
        json_schema_extra=control(empty="All", long_name="Curves of"),
    )
    show: tuple[str, ...] = Field(
        ("infected",),
        max_length=MOST_SHOWN,
        title="Show",
        description="Any compartments, or the population.",
        json_schema_extra=control(long_name="Each curve shows"),
    )
    layout: Literal["overlaid", "small"] = Field(
        "overlaid",
        title="Draw them",
        json_schema_extra=control(choices={"overlaid": "Overlaid", "small": "Small charts"}),
    )

    @field_validator("places", "show", mode="before")
    @classmethod
    def _as_names(cls, names: Any) -> Any:
        """One will do for a list, and a site or a code may be a number."""
        names = () if names is None else [names] if type(names) in (str, int) else names
        if not isinstance(names, list | tuple):
            return names
        return [str(name) if type(name) is int else name for name in names]

    def checked(self, model: Model, official_name: Callable[[str], str]) -> "PlaceCurves":
        """With each place once, by its `official_name`, which raises `InputError` for none."""
        known = quantities_of(model)
        if not self.show:
            raise FieldError("show", tr("Choose what the curves show."))
        for name in (x for x in self.show if x not in known):
            raise FieldError(
                "show",
                tr(
                    "Must be among {names}, not {name}.", names=", ".join(known), name=excerpt(name)
                ),
            )
        try:
            places = tuple(dict.fromkeys(map(official_name, self.places)))
        except InputError as error:
            raise FieldError("places", str(error)) from error
        if len(places) > (most := MOST_PLACES[self.layout]):
            raise FieldError(
                "places", tr("Choose at most {most} for small charts, or overlay them.", most=most)
            )
        return self.model_copy(update={"places": places, "show": tuple(dict.fromkeys(self.show))})


def place_curves_field(title: str) -> Any:
    description = tr("Chart them apart: all of them, or those that you choose.")
    looks = control(optional=True, advanced=True)
    return Field(None, title=title, description=description, json_schema_extra=looks)


OptionalPlaceCurves = Annotated[
    PlaceCurves | None, place_curves_field(tr("A curve for each place"))
]


def quantities_of(model: Model) -> dict[str, str]:
    """What `show` may name, with labels."""
    sums = {x: label for x, label in SUMS.items() if x != "infected" or len(model.infected_rows)}
    return sums | {name: name for name in model.compartments}


def with_known_curves(draft: Draft, model: Model, has_new_places: bool) -> Draft:
    """After an edit in the form: without the places or the compartments that are gone."""
    if not isinstance(wish := draft.get("place_curves"), dict):
        return draft
    shown, known = as_names(wish.get("show")), quantities_of(model)
    kept = [name for name in shown if name in known] or list(known)[: min(1, len(shown))]
    places: Draft = {"places": []} if has_new_places else {}
    return draft | {"place_curves": wish | {"show": kept} | places}


def each_place(wish: PlaceCurves, model: Model, curves: pd.DataFrame) -> pd.DataFrame:
    """What is to be shown, from `curves` with a column for `place` and for each compartment."""
    sums: dict[str, Any] = {"infected": model.infected_rows, "population": model.host_rows}

    def values(name: str) -> Any:
        if name in curves:
            return curves[name]
        return curves[list(model.names(sums[name]))].to_numpy().sum(axis=1, dtype=float)

    keys = [name for name in ("place", "day", "date") if name in curves]
    return curves[keys].assign(**{name: values(name) for name in wish.show}).reset_index(drop=True)


def ignoring_place_curves(step: Callable[..., Given]) -> Callable[..., Given]:
    """A study's step that does not see the field, so that choosing other curves reuses the runs."""
    return lambda scenario, *more: step(scenario.changed(place_curves=None), *more)


def adding_place_curves(
    combine: Callable[[Any, Done], Result], populations: Callable[[Any], Array]
) -> Callable[[Any, Done], Result]:
    """For a study whose table `place_curves` has every place, in the order of its `populations`."""

    def combined(scenario: Any, done: Done) -> Result:
        result = replace(ignoring_place_curves(combine)(scenario, done), scenario=scenario)
        if (wish := scenario.place_curves) is None:
            return result
        curves, notes = result.tables["place_curves"], result.notes
        names: Sequence[str] = wish.places or curves["place"].cat.categories
        if len(names) > (most := MOST_PLACES[wish.layout]):
            notes += (Message("largest_places_drawn", shown=most, total=len(names)),)
            largest = np.argsort(-populations(scenario), kind="stable")[:most]
            names = [names[at] for at in np.sort(largest)]
        if result.summary.get("replicates", 1) > 1:
            notes += (Message("places_of_first_run"),)
        rows = curves[curves["place"].isin(names)]
        rows = rows.assign(place=rows["place"].cat.set_categories(list(names)))
        table = each_place(wish, scenario.definition, rows.sort_values("place", kind="stable"))
        return replace(result, tables=result.tables | {"each_place": table}, notes=notes)

    return combined
