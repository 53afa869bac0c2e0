"""Turn a fit's fields into its unknowns, its ties and the curves that they shape."""

import re
from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from epidash.core.fields import FieldError
from epidash.errors import excerpt
from epidash.i18n import tr
from epidash.sim.compartments import expression
from epidash.sim.fitting.curves import CompartmentCurves, Curves, GroupCurves, RecursionCurves
from epidash.sim.fitting.optimiser import OtherSeries, Problem, Unknown
from epidash.sim.fitting.reporting import REPORTED_SHARE, WEEKDAYS, Reporting
from epidash.sim.fitting.starting_points import KAPPA_EXPONENT, wave_of
from epidash.sim.planning.timing import factor_name
from epidash.studies.compartmental.quantities import FASTEST_RATE, MOST_PEOPLE, largest_of
from epidash.studies.compartmental.schema import is_built
from epidash.studies.fit.data import Bins
from epidash.studies.fit.fields import FitFields

SMALLEST = 1e-12
_GROUP = re.compile(r"(size|kappa|q|start)_(\d+)")


def problem_of(fit: FitFields, groups: int = 0) -> Problem:
    """Of the model as it stands, or of a sum of that many `groups`."""
    curves: Curves
    fit = fit.with_changes()
    if groups:
        curves = GroupCurves(groups, not fit.definition.is_recursion, fit.cumulative)
        fixed = {"removal": 0.0, **fit.parameters, "background": fit.background * fit.cumulative}
        fixed |= {x: fixed[kind_of(x)] for x in curves.names if kind_of(x) in ("kappa", "q")}
        unknowns = {x.name: x for x in _of_groups(fit, groups)}
        texts = dict(_usual_ties(fit, groups))
    else:
        curves = RecursionCurves() if fit.definition.is_recursion else _curves(fit, fit.compartment)
        values = (
            *fit.initial.values(),
            *fit.parameters.values(),
            *(x.factor for x in fit.interventions),
        )
        fixed = dict(zip(curves.names, (*values, fit.reported_share, *[1.0] * 7), strict=False))
        unknowns = {x: _of_model(fit, x, fixed[x]) for x in curves.names if x in fit.free}
        unknowns |= {x.name: x for x in _of_weekdays(fit.bins)} if fit.weekdays else {}
        texts = {}

    for index, (target, low, high, equals) in enumerate(
        (x.parameter, x.low, x.high, x.equals) for x in fit.constraints
    ):
        path = f"constraints.{index}"
        names = [x for x in curves.names if target in (x, kind_of(x) if groups else x)]
        for name in names if equals else ():
            # One q for all is tied once, and a group that a smaller fit lacks ties nothing.
            text = _for_group(str(equals), name) if groups else str(equals)
            later = [
                _GROUP.fullmatch(x) for x in expression.words_in(text) if x not in curves.names
            ]
            if not (groups and later and all(later)):
                texts[name] = text
        if not equals and (low, high) != (None, None):
            if not any(x in unknowns for x in names) and not (groups and not names):
                raise FieldError(
                    f"{path}.parameter", tr("Is not estimated, so a bound does nothing.")
                )
            unknowns |= {x: _bounded(unknowns[x], low, high, path) for x in names if x in unknowns}

    bins, ties = fit.bins, _programs(fit, texts, curves)
    free = [unknown for name, unknown in unknowns.items() if name not in ties]
    if groups and all(f"q_{x + 1}" in ties and texts[f"q_{x + 1}"] != "q" for x in range(groups)):
        free = [unknown for unknown in free if unknown.name != "q"]
    further = fit.further_bins()
    others = [
        OtherSeries(_curves(fit, x.compartment), y.times, y.matrix)
        for x, y in zip(fit.also, further, strict=True)
    ]
    counts, reporting = (
        np.concatenate([x.counts for x in (bins, *further)]),
        reporting_of(fit, bins),
    )
    return Problem(
        curves, fixed, free, ties, bins.times, bins.matrix, counts, fit.loss, reporting, others
    )


def _curves(fit: FitFields, compartment: str | None) -> CompartmentCurves:
    factors = [None if x.is_plain else factor_name(at) for at, x in enumerate(fit.interventions)]
    solved = fit.expansion, fit.schedule, factors, fit.by_band
    return CompartmentCurves(fit.model_in(dict(fit)), fit.cumulative, compartment, *solved)


def reporting_of(fit: FitFields, bins: Bins) -> Reporting | None:
    if fit.summed or fit.definition.is_recursion:
        return None
    return Reporting(bins.weekdays() if fit.weekdays else None)


def busiest_weekday(bins: Bins) -> int:
    return int(np.bincount(bins.weekdays(), bins.counts, 7).argmax())


def _of_weekdays(bins: Bins) -> Iterator[Unknown]:
    """Each against the busiest, since some may have no reports at all."""
    totals = np.bincount(bins.weekdays(), bins.counts, 7)
    for day in (day for day in range(7) if day != busiest_weekday(bins)):
        share = totals[day] / totals.max()
        yield Unknown(WEEKDAYS[day], 0, 10, (share, share + 0.01), scale=0.5)


def kind_of(name: str) -> str:
    """
    >>> kind_of("kappa_12"), kind_of("kappa0")
    ('kappa', 'kappa0')
    """
    return found[1] if (found := _GROUP.fullmatch(name)) else name


def _for_group(text: str, name: str) -> str:
    """In a group's own tie, `size` is its own size."""
    number = found[2] if (found := _GROUP.fullmatch(name)) else "1"
    return re.sub(r"\b(size|kappa|start|q)\b", rf"\1_{number}", text)


