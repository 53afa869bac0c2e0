"""A user's own region: its files, and the fields that settle what they leave open."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from epidash.core.drafts import as_mapping, defaults_of
from epidash.core.fields import Draft, FieldError, control
from epidash.core.files import DataFile
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.maps.layers import Layer
from epidash.inputs.once import once
from epidash.inputs.places import flow_files, place_files
from epidash.inputs.places.choices import PlaceChoices, TableUse, TripChoices
from epidash.inputs.places.place_files import Places, PopulationsError
from epidash.inputs.regions import Region, Trips
from epidash.inputs.tables import Choices, Table, text_of
from epidash.studies.tabular.format_1 import ask_when_unsure_field
from epidash.studies.tabular.reading import ReadingFields, choice_field, optional_text

_OF_POPULATIONS = ("population_column", "population_unit", "where", "add_rows")
FIELDS_OF = {
    "places": (
        *("places_sheet", "crs", "name_column", "code_column", "state_column", "longitude_column"),
        *("latitude_column", "shape_column", "keep_totals"),
    ),
    "populations": ("populations_sheet", "populations_place_column"),
    "flows": (
        *("flows_sheet", "origin_column", "destination_column", "people_column", "day_column"),
        *("matrix_rows", "flows_where"),
    ),
}
"""The fields that are about each file. Those of the populations go with the file that has them."""


def _switch(title: str, description: str) -> Any:
    return Field(
        False, title=title, description=description, json_schema_extra=control(advanced=True)
    )


def _filter(title: str) -> Any:
    help = tr("Keep only the rows with given values in these columns.")
    looks = control(empty="All rows", advanced=True)
    return Field({}, max_length=20, title=title, description=help, json_schema_extra=looks)


class TripFields(ReadingFields):
    """Measured trips between the places of a `region`."""

    flows: DataFile | None = Field(
        None,
        title="Trips",
        description="A long table or a matrix, by day or constant.",
        json_schema_extra=control(empty="None: model the trips"),
    )
    skip_unmatched: bool = _switch(
        tr("Skip what does not match"),
        tr("Leave out places with no population or position, and trips of unknown places."),
    )
    origin_column: str | None = optional_text(
        tr("Column of origins"), tr("Where each trip starts.")
    )
    destination_column: str | None = optional_text(
        tr("Column of destinations"), tr("Where each ends.")
    )
    people_column: str | None = optional_text(
        tr("Column of travellers"), tr("How many make it each day.")
    )
    day_column: str | None = optional_text(
        tr("Column of days"), tr("Dates or day numbers, if trips vary.")
    )
    matrix_rows: Literal["auto", "origins", "destinations"] = choice_field(
        tr("Rows of a matrix"),
        tr("They are origins, unless the corner says otherwise."),
        origins=tr("Rows are origins"),
        destinations=tr("Rows are destinations"),
    )
    flows_where: dict[str, tuple[str, ...]] = _filter(tr("Filter of trips"))
    flows_sheet: str | None = optional_text(tr("Sheet of trips"), tr("Its name, in a workbook."))
    ask_when_unsure: bool = ask_when_unsure_field()

    @field_validator("where", "flows_where", mode="before", check_fields=False)
    @classmethod
    def _one_value_is_a_list(cls, where: Any) -> Any:
        if not isinstance(where, Mapping):
            return where
        lists = {x: y if isinstance(y, list | tuple) else [y] for x, y in where.items()}
        return {x: [text_of(value) for value in values] for x, values in lists.items()}

    def region(self) -> Region:
        raise NotImplementedError

    def flows_table(self) -> Table:
        """Before any column has a role."""
        choices = self.choices(self.flows_sheet)._replace(sheet_field="flows_sheet")
        return _flows_table(self.flows, choices)

    def _choices(self, kind: Any) -> Any:
        values = (getattr(self, name) for name in kind._fields)
        return kind(*(tuple(x.items()) if isinstance(x, dict) else x for x in values))

    def read_flows(self) -> tuple[Trips, TableUse] | None:
        if self.flows is None:
            return None
        return _flows(self.flows_table(), self.region(), self._choices(TripChoices))

    def trips(self) -> Trips | None:
        return read[0] if (read := self.read_flows()) else None


class _PlaceFields(ReadingFields):
    places: DataFile = Field(
        title="Places",
        description="A table with coordinates, GeoJSON, TopoJSON, KML, or a zipped shapefile.",
    )
    populations: DataFile | None = Field(
        None,
        title="Populations",
        description="A table by name or code, for a map that has none, such as IBGE's.",
        json_schema_extra=control(empty="None: the places have them"),
    )
    keep_totals: bool = _switch(
        tr("Keep totals"), tr("Take a row that adds up other places as a place.")
    )
    crs: str | None = optional_text(tr("Coordinate system"), tr("A code, such as EPSG:31983."))
    name_column: str | None = optional_text(
        tr("Column of names"), tr("Its heading, among the places.")
    )
    code_column: str | None = optional_text(
        tr("Column of codes"), tr("By which other files know a place.")
    )
    state_column: str | None = optional_text(tr("Column of states"), tr("To tell namesakes apart."))
    longitude_column: str | None = optional_text(tr("Column of longitudes"), tr("Or of x."))
    latitude_column: str | None = optional_text(tr("Column of latitudes"), tr("Or of y."))
    shape_column: str | None = optional_text(
        tr("Column of shapes"), tr("Points or outlines, as WKT.")
    )
    places_sheet: str | None = optional_text(tr("Sheet of places"), tr("Or their layer, in a map."))
    population_column: str | None = optional_text(tr("Column of populations"), tr("Its heading."))
    population_unit: Literal["auto", "people", "thousands", "millions"] = choice_field(
        tr("Unit of populations"),
        tr("A heading that says “thousands” is heeded."),
        people=tr("People"),
        thousands=tr("Thousands"),
        millions=tr("Millions"),
    )
    where: dict[str, tuple[str, ...]] = _filter(tr("Filter of populations"))
    add_rows: bool = _switch(tr("Add up a place's rows"), tr("For populations by age or by sex."))
    populations_place_column: str | None = optional_text(
        tr("Column of places, among the populations"), tr("Their names or their codes.")
    )
    populations_sheet: str | None = optional_text(
        tr("Sheet of populations"), tr("Its name, in a workbook.")
    )


class RegionFiles(TripFields, _PlaceFields):
    """The fields, whether or not the files can be read by them."""

    def __hash__(self) -> int:
        return hash((self.places, self.populations, self.flows))

    @classmethod
    def fields_of(cls, file: str, draft: Draft) -> tuple[str, ...]:
        has_them = file == ("populations" if draft.get("populations") else "places")
        return (*FIELDS_OF[file], *(_OF_POPULATIONS if has_them else ()))

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        if not any(draft.get(file) for file in FIELDS_OF):
            return cls.model_fields.keys() - {"places", "flows"}
        return {x for file in FIELDS_OF if not draft.get(file) for x in cls.fields_of(file, draft)}

    @classmethod
    def as_in_format_1(cls, region: Any) -> Any:
        return {"ask_when_unsure": False, **region} if isinstance(region, Mapping) else region

    @classmethod
    def for_new_files(cls, before: Draft, after: Draft) -> Draft:
        """What was settled about one file says nothing of the one that replaces it."""
        defaults, fresh = defaults_of(cls), dict(after)
        for file in FIELDS_OF:
            was, now = (as_mapping(draft.get(file)).get("sha256") for draft in (before, after))
            if was != now and (was or file == "populations"):
                stale = (
                    *cls.fields_of(file, before),
                    *cls.fields_of(file, after),
                    "skip_unmatched",
                    "ask_when_unsure",
                )
                fresh |= {name: defaults[name] for name in stale}
        return fresh

    @field_validator("population_column", mode="before")
    @classmethod
    def _may_be_a_year(cls, heading: Any) -> Any:
        return str(heading) if type(heading) is int else heading

    def layer(self, file: str) -> Layer:
        """The file in the field of this name, before any column has a role."""
        if file == "flows":
            return Layer(self.flows_table())
        field = f"{file}_sheet"
        choices = self.choices(getattr(self, field))._replace(sheet_field=field)
        return _layer(getattr(self, file), choices)

    def read_places(self) -> Places:
        places = self.layer("places")
        try:
            census = self.layer("populations").table if self.populations else None
        except InputError as error:
            raise PopulationsError(error) from error
        return _places(places, census, self._choices(PlaceChoices))

    def region(self) -> Region:
        return self.read_places().region

    def fault(self) -> tuple[str, InputError] | None:
        """The first file that cannot be read, by its field, and why."""
        for file, read in (("places", self.read_places), ("flows", self.read_flows)):
            try:
                read()
            except InputError as error:
                return "populations" if isinstance(error, PopulationsError) else file, error
        return None


class OwnRegion(RegionFiles):
    model_config = ConfigDict(title="Your own region")

    __hash__ = RegionFiles.__hash__

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        if fault := self.fault():
            raise FieldError(fault[0], str(fault[1])) from fault[1]
        return self


@once(6)
def _layer(file: DataFile, choices: Choices) -> Layer:
    return place_files.open_places(file.read(), file.name, choices)


@once(2)
def _flows_table(file: DataFile, choices: Choices) -> Table:
    return flow_files.open_flows(file.read(), file.name, choices)


_places = once(8)(place_files.read_places)
_flows = once(4)(flow_files.read_flows)
