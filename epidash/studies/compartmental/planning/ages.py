"""The field `ages`: bands, their people, and who meets whom."""

import itertools
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import ConfigDict, Field, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.files import DataFile
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs import contact_matrices, countries
from epidash.sim import Array
from epidash.sim.planning.ages import AgeStructure

MOST_BANDS = 16
USUAL_COUNTRY = "BRA"
SEVERITIES = {"covid": tr("COVID-19 of 2020"), "influenza": tr("Seasonal influenza")}
SEVERITY_PARAMETERS = ("hospitalised", "critical", "fatal")
_OWN = ("shares", "contacts", "contacts_file")
_ByBand = Annotated[
    tuple[Annotated[float, Field(ge=0, le=1e12)], ...], Field(max_length=MOST_BANDS)
]


Pyramid = tuple[float, ...] | None
"""A region's people in 16 five-year bands, who take the place of the country's."""


class Mixing(NamedTuple):
    """A row of each layer makes the contacts. One's own matrix is a layer with no name."""

    shares: Array
    layers: dict[str | None, Array]

    @property
    def contacts(self) -> Array:
        return np.sum(list(self.layers.values()), axis=0)


class Ages(Fields):
    model_config = ConfigDict(title="Age groups")

    country: str | None = Field(
        None,
        title="Country",
        description="Its people by age are measured, and its contacts modelled.",
        json_schema_extra=control(empty="Your own numbers"),
    )
    bands: tuple[Annotated[int, Field(ge=0, le=120)], ...] = Field(
        (0, 20, 60),
        min_length=1,
        max_length=MOST_BANDS,
        title="Bands",
        description="The lowest age of each.",
        json_schema_extra=control(unit="years"),
    )
    shares: _ByBand | None = Field(
        None, title="People", description="Each band's share of the people, or their number."
    )
    contacts: Annotated[tuple[_ByBand, ...], Field(max_length=MOST_BANDS)] | None = Field(
        None,
        title="Contacts",
        description="A row for each band: how many of each band one of its people meets.",
        json_schema_extra=control(unit="a day", empty="such as 11 5; 2 9"),
    )
    contacts_file: DataFile | None = Field(
        None,
        title="Or a file of contacts",
        description="That square, labelled or not. A column “population” gives the people.",
        json_schema_extra=control(empty="None"),
    )
    severity: Literal["covid", "influenza"] | None = Field(
        None,
        title="Severity by age",
        description="Published shares who need a ward, need intensive care and die.",
        json_schema_extra=control(choices=SEVERITIES, empty="The same at every age"),
    )
    susceptibility: _ByBand | None = Field(
        None,
        title="Susceptibility",
        description="Each band's chance of infection from a contact, relative to the others'.",
        json_schema_extra=control(empty="All alike"),
    )
    parameters: dict[str, _ByBand] = Field(
        default_factory=dict,
        title="Varies by age",
        description="Parameters with a value for each band, in place of the common one.",
    )

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        return {*_OWN} if draft.get("country") else set()

    @field_validator("country")
    @classmethod
    def _is_known(cls, country: str | None) -> str | None:
        return None if country is None else countries.code_of(country)

    @field_validator("contacts", mode="before")
    @classmethod
    def _may_be_typed(cls, contacts: Any) -> Any:
        return contact_matrices.typed_matrix(contacts) if isinstance(contacts, str) else contacts

    @field_validator("bands")
    @classmethod
    def _rise(cls, bands: tuple[int, ...]) -> tuple[int, ...]:
        if any(later <= age for age, later in itertools.pairwise(bands)):
            raise InputError(tr("Must rise from one band to the next, as in 0, 20, 60."))
        return bands

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if self.country:
            self._check_country()
        count, mixing = len(self.bands), self.mixing
        lists = {"shares": mixing.shares, "susceptibility": self.susceptibility}
        for path, values in (
            lists | {f"parameters.{x}": y for x, y in self.parameters.items()}
        ).items():
            if values is not None and len(values) != count:
                raise FieldError(
                    path,
                    tr(
                        "Must have {count} values, one for each band, not {other_count}.",
                        count=count,
                        other_count=len(values),
                    ),
                )
        if not self.structure(()).spectral_radius > 1e-12:
            path = "susceptibility" if self.susceptibility else "contacts"
            raise FieldError(path, tr("With these numbers, no chain of infections could go on."))
        return self

    def _check_country(self) -> None:
        for name in (x for x in _OWN if getattr(self, x) is not None):
            raise FieldError(name, tr("Give a country or your own numbers, not both."))
        if self.bands[0] or any(
            x % countries.BAND_YEARS or x > countries.LAST_BAND for x in self.bands
        ):
            raise FieldError(
                "bands", tr("For a country, these start at 0, and are fives up to 75.")
            )

    @property
    def mixing(self) -> Mixing:
        return self.mixing_among(None)

    def mixing_among(self, pyramid: Pyramid) -> Mixing:
        return _mixing(self, pyramid)

    def by_band(self, pyramid: Pyramid = None) -> dict[str, tuple[float, ...]]:
        """Every parameter that varies. One's own values come before those of the `severity`."""
        return _severity(self.severity, self.country, self.bands, pyramid) | self.parameters

    def structure(self, changed_layers: Sequence[str], pyramid: Pyramid = None) -> AgeStructure:
        """Only the layers that some measure changes are kept apart, since each costs time."""
        return _structure(self, tuple(changed_layers), pyramid)

    def by_place(self, changed_layers: Sequence[str], pyramids: Array) -> tuple[Array, list[Array]]:
        """Each place's shares, and its contacts in each of the `structure`'s layers."""
        people, contacts = countries.in_bands(str(self.country), self.bands, pyramids)
        layers = dict(zip(countries.LAYERS, contacts.swapaxes(0, 1), strict=True))
        return people / people.sum(axis=1)[:, None], [*_merged(layers, changed_layers).values()]


