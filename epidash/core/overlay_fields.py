"""The part of a sweep or a comparison that asks for each run's curve, on one chart."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.i18n import tr

MOST_OVERLAYS = 4
ANY_TABLE = "table"
"""The `curve` whose table and columns the user names."""
_OF_A_TABLE = ("table", "x", "y", "by", "axes")
Axes = Literal["linear", "log_x", "log_y", "log_log"]


def _name(title: str, description: str, half: bool = False) -> Any:
    looks = control(half=half)
    return Field(None, max_length=80, title=title, description=description, json_schema_extra=looks)


class Overlay(Fields):
    model_config = ConfigDict(title="Overlaid curve")

    curve: str | None = Field(
        None, max_length=80, title="Curve", json_schema_extra=control(empty="The main curve")
    )
    table: str | None = _name(
        tr("Table"), tr("Its name in a single run's download, such as curves.")
    )
    x: str | None = _name(tr("Across"), tr("A column."), half=True)
    y: str | None = _name(tr("Up"), tr("A column."), half=True)
    by: tuple[str, ...] = Field(
        (),
        max_length=3,
        title="A line for each",
        description="Columns that tell the table's lines apart, such as place.",
        json_schema_extra=control(empty="One line"),
    )
    axes: Axes = Field(
        "linear",
        title="Axes",
        json_schema_extra=control(
            choices={
                "linear": "Both linear",
                "log_x": "Log across",
                "log_y": "Log up",
                "log_log": "Both log",
            }
        ),
    )

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        return set() if draft.get("curve") == ANY_TABLE else set(_OF_A_TABLE)

    @model_validator(mode="before")
    @classmethod
    def _spell_out(cls, data: Any) -> Any:
        """A name stands for that curve, and a table needs no `curve` beside it."""
        if isinstance(data, str):
            return {"curve": data}
        if not isinstance(data, dict):
            return data
        data = {"curve": ANY_TABLE, **data} if "table" in data else data
        if data.get("curve") != ANY_TABLE:
            # The form keeps what was typed for a table after another curve is chosen.
            return {key: value for key, value in data.items() if key not in _OF_A_TABLE}
        return data | {"by": [data["by"]]} if isinstance(data.get("by"), str) else data

    @model_validator(mode="after")
    def _names_its_columns(self) -> Self:
        if self.curve == ANY_TABLE and not self.table:
            raise FieldError("table", tr("Name one of a single run's tables, such as curves."))
        for name in ("x", "y") if self.curve == ANY_TABLE else ():
            if not getattr(self, name):
                raise FieldError(name, tr("Name one of the table's columns."))
        return self


def _listed(value: Any) -> Any:
    return () if value is None else [value] if isinstance(value, str | dict) else value


Overlays = Annotated[
    tuple[Overlay, ...], BeforeValidator(_listed), Field(max_length=MOST_OVERLAYS, title="Overlay")
]
