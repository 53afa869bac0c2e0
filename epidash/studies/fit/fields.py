"""The fields of the fit study, and the defaults that follow from the data."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from epidash.core.drafts import as_mapping, as_names, as_rows, is_list
from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.errors import InputError
from epidash.formatting import span_of
from epidash.i18n import tr
from epidash.sim.compartments import expression
from epidash.sim.fitting.curves import GROUP_FIELDS
from epidash.sim.fitting.losses import Kind
from epidash.sim.fitting.reporting import REPORTED_SHARE
from epidash.sim.fitting.starting_points import peaks_of
from epidash.studies.compartmental import quantities
from epidash.studies.compartmental.interventions import Intervention, Interventions
from epidash.studies.compartmental.planning.fields import (
    OptionalAges,
    OptionalSeasonality,
    OptionalVaccination,
)
from epidash.studies.compartmental.schema import (
    NEW_PARAMETER,
    AnyModel,
    ModelScenario,
    Parameters,
    Transmission,
    is_built,
)
from epidash.studies.fit.data import Bins, binned, day_number
from epidash.studies.fit.observations import (
    Changes,
    FurtherCounts,
    HoldBack,
    Moment,
    ReportedShare,
    Waves,
    Weekdays,
)
from epidash.studies.tabular.schema import OWN, DataScenario
from epidash.studies.tabular.series import SeriesData

MOST_GROUPS = 20
FEWEST_FOR_WAVES = 500
LOSSES = {
    "least_squares": tr("Least squares"),
    "chi_square": tr("χ², with errors of √n"),
    "poisson": tr("Poisson"),
    "negative_binomial": tr("Negative binomial"),
}
_OF_GROUPS = {
    "size": tr("Size"),
    "kappa": tr("Contact rate κ"),
    "q": tr("Fractal index q"),
    "start": tr("First case t₀"),
    "removal": tr("Removal rate κ*"),
    "background": tr("Background"),
}
FOR_ONE_OUTBREAK = ("changes", "also", "reported_share", "weekdays")
_OPTIONAL = control(optional=True, advanced=True)
_SCHOOL = (762, 1)
"""The susceptible, and the first case."""


def _advanced(default: Any, title: str, help: str = "", **more: Any) -> Any:
    limits = {name: more.pop(name) for name in ("ge", "le") if name in more}
    looks = control(**{"advanced": True, **more})
    return Field(default, title=title, description=help, json_schema_extra=looks, **limits)


class Constraint(Fields):
    model_config = ConfigDict(title="Bound or tie")

    parameter: str = Field("", max_length=40, title="Parameter")
    low: float | None = _advanced(None, tr("At least"), empty=tr("Any"))
    high: float | None = _advanced(None, tr("At most"), empty=tr("Any"))
    equals: str | None = _advanced(
        None, tr("Or equal to"), tr("A number, or arithmetic such as beta / 3."), empty=tr("No tie")
    )

    @field_validator("equals", mode="before")
    @classmethod
    def _is_arithmetic(cls, text: Any) -> Any:
        text = repr(text) if isinstance(text, int | float) else text
        if isinstance(text, str):
            expression.parse(text)
        return text

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.equals and (self.low, self.high) != (None, None):
            raise FieldError("equals", tr("Give bounds or a tie, not both."))
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise FieldError(
                "high", tr("Must be more than the lower bound, {low:g}.", low=self.low)
            )
        return self


class FitFields(DataScenario, ModelScenario):
    data: SeriesData = Field(title="Data")
    model: AnyModel = "sir"
    summed: bool = Field(
        False, title="Sum of groups", description="Each with its own size, κ and first day."
    )
    groups: int | None = Field(
        None,
        ge=1,
        le=MOST_GROUPS,
        title="Groups",
        description="How many outbreaks make up the series.",
        json_schema_extra=control(empty="By AIC"),
    )
    free: tuple[str, ...] = Field(
        (), max_length=100, title="What to estimate", description="The rest is held as set."
    )
    transmission: Transmission = "frequency"
    parameters: Parameters
    initial: dict[str, float] = Field(title="Day 0")
    background: float = Field(
        0,
        ge=0,
        le=1e9,
        title="Background",
        description="Cases from outside every group.",
        json_schema_extra=control(unit="a day"),
    )
    loss: Kind = Field(
        "negative_binomial",
        title="Loss",
        description="The noise that the counts are taken to have.",
        json_schema_extra=control(choices=LOSSES),
    )
    bin: float | None = Field(
        None,
        gt=0,
        le=3650,
        title="Bin width",
        description="7 smooths out a weekly rhythm of reports.",
        json_schema_extra=control(unit="days", empty="Each row"),
    )
    start: Moment = _advanced(
        None,
        tr("Fit from"),
        tr("A date or a day."),
        empty=tr("The first"),
        half=True,
        advanced=False,
    )
    end: Moment = _advanced(
        None, tr("Until"), tr("A date or a day."), empty=tr("The last"), half=True, advanced=False
    )
    changes: Changes = ()
    hold_back: HoldBack = 0
    compare_models: bool = Field(
        False, title="Compare models", description="Fit SIR and the fractal models too."
    )
    start_date: Moment = _advanced(
        None,
        tr("Date of day 0"),
        tr("That of the initial state."),
        empty=tr("Where the window begins"),
    )
    compartment: str | None = _advanced(
        None,
        tr("The data count"),
        tr("Those in this compartment, or entering it."),
        empty=tr("The infected"),
    )
    also: tuple[FurtherCounts, ...] = Field(
        (), max_length=3, title="Further counts", json_schema_extra=control(advanced=True)
    )
    reported_share: ReportedShare = 1
    weekdays: Weekdays = False
    most_groups: int = _advanced(
        10, tr("Most groups"), tr("That AIC may choose."), ge=1, le=MOST_GROUPS
    )
    shared_q: bool = _advanced(True, tr("One q for all groups"), tr("Or each has its own."))
    tie_kappa: bool = _advanced(
        False, tr("Tie κ to size"), tr("As κ₀ · size^−0.833, with κ₀ estimated.")
    )
    waves: Waves = ()
    constraints: tuple[Constraint, ...] = Field(
        (), max_length=100, title="Bounds and ties", json_schema_extra=control(advanced=True)
    )
    interventions: Interventions = Field((), json_schema_extra=control(advanced=True))
    ages: OptionalAges = Field(None, json_schema_extra=_OPTIONAL)
    vaccination: OptionalVaccination = Field(None, json_schema_extra=_OPTIONAL)
    seasonality: OptionalSeasonality = Field(None, json_schema_extra=_OPTIONAL)

    capacity: ClassVar[dict[str, float]] = {}  # type: ignore[misc]

    @property
    def hosts(self) -> float:
        return sum(
            self.initial.get(name, 0) for name in self.definition.names(self.definition.host_rows)
        )

    @classmethod
    def entries(cls, name: str, draft: Draft) -> type[Fields] | None:
        if name == "initial" and "model" in draft:
            return quantities.start_fields(cls.model_in(draft).compartments)
        return super().entries(name, draft)

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        summed, recursion = cls.is_summed(draft), cls.model_in(draft).is_recursion
        needs = {
            "summed": cls.model_in(draft).is_fractal,
            **dict.fromkeys(("groups", "shared_q", "tie_kappa", "background", "waves"), summed),
            "most_groups": summed and draft.get("groups") is None,
            **dict.fromkeys(
                ("compartment", "interventions", "seasonality"), not (summed or recursion)
            ),
            **dict.fromkeys(FOR_ONE_OUTBREAK, not (summed or recursion)),
            **dict.fromkeys(("ages", "vaccination"), not cls.model_in(draft).is_fractal),
        }
        return super().unused(draft) | {name for name, needed in needs.items() if not needed}

    @classmethod
    def estimated(cls, draft: Draft) -> set[str]:
        free = draft["free"] if is_list(draft.get("free")) else ()
        found = {f"{group}{name}" for name in free for group in ("parameters.", "initial.")}
        found |= {name for name in ("background", REPORTED_SHARE) if name in free}
        return found | ({"initial"} if cls.is_summed(draft) else set())

    @classmethod
    def is_summed(cls, draft: Draft) -> bool:
        return cls.model_in(draft).is_fractal and draft.get("summed") is True

    @classmethod
    def estimable(cls, draft: Draft) -> dict[str, str]:
        """What `free` may name, with labels."""
        model = cls.model_in(draft)
        if cls.is_summed(draft):
            counted = as_mapping(draft.get("data")).get("kind") != "prevalence"
            names = (*model.parameters, *(["background"] if counted else []))
            return {name: _OF_GROUPS[name] for name in names}
        fields = cls.rate_fields(draft).model_fields
        factors = range(1, len(as_rows(draft.get("interventions"))) + 1)
        return {
            **{name: quantities.label_of(field) for name, field in fields.items()},
            **{name: tr("{name} on day 0", name=name) for name in model.compartments},
            **{
                f"factor_{number}": tr("Factor of intervention {number}", number=number)
                for number in factors
            },
            **({} if model.is_recursion else {REPORTED_SHARE: tr("Share reported")}),
        }

    @classmethod
    def constrainable(cls, draft: Draft) -> dict[str, str]:
        """What a constraint may name. Without a number, it holds for every group."""
        if not cls.is_summed(draft):
            return cls.estimable(draft)
        count = draft["groups"] if draft.get("groups") in range(MOST_GROUPS + 1) else 0
        own = {
            f"{name}_{number}": tr(
                "Group {number}: {of_groups}", number=number, of_groups=_OF_GROUPS[name].lower()
            )
            for number in range(1, int(count) + 1)
            for name in GROUP_FIELDS
        }
        tied = {"kappa0": "κ₀"} if draft.get("tie_kappa") else {}
        return {x: _OF_GROUPS[x] for x in GROUP_FIELDS} | cls.estimable(draft) | tied | own

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        draft = super().spelled_out(draft)
        if {"model", "summed", "free", "initial", "loss", "bin"} <= draft.keys():
            return draft
        data, plain = cls.data_in(draft), bool({"initial", "free"} & draft.keys())
        read = data.series() if data else None
        counted = read is not None and not read.is_prevalence
        if "model" not in draft:
            waves = not plain and data is not None and _has_waves(data)
            draft["model"] = "fsi" if waves or "groups" in draft else "sir"
        draft.setdefault(
            "summed", cls.model_in(draft).is_fractal and ("groups" in draft or not plain)
        )
        if data and data.source == "boarding-school" and not cls.is_summed(draft):
            draft = {"initial": cls.start_with(draft, *_SCHOOL), **draft}
        long = read is not None and len(read.days) > 150 and draft["summed"]
        usual = {
            "free": cls.usual_free(draft, "initial" not in draft),
            "initial": cls.usual_start(draft),
            "loss": "negative_binomial" if counted else "least_squares",
            "bin": 7 if long else None,
        }
        draft = usual | draft
        if is_built(draft["model"]) and isinstance(draft.get("parameters", {}), Mapping):
            free = [x for x in cls.model_in(draft).parameters if x in as_names(draft["free"])]
            draft["parameters"] = dict.fromkeys(free, NEW_PARAMETER) | dict(
                draft.get("parameters", {})
            )
        return draft

    @classmethod
    def usual_free(cls, draft: Draft, with_start: bool) -> list[str]:
        model = cls.model_in(draft)
        if cls.is_summed(draft):
            return list(cls.estimable(draft))
        rates = model.usually_estimated or model.parameters
        if not (with_start and len(model.infected_rows)):
            return list(rates)
        # The recursion makes its own first case.
        start = cls.start_with(draft, 1000, 0 if model.is_recursion else 1000)
        hosts = model.names(model.roles.susceptible) + model.names(model.infected_rows)
        return [*rates, *([name for name in hosts if start[name]] or hosts)]

    def bins_of(self, data: SeriesData, held_back: bool = False) -> Bins:
        """Those that are fitted, or those that are `held_back`."""
        window = self.start, self.end, self.start_date, self.bin
        last = binned(self.data, *window).lasts[-1] - self.hold_back
        # Further counts may begin later, and must count their days from the same date.
        day_0 = binned(self.data, *window).start_date
        every = binned(data, self.start, self.end, day_0 and day_0.isoformat(), self.bin)
        return every.only((every.lasts > last + 1e-9) == held_back) if self.hold_back else every

    @property
    def bins(self) -> Bins:
        return self.bins_of(self.data)

    def further_bins(self) -> list[Bins]:
        found = []
        for index, counts in enumerate(self.also):
            try:
                found.append(self.bins_of(self.data.model_copy(update={"value": counts.value})))
            except (InputError, FieldError) as error:
                raise FieldError(f"also.{index}.value", str(error)) from error
        return found

    def change_days(self) -> list[float]:
        """Counted from the initial state."""
        return self._days_of("changes")

    def wave_days(self) -> list[float]:
        return self._days_of("waves")

    def _days_of(self, name: str) -> list[float]:
        days, bins = [], self.bins
        for moment in getattr(self, name):
            days.append(day_number(moment, bins.start_date, name))
            if not bins.firsts[0] < days[-1] < bins.lasts[-1] or days[-1] <= max(
                days[:-1], default=-1
            ):
                span = span_of(bins.firsts[0], bins.lasts[-1], bins.start_date)
                raise FieldError(
                    name, tr("Must be in order, and inside the days fitted, {span}.", span=span)
                )
        return days

    def with_changes(self) -> Self:
        """With an intervention of estimated factor for each change, lasting up to the next."""
        if not self.changes:
            return self
        model, days = self.definition, self.change_days()
        rates = (
            x.rate for x, infects in zip(model.transitions, model.infects, strict=True) if infects
        )
        named = [
            x for rate in rates for x in expression.words_in(str(rate)) if x in model.parameters
        ]
        if not named:
            raise FieldError(
                "changes", tr("No infection rate of this model has a parameter to change.")
            )
        name = next((x for x in model.usually_estimated or () if x in named), named[0])
        added = [
            Intervention(parameter=name, factor=1, start=start, end=end)
            for start, end in zip(days, [*days[1:], None], strict=True)
        ]
        free = (f"factor_{len(self.interventions) + at + 1}" for at in range(len(added)))
        return self.changed(
            interventions=(*self.interventions, *added), free=(*self.free, *free), changes=()
        )

    @property
    def cumulative(self) -> bool:
        """Whether the counts are new cases, and so differences of a cumulative curve."""
        return self.data.kind != "prevalence"


def _has_waves(data: SeriesData) -> bool:
    """Several peaks, of more cases than chance would gather. So have the bundled new cases."""
    read = data.series()
    if read.is_prevalence or read.counts.sum() < FEWEST_FOR_WAVES:
        return False
    return len(peaks_of(read.counts / (read.days - read.opens))) > 1 or data.source != OWN
