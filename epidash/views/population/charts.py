"""Charts of one population."""

from dataclasses import replace
from functools import partial
from typing import cast

import pandas as pd

from epidash.core.result import Result
from epidash.i18n import tr
from epidash.sim.compartments.model import Model
from epidash.studies.population.schema import Population
from epidash.views.shared.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    Chart,
    Spec,
    figure,
    guide,
    table_named,
    thinned,
)
from epidash.views.shared.curves import (
    FINAL_SIZES,
    INCIDENCE,
    against_time,
    compartment_curves,
    curve,
    has_infections,
    intervention_bands,
    observed,
)

_METHODS = {
    "euler": ("Euler", "#d9a400"),
    "rk2": ("RK2", "#56b4e9"),
    "rk4": ("RK4", ACCENT),
    "rkf45": ("RKF45", "#cc79a7"),
}


def _model(result: Result) -> Model:
    return cast(Population, result.scenario).definition


def _herd_immunity(result: Result, axis: str) -> list[dict[str, object]]:
    """Infections peak as the susceptible cross this line."""
    scenario, immune = cast(Population, result.scenario), result.summary["herd_immunity"]
    if not immune or scenario.groups or len(scenario.definition.roles.can_be_infected) != 1:
        return []
    size = scenario.mixing_size
    return [
        guide(axis, (1 - immune) * size, tr("Susceptibles left at herd immunity"), MUTED, "dot")
    ]


def curves(table: pd.DataFrame, result: Result) -> Spec:
    guides = intervention_bands(result)
    if "infected_run_2" not in table:
        guides += _herd_immunity(result, "y")
    if level := result.summary.get("endemic_infected"):
        guides.append(guide("y", level, tr("Endemic level"), INFECTED, "dot"))
    data = observed(result, "prevalence")
    return compartment_curves(table, guides, _model(result), data)


def effective_number(table: pd.DataFrame, result: Result) -> Spec:
    shapes = [*intervention_bands(result), guide("y", 1, tr("Growth stops"), MUTED, "dot")]
    return against_time([curve(thinned(table), "Rt", "Rₜ", ACCENT)], table, "Rₜ", shapes)


def phase_plane(table: pd.DataFrame, result: Result) -> Spec:
    model, rows = _model(result), thinned(table)
    ill = [model.compartments[row] for row in model.infected_rows]
    trace = curve(rows, "day", tr("Trajectory"), INFECTED) | {
        "x": rows[model.names(model.susceptible_rows)].to_numpy().sum(axis=1),
        "y": rows[ill].to_numpy().sum(axis=1),
        "customdata": rows["day"].to_numpy("float32"),
        "hovertemplate": tr("Day %{customdata:.0f}: %{x:,.0f} and %{y:,.0f}<extra></extra>"),
    }
    start = {
        "x": trace["x"][:1],
        "y": trace["y"][:1],
        "mode": "markers",
        "name": tr("Day 0"),
        "hoverinfo": "name",
        "marker": {"color": INFECTED, "size": 9},
    }
    x, y = (
        {"title": title, "rangemode": "tozero"}
        for title in (tr("Susceptible (people)"), tr("Infected (people)"))
    )
    return figure([trace, start], x, y, shapes=_herd_immunity(result, "x"), hovermode="closest")


def errors_against(column: str, title: str, table: pd.DataFrame, result: Result) -> Spec:
    traces = []
    for method, (label, colour) in _METHODS.items():
        rows, order = table[table["method"] == method], result.summary[f"order_{method}"]
        traces.append(
            {
                "x": rows[column].to_numpy(),
                "y": rows["error"].to_numpy(),
                "mode": "lines+markers",
                "name": label
                if order is None
                else tr("{label}, order {order:.1f}", label=label, order=order),
                "line": {"color": colour},
            }
        )
    x, y = (
        {"title": title, "type": "log", "dtick": "D2"},
        {"title": tr("Largest error (share of N)")},
    )
    return figure(traces, x, y, hovermode="closest")


def _has_threshold(result: Result) -> bool:
    return "Rt" in result.tables["curves"]


def _comparison(column: str, title: str, axis: str) -> Chart:
    draw = partial(errors_against, column, axis)
    return Chart(
        f"error-{column}",
        title,
        table_named("methods"),
        draw,
        log=True,
        applies=lambda x: "methods" in x.tables,
    )


CHARTS = (
    Chart(
        "curves",
        tr("The course of the epidemic"),
        table_named("curves"),
        curves,
        by_day=True,
        wide=True,
    ),
    _comparison("step", tr("Error against step"), tr("Step (days)")),
    _comparison("evaluations", tr("Error against cost"), tr("Evaluations of the equations")),
    replace(INCIDENCE, applies=has_infections),
    FINAL_SIZES,
    Chart(
        "rt",
        tr("Cases from each case"),
        table_named("curves"),
        effective_number,
        log=None,
        by_day=True,
        applies=_has_threshold,
    ),
    Chart(
        "phase-plane",
        tr("The phase plane"),
        table_named("curves"),
        phase_plane,
        log=None,
        applies=lambda result: has_infections(result) and "peak_incidence" not in result.summary,
    ),
)
