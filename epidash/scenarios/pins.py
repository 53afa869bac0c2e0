"""Pinned scenarios, to be run and set side by side. `comparison` makes the result."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.form_hooks import FormHooks
from epidash.core.overlay_fields import Overlays
from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.core.study import Study
from epidash.core.task import Done, Plan
from epidash.errors import InputError, excerpt
from epidash.i18n import tr, trc
from epidash.messages import Message
from epidash.scenarios.overlays.named import offered, unknown_curve

MOST_PINS = 50
MOST_SHOWN = 8


class Pin(Fields):
    model_config = ConfigDict(title=trc("a pinned scenario", "Pin"))

    name: str = Field(max_length=60, title="Name")
    shown: bool = Field(True, title="Compare it")
    scenario: Mapping[str, Any] = Field(title="Open this scenario")

    @field_validator("name", mode="before")
    @classmethod
    def _is_one_line(cls, name: Any) -> Any:
        if name is None or (isinstance(name, str) and not name.strip()):
            raise InputError(tr("Give the pin a name."))
        return " ".join(name.split()) if isinstance(name, str) else name


def _example(name: str, *lockdowns: int) -> dict[str, Any]:
    windows = [{"factor": 0.4, "start": day, "end": day + 60} for day in lockdowns]
    scenario = {"study": "population", "days": 250, "interventions": windows}
    return {"name": name, "scenario": scenario}


EXAMPLE_PINS = (
    _example(tr("No lockdown")),
    _example(tr("Lockdown on day {day}", day=15), 15),
    _example(tr("Lockdown on day {day}", day=30), 30),
)


class Comparison(Scenario):
    """It has no tasks of its own: a job runs the pinned scenarios' tasks."""

    study: Literal["compare"] = "compare"
    pins: tuple[Pin, ...] = Field(
        tuple(map(Pin.model_validate, EXAMPLE_PINS)),
        max_length=MOST_PINS,
        title="Pins",
        json_schema_extra=control(hidden=True),
    )
    overlay: Overlays = ()

    @model_validator(mode="after")
    def _can_be_told_apart(self) -> Self:
        for index, pin in enumerate(self.pins):
            earlier = self.pins[:index]
            if any(pin.name == other.name for other in earlier):
                raise FieldError(
                    f"pins.{index}.name",
                    tr("Another pin is called {name}.", name=excerpt(pin.name)),
                )
            if pin.shown and sum(other.shown for other in earlier) >= MOST_SHOWN:
                raise FieldError(
                    f"pins.{index}.shown",
                    tr("Compare at most {most_shown} at a time.", most_shown=MOST_SHOWN),
                )
        if problem := unknown_curve(self.overlay, None):
            raise FieldError(f"overlay.{problem.path}", problem.message)
        return self


class ComparisonForm(FormHooks):
    def choices_for(self, name: str, draft: Draft) -> Mapping[str, str]:
        return offered(draft) if name == "overlay.curve" else {}


def without_pins(comparison: Comparison, done: Done) -> Result:
    return Result(comparison, {"scenarios": 0}, {}, (Message("no_pins"),))


STUDY = Study(
    Comparison, plan=lambda comparison, done: Plan({}), combine=without_pins, form=ComparisonForm()
)
