"""A field says everything about itself once: its label, unit, bounds, help and control."""

from collections.abc import Mapping
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from epidash.i18n import tr

Draft = dict[str, Any]
"""A scenario as JSON values, not yet validated."""


def control(
    *,
    symbol: str = "",
    short_name: str = "",
    long_name: str = "",
    unit: str = "",
    slider: tuple[float, float] | None = None,
    log: bool = False,
    empty: str = "",
    choices: Mapping[str, str] | None = None,
    half: bool = False,
    advanced: bool = False,
    hidden: bool = False,
    optional: bool = False,
) -> dict[str, Any]:
    """How a field appears in the form, for `json_schema_extra`.

    `slider` is the useful range, which may be narrower than the bounds. `empty` says what no value
    means, and `choices` labels the values of a `Literal`. Two `half` fields share a line.
    `short_name` stands before “= 3” where there is no symbol and the title would read badly.
    `long_name` is for a chart's axis, where the title would not do alone. `{row}` in it stands for
    the number of the field's row. An `optional` group or mapping is one “Add” away.
    """
    return {
        "symbol": symbol,
        "short_name": short_name,
        "long_name": long_name,
        "unit": unit,
        "slider": slider,
        "log": log,
        "empty": empty,
        "choices": dict(choices or {}),
        "half": half,
        "advanced": advanced,
        "hidden": hidden,
        "optional": optional,
    }


class FieldError(ValueError):
    """Lets a check across several fields put its message on the one at `path`."""

    def __init__(self, path: str, message: str) -> None:
        super().__init__(message)
        self.path = path


class Fields(BaseModel):
    """A frozen group of fields that refuses unknown names."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True
    )

    @classmethod
    def entries(cls, name: str, draft: Draft) -> "type[Fields] | None":
        """The fields inside the mapping `name`, where other fields decide what they are."""
        return None

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        """The fields that the others make pointless. The form hides them, at their defaults."""
        return set()

    @field_validator("*", mode="before")
    @classmethod
    def _check_shape(cls, value: Any, info: ValidationInfo) -> Any:
        name = str(info.field_name)
        if (entries := cls.entries(name, info.data)) is not None:
            return entries.model_validate(value).model_dump()
        annotation = cls.model_fields[name].annotation
        if isinstance(value, Mapping):
            plain = dict in map(get_origin, (annotation, *get_args(annotation)))
            items = list(value.values()) if plain else []
        else:
            items = list(value) if isinstance(value, list | tuple) else [value]
        # pydantic would read true as 1.
        if annotation is not bool and any(isinstance(item, bool) for item in items):
            raise ValueError(tr("True or false is not a value for this field."))
        return value
