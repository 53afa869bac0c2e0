"""The serial interval: a disease's published one, a mean and a deviation, or a table."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.i18n import tr
from epidash.inputs.text import fold
from epidash.sim import Array
from epidash.sim.renewal.serial_intervals import mean_of, shifted_gamma

OWN, TABLE = "own", "table"


class Published(NamedTuple):
    """`views/rt/sentences.py` has each one's source."""

    label: str
    mean: float
    sd: float


DISEASES = {
    "covid": Published(tr("COVID-19 of 2020"), 4.7, 2.9),
    "dengue": Published(tr("Dengue"), 16, 6),
    "ebola": Published(tr("Ebola"), 15.3, 9.3),
    "influenza": Published(tr("Influenza"), 2.6, 1.5),
    "measles": Published(tr("Measles"), 14.9, 3.9),
    "sars": Published(tr("SARS of 2003"), 8.4, 3.8),
    "smallpox": Published(tr("Smallpox"), 22.4, 6.1),
    "zika": Published(tr("Zika"), 20, 7.4),
}
_LABELS = {
    **{name: disease.label for name, disease in DISEASES.items()},
    OWN: tr("Your own mean and deviation"),
    TABLE: tr("Your own weights by day"),
}
_WORDS = {
    "covid": "covid|coronavirus|ncov|sars.?cov.?2",
    "dengue": "dengue|denv",
    "ebola": "ebola|evd",
    "influenza": "influenza|flu|gripe|h1n1|h3n2",
    "measles": "measles|sarampo|sarampion",
    "sars": "sars(?!.?cov.?2)",
    "smallpox": "smallpox",
    "zika": "zika|zikv",
}


def disease_named_in(data: Draft) -> str | None:
    """The one disease, if any, that the count's heading names, or else the file's name.

    >>> disease_named_in({"value": "casos", "file": {"name": "Dengue_SP_2024.csv"}})
    'dengue'
    """
    for text in (data.get("value"), as_mapping(data.get("file")).get("name")):
        plain = fold(text[:300]) if isinstance(text, str) else ""
        named = [x for x, y in _WORDS.items() if re.search(f"(?<![a-z])({y})(?![a-z])", plain)]
        if len(named) == 1:
            return named[0]
    return None


class SerialInterval(Fields):
    disease: Literal[
        "covid", "dengue", "ebola", "influenza", "measles", "sars", "smallpox", "zika", "own",
        "table",
    ] = Field(
        "covid",
        title="Serial interval",
        description="The time from one case to the next. It differs by disease.",
        json_schema_extra=control(choices=_LABELS),
    )  # fmt: skip
    mean: float | None = Field(
        None,
        gt=1,
        le=100,
        title="Mean",
        description="Of the serial interval.",
        json_schema_extra=control(
            unit="days", slider=(1.5, 25), half=True, long_name="Mean serial interval"
        ),
    )
    sd: float | None = Field(
        None,
        ge=0.01,
        le=100,
        title="Deviation",
        description="Its standard deviation.",
        json_schema_extra=control(
            unit="days", slider=(0.5, 12), half=True, long_name="Deviation of the serial interval"
        ),
    )
    weights: tuple[Annotated[float, Field(ge=0, le=1e9)], ...] | None = Field(
        None,
        max_length=366,
        title="Weights by day",
        description="For days 0, 1, 2 and so on. They are scaled to add up to 1.",
    )

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        return {"mean", "sd"} if draft.get("disease") == TABLE else {"weights"}

    @classmethod
    def spelled_out(cls, given: Any) -> Any:
        """A name or a list will do. A disease whose figures are changed is the user's own."""
        if isinstance(given, str | list | tuple):
            given = {"disease" if isinstance(given, str) else "weights": given}
        if not isinstance(given, Mapping):
            return given
        usual = TABLE if given.get("weights") else OWN if {"mean", "sd"} & {*given} else "covid"
        fields = {"disease": usual, **given}
        if known := DISEASES.get(str(fields["disease"])):
            fields = {"mean": known.mean, "sd": known.sd, **fields}
            fields |= {"disease": OWN} if (fields["mean"], fields["sd"]) != known[1:] else {}
        return fields

    @model_validator(mode="before")
    @classmethod
    def _spell_out(cls, given: Any) -> Any:
        return cls.spelled_out(given)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name in self.unused(dict(self)):
            if getattr(self, name):
                raise FieldError(name, tr("Give a mean and a deviation, or weights, but not both."))
        if self.disease != TABLE:
            for name in (x for x in ("mean", "sd") if getattr(self, x) is None):
                raise FieldError(
                    name, tr("Give both the mean and the deviation, or choose a disease.")
                )
            if mean_of(self.daily_weights()) < 0.9999 * (self.mean or 0):
                raise FieldError("sd", tr("This is too wide for so short a mean."))
        elif not any(self.weights or ()):
            raise FieldError("weights", tr("Give a weight for each day, such as 0 0.2 0.5 0.3."))
        elif self.weights and self.weights[0]:
            raise FieldError(
                "weights",
                tr(
                    "The first weight is day 0's, and must be 0: a case cannot lead to another on "
                    "the same day. If yours begin on day 1, put a 0 before them."
                ),
            )
        return self

    def daily_weights(self) -> Array:
        if self.mean and self.sd:
            return shifted_gamma(self.mean, self.sd)
        weights = np.trim_zeros(np.array(self.weights), "b")
        return weights / weights.sum()
