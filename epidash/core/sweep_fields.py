"""The part of any scenario that asks for a sweep."""

from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import ConfigDict, Field, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.overlay_fields import Overlays
from epidash.i18n import tr, trc
from epidash.sim.compartments import expression

MOST_AXES = 2
MOST_VALUES = 201
MOST_POINTS = 51 * 51
MOST_PLOTS = 3
MOST_TIES = 6
MOST_OVERLAID = 64
"""The points of a sweep that overlays their curves."""
_PRINTED_SIGNS = str.maketrans("·×−", "**-")
_RANGE = ("start", "stop", "points")


def _end(title: str) -> Any:
    return Field(None, ge=-1e16, le=1e16, title=title, json_schema_extra=control(half=True))


class Axis(Fields):
    model_config = ConfigDict(title="Varied input")

    field: str = Field(title="Input")
    scale: Literal["linear", "log", "list"] = Field(
        "linear",
        title="Values",
        json_schema_extra=control(
            choices={"linear": "Evenly spaced", "log": "Log spaced", "list": "A list"}
        ),
    )
    start: float | None = _end(tr("From"))
    stop: float | None = _end(trc("the end of a range", "To"))
    points: int = Field(
        9, ge=2, le=MOST_VALUES, title="Points", json_schema_extra=control(slider=(2, 41))
    )
    values: tuple[float, ...] | None = Field(
        None,
        max_length=MOST_VALUES,
        title="List",
        description="Such as 0, 0.1, 0.4.",
        json_schema_extra=control(empty="No list"),
    )

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        return set(_RANGE) if draft.get("scale") == "list" else {"values"}

    @model_validator(mode="after")
    def _has_values(self) -> Self:
        if self.scale == "list":
            if not self.values:
                raise FieldError("values", tr("Enter at least one value."))
            return self
        for name in ("start", "stop"):
            if (end := getattr(self, name)) is None:
                raise FieldError(name, tr("Enter a number, or give a list of values."))
            if self.scale == "log" and end <= 0:
                raise FieldError(
                    name, tr("Must be more than 0 for log spacing. A list can hold 0.")
                )
        if self.start == self.stop:
            raise FieldError("stop", tr("Must differ from the start."))
        return self

    def spaced(self, whole: bool) -> list[float]:
        """The distinct values, rising. A range is rounded for a field of `whole` numbers.

        >>> Axis(field="days", scale="log", start=1, stop=4, points=5).spaced(whole=True)
        [1, 2, 3, 4]
        """
        if self.scale == "list" or self.start is None or self.stop is None:
            return sorted({int(x) if whole and x.is_integer() else x for x in self.values or ()})
        space = np.geomspace if self.scale == "log" else np.linspace
        values = space(self.start, self.stop, self.points).tolist()
        # So that 0.30000000000000004 is the 0.3 that someone might type, and shares its tasks.
        return sorted({round(x) if whole else float(f"{x:.12g}") for x in values})


class Tie(Fields):
    """An input that follows the varied ones."""

    model_config = ConfigDict(title="Tied input")

    field: str | None = Field(None, title="Input", json_schema_extra=control(empty="Choose one"))
    formula: str | None = Field(
        None, title="Equals", description="Arithmetic on other inputs, such as 0.017 * S^-0.833."
    )

    @field_validator("formula", mode="before")
    @classmethod
    def _is_arithmetic(cls, text: Any) -> Any:
        text = repr(text) if type(text) in (int, float) else text
        if isinstance(text, str):
            expression.parse(text := text.translate(_PRINTED_SIGNS))
        return text

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.field:
            raise FieldError("field", tr("Choose the input that the formula sets."))
        if not self.formula:
            raise FieldError("formula", tr("Enter a formula, such as 2 * gamma."))
        return self


class Sweep(Fields):
    vary: tuple[Axis, ...] = Field(max_length=MOST_AXES, title="Vary")
    tie: tuple[Tie, ...] = Field((), max_length=MOST_TIES, title="Tie")
    plot: tuple[str, ...] = Field(
        max_length=MOST_PLOTS, title="Outcomes", description="Each gets a chart."
    )
    style: Literal["lines", "heat_map"] = Field(
        "lines",
        title="Show as",
        json_schema_extra=control(choices={"lines": "Lines", "heat_map": "Heat map"}),
    )
    against: str | None = Field(
        None,
        title="Against",
        description="What the horizontal axis shows.",
        json_schema_extra=control(empty="The first varied input"),
    )
    overlay: Overlays = ()

    @field_validator("tie", mode="before")
    @classmethod
    def _ties_may_be_a_mapping(cls, ties: Any) -> Any:
        """One tie may stand for a list of them, and so may formulas by the names of inputs."""
        if not isinstance(ties, dict):
            return () if ties is None else ties
        return [ties] if "field" in ties else [{"field": x, "formula": y} for x, y in ties.items()]

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        if not isinstance(draft.get("vary"), list | tuple) or len(draft["vary"]) < MOST_AXES:
            return {"style"}
        return {"against"} if draft.get("style") == "heat_map" else set()

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.vary:
            raise FieldError("vary", tr("Add an input to vary, or turn the sweep off."))
        if not (self.plot or self.overlay):
            raise FieldError("plot", tr("Choose at least one outcome."))
        if len({axis.field for axis in self.vary}) < len(self.vary):
            raise FieldError("vary.1.field", tr("Must differ from the first varied input."))
        return self

    @property
    def is_map(self) -> bool:
        return self.style == "heat_map" and len(self.vary) == MOST_AXES


class Preset(NamedTuple):
    """A sweep, with the other fields that suit it."""

    label: str
    fields: Draft


def preset(
    label: str,
    vary: list[Draft],
    plot: list[str],
    style: str = "lines",
    against: str | None = None,
    **fields: Any,
) -> Preset:
    sweep = {"vary": vary, "plot": plot, "style": style, "against": against}
    return Preset(label, {**fields, "sweep": sweep})


def linear(field: str, start: float, stop: float, points: int) -> Draft:
    return {"field": field, "scale": "linear", "start": start, "stop": stop, "points": points}


def log(field: str, start: float, stop: float, points: int) -> Draft:
    return linear(field, start, stop, points) | {"scale": "log"}


def listed(field: str, *values: float) -> Draft:
    return {"field": field, "scale": "list", "values": list(values)}
