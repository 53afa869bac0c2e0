"""A fit's `fields`, with the checks that need its unknowns worked out."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from epidash.core.fields import FieldError
from epidash.errors import excerpt
from epidash.i18n import tr
from epidash.studies.compartmental.planning.checks import check_among
from epidash.studies.fit.fields import FOR_ONE_OUTBREAK, FitFields
from epidash.studies.fit.problems import problem_of

MOST_BINS = 20_000


class Fit(FitFields):
    study: Literal["fit"] = "fit"

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        fields = dict(self)
        if self.summed and "summed" in self.unused(fields):
            raise FieldError("summed", tr("Only the fractal models, fsi and fsir, come in groups."))
        for name in (x for x in ("groups", "waves") if getattr(self, x) and not self.summed):
            raise FieldError(name, tr("Only a sum of fractal groups has these. Leave it out."))
        if self.summed and self.definition.is_recursion and not self.cumulative:
            raise FieldError(
                "model", tr("Groups of fractal SI give new cases, not the ill. Use fsir.")
            )
        named: list[tuple[str, Any, Mapping[str, Any]]] = [
            *(("free", name, self.estimable(fields)) for name in self.free),
            *(
                (f"constraints.{at}.parameter", x.parameter, self.constrainable(fields))
                for at, x in enumerate(self.constraints)
            ),
            *([("compartment", self.compartment, self.initial)] if self.compartment else []),
        ]
        for path, name, known in named:
            if name not in known:
                raise FieldError(
                    path,
                    tr(
                        "Must be among {names}, not {name}.",
                        names=", ".join(known),
                        name=excerpt(name),
                    ),
                )
        if not (self.compartment or len(self.definition.infected_rows)):
            raise FieldError(
                "compartment", tr("Nothing is marked as infected. Say what is counted.")
            )
        if self.start_date is not None and not self.data.series().first_date:
            raise FieldError("start_date", tr("The data have day numbers, which count from day 0."))
        self.wave_days()
        self._check_plans()
        self._check_observations()
        self._check_size()
        return self

    def _check_plans(self) -> None:
        for at, _ in filter(lambda pair: pair[1].when, enumerate(self.interventions)):
            message = tr("A fit is to the past, so give the days on which the measure was on.")
            raise FieldError(f"interventions.{at}.when", message)
        if self.summed and self.seasonality:
            raise FieldError("seasonality", tr("A sum of groups has no seasons. Leave this out."))
        for name in self.by_band.keys() & {*self.free}:
            raise FieldError(
                "free",
                tr("{name} is given for each age band, so it cannot be estimated.", name=name),
            )
        susceptible = self.definition.names(self.definition.roles.susceptible)
        for name in {*susceptible} & {*self.free} if self.vaccination else ():
            raise FieldError(
                "free", tr("Doses are shared among a known population, so hold {name}.", name=name)
            )

    def _check_observations(self) -> None:
        for name in self.unused(dict(self)) & {*FOR_ONE_OUTBREAK}:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise FieldError(name, tr("Does not apply to this model. Choose one such as sir."))
        if len((bins := self.bins).counts) < 2 and self.hold_back:
            raise FieldError(
                "hold_back", tr("This leaves too few counts to fit. Hold back fewer days.")
            )
        if self.weekdays and ((bins.exposures != 1).any() or len({*bins.weekdays()}) < 7):
            raise FieldError(
                "weekdays", tr("Needs a count for each day of the week, in bins of a day.")
            )
        for index, counts in enumerate(self.also):
            if self.data.kind == "line_list" or not counts.value:
                raise FieldError(f"also.{index}.value", tr("Choose another column of counts."))
            check_among(f"also.{index}.compartment", counts.compartment, list(self.initial))

    def _check_size(self) -> None:
        points = len(self.bins.counts)
        unknowns = len(problem_of(self, (self.groups or 1) if self.summed else 0).unknowns)
        if unknowns == 0:
            raise FieldError("free", tr("Choose something to estimate."))
        if points <= unknowns:
            raise FieldError(
                "bin" if self.bin else "groups" if self.groups else "free",
                tr(
                    "{unknowns} unknowns need more than {points} points. Estimate less, or give "
                    "more.",
                    unknowns=unknowns,
                    points=points,
                ),
            )
        if points > MOST_BINS:
            raise FieldError(
                "bin", tr("This makes over {most_bins:,} bins. Widen them.", most_bins=MOST_BINS)
            )
