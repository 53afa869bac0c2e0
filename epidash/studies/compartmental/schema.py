"""What the studies of any compartment model share: choosing it, its rates and its interventions."""

import datetime
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.scenario import Scenario
from epidash.errors import excerpt
from epidash.i18n import tr
from epidash.inputs.countries import LAYERS
from epidash.sim import Array
from epidash.sim.compartments import expression, starting
from epidash.sim.compartments.builtin import MODELS
from epidash.sim.compartments.model import Model
from epidash.sim.compartments.next_generation import Threshold, threshold_of
from epidash.sim.compartments.schedule import Schedule
from epidash.sim.planning import timing
from epidash.sim.planning import vaccination as doses
from epidash.sim.planning.ages import AgeStructure, UnsplittableError
from epidash.sim.planning.expansion import Expansion, expand
from epidash.studies.compartmental import quantities
from epidash.studies.compartmental.custom_model import CustomModel, partial_model
from epidash.studies.compartmental.interventions import Intervention
from epidash.studies.compartmental.planning import checks
from epidash.studies.compartmental.planning.ages import Ages, Pyramid, layer_parameter
from epidash.studies.compartmental.planning.fields import Seasonality, Vaccination

NEW_PARAMETER = 0.1
MOST_OBSERVED = 2000
"""The points of data that a scenario can carry, to draw over its model."""
USUAL_START, FRACTAL_START = (9990, 10), (900, 1)
"""The susceptible, and the first cases."""
USUAL_VECTORS = 10_000


_ONLY_BY_DATE = tr(
    "Fractal SI goes day by day, so it takes only measures that start and end on a day."
)
_TRIPS_BY_DATE = tr(
    "Trips follow a timetable, so a measure on travel can only start and end on a day."
)


class ModelLabel(NamedTuple):
    name: str
    in_the_form: str


MODEL_LABELS = {
    "sir": ModelLabel("SIR", tr("SIR: immune for good")),
    "si": ModelLabel("SI", tr("SI: no recovery")),
    "sis": ModelLabel("SIS", tr("SIS: no immunity")),
    "sirs": ModelLabel("SIRS", tr("SIRS: immunity wanes")),
    "seir": ModelLabel("SEIR", tr("SEIR: a latent period")),
    "hospital": ModelLabel(tr("Hospital"), tr("Hospital: wards, intensive care, deaths")),
    "vector": ModelLabel(tr("Dengue"), tr("Dengue: people and mosquitoes")),
    "fsir": ModelLabel(tr("Fractal SIR"), tr("Fractal SIR")),
    "fsi": ModelLabel(tr("Fractal SI"), tr("Fractal SI, day by day")),
}


def is_built(model: Any) -> bool:
    return isinstance(model, Mapping | CustomModel)


_EquationNames = Literal["sir", "si", "sis", "sirs", "seir", "hospital", "vector", "fsir"]
_Built = Annotated[CustomModel, Tag("<built>")]
_BY_SHAPE = Discriminator(lambda model: "<built>" if is_built(model) else "<name>")
_LOOKS = Field(
    title="Model",
    description="The stages that a person passes through.",
    json_schema_extra=control(choices={name: x.in_the_form for name, x in MODEL_LABELS.items()}),
)
AnyModel = Annotated[
    Annotated[Literal[_EquationNames, "fsi"], Tag("<name>")] | _Built, _BY_SHAPE, _LOOKS
]
EquationModel = Annotated[Annotated[_EquationNames, Tag("<name>")] | _Built, _BY_SHAPE, _LOOKS]
"""Fractal SI is a recursion by day, which has no rates to add travel to."""
Transmission = Annotated[
    Literal["frequency", "density"],
    Field(
        title="Transmission",
        description="Whether each person meets a fixed number of others, or more in a crowd.",
        json_schema_extra=control(
            choices={"frequency": "Frequency, βSI/N", "density": "Density, βSI"}, advanced=True
        ),
    ),
]


Parameters = Annotated[dict[str, float], Field(default_factory=dict, title="Rates")]


def days_field(default: int | None, longest: int, slider: tuple[int, int], **looks: Any) -> Any:
    return Field(
        default,
        ge=1,
        le=longest,
        title="Time span",
        description="How long the outbreak is followed.",
        json_schema_extra=control(unit="days", slider=slider, log=True, **looks),
    )


def start_date_field(description: str) -> Any:
    return Field(
        None,
        ge=datetime.date(1000, 1, 1),
        le=datetime.date(9000, 1, 1),
        title="Start date",
        description=description,
        json_schema_extra=control(empty="No dates", advanced=True),
    )


def start_by_letter(model: Model, susceptible: float, cases: float) -> Draft:
    usual = {"S": susceptible, "I": cases, "SV": USUAL_VECTORS}
    return {name: usual.get(name, 0) for name in model.compartments}


