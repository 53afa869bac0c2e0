"""A scenario says everything about a run. Each study's schema is a subclass."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.range_fields import Seek, Uncertainty
from epidash.core.sweep_fields import Sweep
from epidash.i18n import tr

FORMAT_VERSION = 2
LARGEST_SEED = 2**53 - 1
"""Browsers round larger whole numbers."""
SINGLE_RUN: Draft = {"sweep": None, "uncertainty": None, "seek": None}
"""Turns off the fields that make a scenario into many runs."""


class Scenario(Fields):
    """Everything about a run. A study is a subclass, with its own fields."""

    version: Literal[1, 2] = Field(2, json_schema_extra=control(hidden=True))
    study: str
    seed: int = Field(1, ge=0, le=LARGEST_SEED, json_schema_extra=control(hidden=True))

    sweep: Sweep | None = Field(
        None,
        title="Sweep",
        description="Run many times, varying one or two inputs, and plot the outcome.",
    )
    uncertainty: Uncertainty | None = Field(
        None,
        title="Ranges",
        description="Draw inputs from ranges, to give curves bands and numbers intervals.",
    )
    seek: Seek | None = Field(
        None,
        title="Ask backwards",
        description="Find the value of an input at which an outcome meets a target.",
    )

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        """The draft with any shorthand replaced by the fields that it stands for."""
        return draft

    @classmethod
    def with_format_1_defaults(cls, draft: Draft) -> Draft:
        """A `version: 1` draft, with that format's default in each field whose default has changed.

        The draft may still hold shorthand, and anything invalid.
        """
        return draft

    @classmethod
    def in_full(cls, draft: Draft) -> Draft:
        """The draft with no shorthand left, and meaning what it did in its own format."""
        is_format_1 = draft.get("version") == 1
        return cls.spelled_out(cls.with_format_1_defaults(draft) if is_format_1 else draft)

    @classmethod
    def estimated(cls, draft: Draft) -> set[str]:
        """Dotted names of the fields whose values the run finds itself, with all inside them."""
        return set()

    @model_validator(mode="before")
    @classmethod
    def _spell_out(cls, data: Any) -> Any:
        return cls.in_full(dict(data)) if isinstance(data, Mapping) else data

    @model_validator(mode="after")
    def _asks_one_question(self) -> Self:
        if self.sweep and self.seek:
            raise FieldError(
                "seek", tr("A scenario cannot both sweep and seek. Remove one of them.")
            )
        return self

    def as_single_run(self) -> Self:
        return self.changed(**SINGLE_RUN)

    def changed(self, **changes: Any) -> Self:
        """A copy with these fields at their defaults (`...`) or at the values given, unchecked."""
        fields = type(self).model_fields
        update = {name: fields[name].default if x is ... else x for name, x in changes.items()}
        return self.model_copy(update=update)

    def as_draft(self) -> Draft:
        """JSON values, with every default spelled out."""
        return self.model_dump(mode="json")


def seed_field(description: str) -> Any:
    """The `seed` of a study that draws random numbers, shown in its form."""
    return Field(
        1,
        ge=0,
        le=LARGEST_SEED,
        title="Random seed",
        description=description,
        json_schema_extra=control(advanced=True),
    )
