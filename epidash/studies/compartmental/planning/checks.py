"""Refuse the combinations of a model, ages, vaccination and measures that make no sense."""

from collections.abc import Mapping, Sequence

from epidash.core.fields import FieldError
from epidash.errors import excerpt
from epidash.i18n import tr
from epidash.sim.compartments.model import Model
from epidash.sim.planning.vaccination import PROTECTED
from epidash.studies.compartmental.interventions import Intervention
from epidash.studies.compartmental.planning.ages import SEVERITY_PARAMETERS, Ages
from epidash.studies.compartmental.planning.fields import Seasonality


def check_among(path: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise FieldError(
            path,
            tr("Must be one of {names}, not {name}.", names=", ".join(known), name=excerpt(name)),
        )


def check_ages(model: Model, ages: Ages, largest: Mapping[str, float]) -> None:
    """`largest` has the highest value that each of the model's parameters may take."""
    if model.is_fractal:
        raise FieldError("ages", tr("A fractal model has its own groups, which do not mix by age."))
    if ages.severity and not {*SEVERITY_PARAMETERS} <= {*model.parameters}:
        raise FieldError(
            "ages.severity", tr("Applies to the model hospital. Choose that, or clear this.")
        )
    for name, values in ages.parameters.items():
        check_among("ages.parameters", name, model.parameters)
        if max(values) > largest[name]:
            raise FieldError(
                f"ages.parameters.{name}",
                tr("Must each be at most {largest:g}.", largest=largest[name]),
            )


def check_vaccination(model: Model) -> None:
    if PROTECTED in (*model.compartments, *model.parameters):
        message = tr("This model has a V of its own. Rename that, or vaccinate by its transitions.")
        raise FieldError("vaccination", message)
    if model.is_fractal or not model.roles.can_be_infected:
        problem = (
            tr("Does not apply to a model that is fractal.")
            if model.is_fractal
            else tr("Does not apply to a model that has nobody who can be infected.")
        )
        raise FieldError("vaccination", problem)


def check_shares(
    model: Model,
    highest: Mapping[str, float],
    interventions: Sequence[Intervention],
    seasonality: Seasonality | None,
) -> None:
    """No measures that may be on together take a share past 1, from its `highest` value."""
    for name in model.shares:
        share = highest[name]
        if (
            seasonality
            and seasonality.parameter == name
            and (share := share * (1 + seasonality.amplitude)) > 1
        ):
            raise FieldError("seasonality.amplitude", _past_1(name, share))
        own = [(at, x.window) for at, x in enumerate(interventions) if x.parameter == name]
        for day in sorted({edge for _, window in own for edge in (window.start, window.end)}):
            value, last = share, 0
            for at, window in own:
                # One with a ramp or a trigger may be giving none of its effect.
                factor = window.factor if interventions[at].is_plain else max(window.factor, 1)
                if window.start <= day < window.end:
                    value, last = value * factor, at if factor > 1 else last
            if value > 1 + 1e-12:
                raise FieldError(f"interventions.{last}.factor", _past_1(name, value))


def _past_1(name: str, value: float) -> str:
    return tr(
        "This takes {name} to {value:.3g}, and a share cannot pass 1.", name=name, value=value
    )