@lru_cache(maxsize=64)
def _severity(
    disease: str | None, country: str | None, bands: tuple[int, ...], pyramid: Pyramid
) -> dict[str, tuple[float, ...]]:
    """Without a country, every year of age in a band counts alike."""
    if disease is None:
        return {}
    people = countries.people_by_year(country, pyramid) if country else np.ones(countries.OLDEST)
    shares = countries.severity(disease, bands, people).T.tolist()
    return dict(zip(SEVERITY_PARAMETERS, map(tuple, shares), strict=True))


def layer_parameter(layer: str) -> str:
    return f"@{layer}"


def _merged(layers: Mapping[Any, Array], changed: Sequence[str]) -> dict[str | None, Array]:
    kept: dict[str | None, Array] = {}
    for name, matrix in layers.items():
        parameter = layer_parameter(name) if name and name in changed else None
        kept[parameter] = kept.get(parameter, 0) + matrix
    return kept


@lru_cache(maxsize=64)
def _structure(ages: Ages, changed: tuple[str, ...], pyramid: Pyramid) -> AgeStructure:
    shares, layers = ages.mixing_among(pyramid)
    kept = _merged(layers, changed)
    return AgeStructure(
        tuple(shares.tolist()),
        tuple((name, tuple(map(tuple, matrix.tolist()))) for name, matrix in kept.items()),
        ages.susceptibility or (1.0,) * len(shares),
        tuple(ages.by_band(pyramid).items()),
    )


@lru_cache(maxsize=64)
def _mixing(ages: Ages, pyramid: Pyramid) -> Mixing:
    if ages.country:
        people, layers = countries.in_bands(ages.country, ages.bands, pyramid)
        return Mixing(people / people.sum(), dict(zip(countries.LAYERS, layers, strict=True)))
    path, rows, given = "contacts", ages.contacts, ages.shares
    if ages.contacts_file:
        path, (rows, in_file) = "contacts_file", _read(ages.contacts_file, ages.contacts)
        given = given or in_file
    if rows is None:
        raise FieldError("country", tr("Choose a country, or give your own shares and contacts."))
    count = len(ages.bands)
    if {len(rows), *map(len, rows)} != {count}:
        raise FieldError(
            path,
            tr(
                "Must have {count} rows of {count} numbers, since there are {count} bands.",
                count=count,
            ),
        )
    if not 0 <= np.min(rows) <= np.max(rows) <= 1e12:
        raise FieldError(path, tr("A number of contacts cannot be negative."))
    return Mixing(_as_shares(given), {None: np.array(rows, float)})


def _read(file: DataFile, typed: Any) -> tuple[Any, Any]:
    if typed is not None:
        raise FieldError("contacts", tr("Give these or a file, not both."))
    try:
        return contact_matrices.read_contacts(file.read(), file.name)
    except InputError as error:
        raise FieldError("contacts_file", str(error)) from error


def _as_shares(given: Sequence[float] | None) -> Array:
    people = np.array(given or [], float)
    if not len(people) or people.min() <= 0:
        raise FieldError("shares", tr("Give each band a share of the people that is above 0."))
    if people.min() < 1 and not any(abs(people.sum() / whole - 1) < 0.011 for whole in (1, 100)):
        raise FieldError(
            "shares",
            tr("These add up to {people:.4g}. Shares must add up to 1.", people=people.sum()),
        )
    return people / people.sum()