class ModelScenario(Scenario):
    """A study declares `model`, `parameters`, `interventions` and the planning fields itself.

    It may declare `transmission` too. Without that field, transmission is frequency-dependent.
    """

    usual_beta: ClassVar[Mapping[str, float]] = {"frequency": 0.3, "density": 3e-5}
    usual_gamma: ClassVar[float] = 0.1
    other_intervention_targets: ClassVar[Mapping[str, str]] = {}
    """What an intervention can change besides the model's parameters, with labels."""

    if TYPE_CHECKING:
        model: Any = None
        parameters: dict[str, float]
        interventions: tuple[Intervention, ...] = ()
        ages: Ages | None = None
        vaccination: Vaccination | None = None
        seasonality: Seasonality | None = None
        capacity: dict[str, float] = Field({})

    @classmethod
    def transmission_in(cls, draft: Draft) -> str:
        field = cls.model_fields.get("transmission")
        chosen = draft.get("transmission", field.default) if field else None
        return "density" if chosen == "density" else "frequency"

    @classmethod
    def model_in(cls, draft: Draft) -> Model:
        """The draft's model, as far as it makes sense."""
        model = draft.get("model")
        if isinstance(model, CustomModel):
            return model.build()
        if isinstance(model, dict):
            return partial_model(model)
        return MODELS.get(str(model), MODELS["sir"])(cls.transmission_in(draft))

    @classmethod
    def parameters_in(cls, draft: Draft) -> dict[str, float]:
        """The draft's parameters, with a stand-in for any that it lacks or has wrong."""
        given = as_mapping(draft.get("parameters"))
        usable = {name: x for name, x in given.items() if type(x) in (int, float) and 0 <= x < 1e99}
        return {x: float(usable.get(x, NEW_PARAMETER)) for x in cls.model_in(draft).parameters}

    @classmethod
    def start_with(cls, draft: Draft, susceptible: float, cases: float) -> Draft:
        """The people on day 0. If the model leaves open who starts where, only S and I have any."""
        model, parameters = cls.model_in(draft), cls.parameters_in(draft)
        if (row := starting.fully_susceptible_row(model, parameters)) is None:
            return start_by_letter(model, susceptible, cases)
        shares = np.eye(len(model.compartments))[row]
        people = susceptible * shares + cases * starting.first_case_shares(
            model, parameters, shares
        )
        people[sorted(model.roles.healthy_vectors)] = USUAL_VECTORS
        return dict(zip(model.compartments, map(round, people), strict=True))

    @classmethod
    def usual_start(cls, draft: Draft) -> Draft:
        return cls.start_with(
            draft, *(FRACTAL_START if cls.model_in(draft).is_fractal else USUAL_START)
        )

    @classmethod
    def with_format_1_defaults(cls, draft: Draft) -> Draft:
        """There, a built model's recovered were its R."""
        model, given = cls.model_in(draft), draft.get("model")
        if not isinstance(given, dict):
            return draft
        recovered = model.names(model.roles.recovered)
        if "R" in recovered and len(recovered) > 1:
            draft = draft | {"model": {"recovered": ["R"], **given}}
        return draft

    @classmethod
    def rate_fields(cls, draft: Draft) -> type[Fields]:
        kind, names = cls.transmission_in(draft), cls.model_in(draft).parameters
        if is_built(draft.get("model")):
            rates = ["".join(str(x.rate).split()) for x in cls.model_in(draft).transitions]
            is_shared_out = any("/" in x for x in rates if "beta" in expression.words_in(x))
            is_fractal = any("^q" in x or "**q" in x for x in rates)
            return quantities.own_fields(
                names, "frequency" if is_shared_out else "density", is_fractal
            )
        return quantities.rate_fields(names, kind, cls.usual_beta[kind], cls.usual_gamma)

    @classmethod
    def layers_in(cls, draft: Draft) -> list[str]:
        """The layers of contacts that a measure can change. A model's own names come first."""
        ages, model = draft.get("ages"), cls.model_in(draft)
        has_layers = ages.country if isinstance(ages, Ages) else as_mapping(ages).get("country")
        return [name for name in LAYERS if has_layers and name not in model.parameters]

    @classmethod
    def entries(cls, name: str, draft: Draft) -> type[Fields] | None:
        return cls.rate_fields(draft) if name == "parameters" and "model" in draft else None

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        fixed = not cls.model_in(draft).has_transmission_choice
        return {"transmission"} & cls.model_fields.keys() if fixed else set()

    @model_validator(mode="after")
    def _suit_the_model(self) -> Self:
        names, fields = self.model_in(self.__dict__).parameters, type(self).model_fields
        for name in self.other_intervention_targets.keys() & names:
            raise FieldError(
                "model", tr("Rename the parameter {name}, which this study uses itself.", name=name)
            )
        self._check_planning()
        for name in self.unused(dict(self)) & {"transmission"}:
            if getattr(self, name) != fields[name].default:
                raise FieldError(name, tr("Does not apply to this model. Leave it out."))
        return self

    def _check_planning(self) -> None:
        model, fields = self.model_in(self.__dict__), self.rate_fields(self.__dict__).model_fields
        targets = (*model.parameters, *self.layers_in(self.__dict__))
        if self.ages:
            checks.check_ages(
                model, self.ages, {x: quantities.largest_of(y) for x, y in fields.items()}
            )
        if self.vaccination:
            checks.check_vaccination(model)
        for name in self.capacity:
            checks.check_among("capacity", name, self.definition.compartments)
        if self.seasonality:
            checks.check_among("seasonality.parameter", self.seasonality.parameter, targets)
            if model.is_recursion:
                raise FieldError("seasonality", _ONLY_BY_DATE)
        for index, each in enumerate(self.interventions):
            path = f"interventions.{index}"
            checks.check_among(
                f"{path}.parameter", each.parameter, (*targets, *self.other_intervention_targets)
            )
            if not each.is_plain and (model.is_recursion or each.parameter not in targets):
                message = _ONLY_BY_DATE if model.is_recursion else _TRIPS_BY_DATE
                raise FieldError(f"{path}.{'when' if each.when else 'ramp'}", message)
            if each.when and not (each.when.compartment is None and len(model.infected_rows)):
                name = str(each.when.compartment or "")
                checks.check_among(f"{path}.when.compartment", name, self.definition.compartments)
        highest = self.parameters | {name: max(values) for name, values in self.by_band.items()}
        checks.check_shares(model, highest, self.interventions, self.seasonality)
        try:
            self.expansion  # noqa: B018
        except UnsplittableError as error:
            rate = excerpt(model.transitions[error.transition].rate, 100)
            raise FieldError(
                "ages",
                tr("The rate {rate} cannot be split by age. {error}", rate=rate, error=error),
            ) from None

    @property
    def definition(self) -> Model:
        """The model as it is shown: with any vaccinated, and with all ages together."""
        model = self.model_in(self.__dict__)
        return doses.with_protected(model) if self.vaccination else model

    @property
    def hosts(self) -> float:
        """The people on day 0, among whom doses are shared out."""
        raise NotImplementedError

    @property
    def pyramid(self) -> Pyramid:
        return None

    @property
    def by_band(self) -> dict[str, tuple[float, ...]]:
        return self.ages.by_band(self.pyramid) if self.ages else {}

    @property
    def changed_layers(self) -> list[str]:
        changed = {x.parameter for x in (*self.interventions, self.seasonality) if x}
        return [name for name in self.layers_in(self.__dict__) if name in changed]

    @property
    def age_structure(self) -> AgeStructure | None:
        return self.ages.structure(self.changed_layers, self.pyramid) if self.ages else None

    def _target(self, name: str) -> str:
        return (
            layer_parameter(name) if self.ages and name in self.layers_in(self.__dict__) else name
        )

    @property
    def expansion(self) -> Expansion:
        """What the solvers run."""
        season, each = self.seasonality, list(enumerate(self.interventions))
        return expand(
            self.model_in(self.__dict__),
            self.age_structure,
            self.vaccination is not None,
            tuple((at, self._target(x.parameter), x.ramp > 0) for at, x in each if not x.is_plain),
            season and (self._target(season.parameter), season.period),
        )

    def _measure(self, intervention: Intervention, expansion: Expansion) -> timing.Measure:
        window = intervention.window._replace(parameter=self._target(intervention.parameter))
        if (when := intervention.when) is None:
            return timing.Measure(window, intervention.ramp)
        rows = (
            expansion.rows_of(when.compartment)
            if when.compartment
            else tuple(expansion.model.infected_rows.tolist())
        )
        below = -math.inf if when.below is None else when.below
        return timing.Measure(window, intervention.ramp, (rows, when.above, below))

    @property
    def schedule(self) -> Schedule:
        """For the `expansion`'s model. Its first windows are the interventions', in their order."""
        expansion, season = self.expansion, self.seasonality.season if self.seasonality else None
        timed = timing.schedule_of(
            [self._measure(x, expansion) for x in self.interventions], season
        )
        given = Schedule({})
        if self.vaccination:
            given = doses.schedule_of(
                self.vaccination.campaign, (self.hosts * expansion.shares).tolist()
            )
        layers = (layer_parameter(name) for name in LAYERS if self.ages)
        factors = dict.fromkeys((*self.other_intervention_targets, *self.by_band, *layers), 1.0)
        parameters = {**self.parameters, **factors, **timed.parameters, **given.parameters}
        parameters |= structure.regional_values if (structure := self.age_structure) else {}
        return timed._replace(parameters=parameters, windows=[*timed.windows, *given.windows])

    def threshold_at(self, people: Array, parameters: Mapping[str, float]) -> Threshold:
        """Among these people, with the `schedule`'s parameters before any measure or season."""
        expansion, unforced = self.expansion, {**parameters, timing.AMPLITUDE: 0.0}
        return threshold_of(expansion.model, unforced, expansion.split(people))