def _usual_ties(fit: FitFields, groups: int) -> Iterator[tuple[str, str]]:
    for number in range(1, groups + 1):
        if fit.shared_q:
            yield f"q_{number}", "q"
        if fit.tie_kappa:
            yield f"kappa_{number}", f"kappa0 * size_{number} ^ {KAPPA_EXPONENT}"


def _programs(
    fit: FitFields, texts: Mapping[str, str], curves: Curves
) -> dict[str, expression.Program]:
    """In an order in which each tie comes after those that it reads."""
    reads = {
        name: set(expression.words_in(x)) - {*expression.FUNCTIONS} for name, x in texts.items()
    }
    path = f"constraints.{max((at for at, x in enumerate(fit.constraints) if x.equals), default=0)}"
    for name in sorted(set().union(*reads.values()) - {*curves.names}):
        at = next(at for at, x in enumerate(fit.constraints) if name in (x.equals or ""))
        names = ", ".join(fit.constrainable(dict(fit)))
        raise FieldError(
            f"constraints.{at}.equals",
            tr("{name} is not one of {names}.", name=excerpt(name), names=names),
        )
    try:
        order = [name for name in TopologicalSorter(reads).static_order() if name in reads]
    except CycleError:
        raise FieldError(f"{path}.equals", tr("These ties depend on themselves.")) from None
    return {name: expression.translate([texts[name]], list(curves.names)) for name in order}


def _bounded(unknown: Unknown, low: float | None, high: float | None, path: str) -> Unknown:
    widest = (-np.inf, np.inf) if kind_of(unknown.name) == "start" else unknown[1:3]
    new_low = unknown.low if low is None else max(low, widest[0])
    new_high = unknown.high if high is None else min(high, widest[1])
    if new_high - new_low <= 1e-6 * abs(new_high):
        raise FieldError(
            f"{path}.{'low' if high is None else 'high'}",
            tr(
                "This leaves no room. It can be from {low:g} to {high:g}.",
                low=unknown.low,
                high=unknown.high,
            ),
        )
    first, last = np.clip(unknown.typical, new_low, new_high)
    if first == last:
        first, last = max(new_low, first / 30), min(new_high, last * 30)
    given = (unknown.given[0] or low is not None, unknown.given[1] or high is not None)
    return Unknown(unknown.name, new_low, new_high, (first, last), unknown.scale, given)


def transmission_parameters(fit: FitFields) -> list[str]:
    """The parameters that set how fast people are infected, then any others."""
    model = fit.definition
    rates = [x.rate for x, infects in zip(model.transitions, model.infects, strict=True) if infects]
    words = [word for rate in rates for word in expression.words_in(str(rate))]
    return [*(word for word in words if word in model.parameters), *model.parameters]


def _of_model(fit: FitFields, name: str, given: float) -> Unknown:
    """With the range in which such a value usually lies, for data like these."""
    bins, model = fit.bins, fit.definition
    width = wave_of(bins.middles, bins.counts).width
    people = bins.counts.sum() if fit.cumulative else bins.rates.max()
    people /= min(0.3, fit.reported_share) if REPORTED_SHARE in fit.free else fit.reported_share
    if name == REPORTED_SHARE:
        return Unknown(name, 1e-6, 1, (0.01, 1), given=(False, True))
    if name in model.compartments:
        first = max(float(bins.rates[:3].mean()), 0.5) / fit.reported_share
        typical = (first / 30, first * 5) if name in model.infected else (1.1 * people, 8 * people)
        return Unknown(name, 1e-6, MOST_PEOPLE, typical)
    if name not in model.parameters:
        return Unknown(name, 0, 1000, (0.1, 1.2), scale=1.0)
    highest = largest_of(fit.rate_fields(dict(fit)).model_fields[name])
    if name == "q" and model.is_fractal:
        return Unknown(name, 0.01, 1, (0.3, 1), scale=0.25)
    if name == next(x for x in transmission_parameters(fit) if x in fit.free):
        crowd = max(8 * people, sum(fit.initial.values()))
        typical = (0.1 / width / crowd, max(100 / width, 10 * given))
    elif highest == FASTEST_RATE or (is_built(fit.model) and given < 1):
        typical = (0.02 / width if name == "waning" else 0.3 / width, 12 / width)
    else:
        typical = ((given or 1) / 10, (given or 1) * 10)
    return Unknown(name, 1e-20, highest, typical)


def _of_groups(fit: FitFields, groups: int) -> Iterator[Unknown]:
    bins, anywhere = fit.bins, (1.0, 1.0)
    span = float(bins.lasts[-1] - bins.firsts[0])
    days = (bins.firsts[0] - span, bins.lasts[-1])
    for number in range(1, groups + 1):
        yield Unknown(f"size_{number}", 2, min(20 * bins.counts.sum(), MOST_PEOPLE), anywhere)
        if "kappa" in fit.free and not fit.tie_kappa:
            yield Unknown(f"kappa_{number}", SMALLEST, FASTEST_RATE, anywhere)
        if "q" in fit.free and not fit.shared_q:
            yield Unknown(f"q_{number}", 0.01, 1, anywhere, scale=0.25)
        yield Unknown(f"start_{number}", *days, days, scale=span / (4 + 2 * groups))
    if fit.tie_kappa:
        yield Unknown("kappa0", SMALLEST, FASTEST_RATE, anywhere)
    if "q" in fit.free and fit.shared_q:
        yield Unknown("q", 0.01, 1, anywhere, scale=0.25)
    if "removal" in fit.free:
        yield Unknown("removal", 1e-6, FASTEST_RATE, anywhere)
    if "background" in fit.free:
        yield Unknown("background", 0, min(bins.rates.max(), 1e9), anywhere, bins.rates.mean() / 4)
