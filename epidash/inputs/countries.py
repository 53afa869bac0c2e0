"""The bundled countries' people and contacts by age, and the severity of two diseases by age."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epidash.errors import InputError, excerpt
from epidash.i18n import country_name, tr
from epidash.inputs.tables import key
from epidash.paths import bundled

LAYERS = ("home", "work", "school", "other")
BAND_YEARS, LAST_BAND = 5, 75
OLDEST = 85
"""Ages are counted up to this. All from 80 on are spread over its last five years."""


@cache
def _tables() -> dict[str, NDArray[Any]]:
    with np.load(bundled("data") / "countries.npz") as tables:
        return dict(tables)


@cache
def names() -> dict[str, str]:
    """By ISO 3166 alpha-3 code, in the order of the names."""
    pairs = zip(_tables()["codes"].tolist(), _tables()["names"].tolist(), strict=True)
    return {code: country_name(code, name) for code, name in sorted(pairs, key=lambda x: key(x[1]))}


def code_of(country: str) -> str:
    """From a code or a name, whatever its case or accents."""
    wanted = key(country)
    exact = [code for code, name in names().items() if wanted in (key(code), key(name))]
    found = exact or [code for code, name in names().items() if key(name).startswith(wanted + " ")]
    if len(found) != 1:
        raise InputError(
            tr(
                "{country} is not one of the {count} countries with a contact matrix. Give a name "
                "or a code such as BRA, or your own shares and contacts.",
                country=excerpt(country),
                count=len(names()),
            )
        )
    return found[0]


def _row(table: str, code: str) -> NDArray[Any]:
    return _tables()[table][_tables()["codes"].tolist().index(code)].astype(float)


def people_by_year(code: str, pyramid: Sequence[float] | None = None) -> NDArray[Any]:
    """The country's people, or those of a `pyramid` of 16 bands, whose last is split as theirs."""
    people = _row("people", code)
    if pyramid is not None:
        oldest = people[len(pyramid) - 1 :]
        people = np.append(pyramid[:-1], pyramid[-1] * oldest / oldest.sum())
    return np.repeat(people / BAND_YEARS, BAND_YEARS)


def in_bands(
    code: str, bands: Sequence[int], pyramids: ArrayLike | None = None
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The people in bands that start at these ages, and their contacts: layers × bands × bands.

    The meetings between two ages are made reciprocal before they are added up. `pyramids` of 16
    bands replace the country's people. If there is one for each place, places are the first axis.
    """
    if pyramids is None:
        pyramids = np.add.reduceat(people_by_year(code), np.arange(0, LAST_BAND + 1, BAND_YEARS))
    fine, starts = np.asarray(pyramids, float), np.array(bands) // BAND_YEARS
    to_bands = np.add.reduceat(_row("contacts", code), starts, -1)
    meetings = np.add.reduceat(fine[..., None, :, None] * to_bands, starts, -2)
    people = np.add.reduceat(fine, starts, -1)
    return people, (meetings + meetings.swapaxes(-1, -2)) / 2 / people[..., None, :, None]


@cache
def _severity_by_year(disease: str) -> NDArray[Any]:
    table = pd.read_csv(bundled("data") / "severity.csv", index_col=[0, 1]).loc[disease]
    return table.reindex(range(OLDEST), method="ffill").to_numpy()


def severity(disease: str, bands: Sequence[int], people: NDArray[Any]) -> NDArray[Any]:
    """Bands × the shares of infections that reach a ward, of those intensive care, of those death.

    `people` has a weight for each year of age.
    """
    ends = zip(bands, [*bands[1:], OLDEST], strict=True)
    spans = [slice(min(start, OLDEST - 1), max(end, start + 1)) for start, end in ends]
    means = [np.average(_severity_by_year(disease)[x], 0, people[x]) for x in spans]
    return means / np.column_stack([np.ones(len(bands)), np.array(means)[:, :-1]])
