"""The curves that can be overlaid by name, and how any other is cut from a table."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epidash.core.drafts import as_mapping, as_rows
from epidash.core.fields import Draft
from epidash.core.measures import Measure, measure
from epidash.core.overlay_fields import ANY_TABLE, Axes, Overlay
from epidash.core.result import Result
from epidash.errors import Problem, excerpt
from epidash.i18n import tr
from epidash.messages import Message, Text
from epidash.scenarios.overlays.courses import Course, course_of
from epidash.studies.compartmental.schema import ModelScenario

MOST_LINES = 50
"""Of one run."""
COMPARTMENT = "compartment."
"""Before a compartment's name, it names that compartment's curve."""
_TIME, _RATE, _DEGREE = (
    tr("Time (days)"),
    tr("Infection rate λ (per infectious period)"),
    tr("Degree k (edges)"),
)
_WITH_COMPARTMENTS = ("population", "agents", "sites", "mobility", "outbreak")


class Line(NamedTuple):
    """`name` tells a run's lines apart, and is empty if it has only one."""

    name: Text
    x: Any
    y: Any


class Lacking(Exception):
    """A result does not have the curve that was asked for."""

    def __init__(self, reason: Message) -> None:
        self.reason = reason


class Curve(NamedTuple):
    """`x` and `y` are the axes' titles. `lines` gives none for a result without the curve."""

    label: str
    x: str
    y: str
    lines: Callable[[Result], list[Line]]
    studies: Sequence[str] = _WITH_COMPARTMENTS
    axes: Axes = "linear"
    is_marked: bool = False


def _of_course(pick: Callable[[Course], tuple[Any, Any]]) -> Callable[[Result], list[Line]]:
    def lines(result: Result) -> list[Line]:
        course = course_of(result)
        return [Line(course.place, *pick(course))] if course else []

    return lines


def _of_people(column: str, result: Result) -> list[Line]:
    course = course_of(result)
    if course is None or column not in course.people:
        return []
    return [Line(course.place, course.people["day"], course.people[column])]


def _split(table: pd.DataFrame, x: str, y: str, by: Sequence[str] = ()) -> list[Line]:
    """A line for each value of the columns `by`, named after those that have several."""
    if not (telling := [name for name in by if table[name].nunique() > 1]):
        return [Line("", table[x], table[y])] if len(table) else []
    groups = table.groupby(telling, sort=False, observed=True)
    if groups.ngroups > MOST_LINES:
        raise Lacking(Message("too_many_lines", count=groups.ngroups, most=MOST_LINES))
    return [
        Line(Message("line_of", columns=telling, values=values), rows[x], rows[y])
        for values, rows in groups
    ]


def _of_table(name: str, x: str, y: str, *by: str) -> Callable[[Result], list[Line]]:
    def lines(result: Result) -> list[Line]:
        table = result.tables.get(name)
        return [] if table is None or y not in table else _split(table, x, y, by)

    return lines


def _of_each_place(result: Result) -> list[Line]:
    """The first thing that its curves show."""
    if (table := result.tables.get("each_place")) is None:
        return []
    if (count := table["place"].nunique()) > MOST_LINES:
        raise Lacking(Message("too_many_lines", count=count, most=MOST_LINES))
    column = vars(result.scenario)["place_curves"].show[0]
    return [
        Line(x if isinstance(x, str) else Message("site_number", site=x), rows["day"], rows[column])
        for x, rows in table.groupby("place", observed=True)
    ]


def _against_rate(column: str, result: Result) -> list[Line]:
    if (rates := result.tables.get("rates")) is None:
        return []
    first = rates[rates["network"] == 0].sort_values(["size", "rate"], kind="stable")
    return _split(first, "rate", column, ("graph", "size"))


def binned_degrees(table: pd.DataFrame) -> tuple[Any, Any]:
    """P(k) in bins that widen with k, since a hub is alone at its degree. Both graphs share it."""
    rows = table[(table["graph"] == table["graph"].iloc[0]) & (table["degree"] > 0)]
    edges = np.unique(np.geomspace(rows["degree"].min(), rows["degree"].max() + 1, 26).round())
    counts = np.histogram(rows["degree"], edges, weights=rows["vertices"])[0]
    middles, shares = np.sqrt(edges[:-1] * (edges[1:] - 1)), counts / np.diff(edges) / counts.sum()
    return middles[counts > 0], shares[counts > 0]


def _degrees(result: Result) -> list[Line]:
    is_graph = result.scenario.study == "multigraph"
    return [Line("", *binned_degrees(result.tables["degrees"]))] if is_graph else []


def _on_graphs(
    label: str, x: str, y: str, lines: Callable[[Result], list[Line]], axes: Axes = "linear"
) -> Curve:
    return Curve(label, x, y, lines, ("multigraph",), axes, is_marked=True)


CURVES = {
    "infected": Curve(
        tr("People infected"),
        _TIME,
        tr("People"),
        _of_course(lambda x: (x.people["day"], x.infected)),
    ),
    "incidence": Curve(
        tr("New infections each day"),
        _TIME,
        tr("New infections per day"),
        _of_course(lambda x: (x.incidence["day"], x.incidence["new_infections"])),
    ),
    "cumulative_infections": Curve(
        tr("Infections so far"), _TIME, tr("People"), partial(_of_people, "cumulative_infections")
    ),
    "phase_plane": Curve(
        tr("The phase plane"),
        tr("Susceptible (people)"),
        tr("Infected (people)"),
        _of_course(lambda x: (x.susceptible, x.infected)),
    ),
    "each_place": Curve(
        tr("Each place or site"), _TIME, tr("People"), _of_each_place, ("sites", "mobility")
    ),
    "susceptibility": _on_graphs(
        tr("Fluctuations χ(λ)"),
        _RATE,
        tr("Susceptibility χ"),
        partial(_against_rate, "susceptibility"),
    ),
    "density": _on_graphs(
        tr("Density ρ(λ)"),
        _RATE,
        tr("Density ρ (share infected)"),
        partial(_against_rate, "density"),
    ),
    "degrees": _on_graphs(tr("The degrees P(k)"), _DEGREE, "P(k)", _degrees, "log_log"),
    "neighbour_degrees": _on_graphs(
        tr("The neighbours' degrees"),
        _DEGREE,
        tr("Mean neighbour's degree"),
        _of_table("degrees", "degree", "neighbour_degree", "graph"),
        "log_log",
    ),
    "multiplicity": _on_graphs(
        tr("Parallel edges"),
        _DEGREE,
        tr("Edges to each neighbour"),
        _of_table("degrees", "degree", "multiplicity", "graph"),
        "log_log",
    ),
    "fitted": Curve(
        tr("The fitted curve"),
        _TIME,
        tr("Fitted counts"),
        _of_table("curve", "day", "fitted"),
        ("fit",),
    ),
    "rt": Curve("Rₜ", _TIME, "Rₜ", _of_table("rt", "day", "rt"), ("rt",)),
}


def _compartment(name: str) -> Curve:
    return Curve(tr("People in {name}", name=name), _TIME, tr("People"), partial(_of_people, name))


def _compartments_in(draft: Draft) -> Sequence[str]:
    if draft.get("study") == "outbreak":
        return "SEIR" if draft.get("model") == "seir" else "SIR"
    return ModelScenario.model_in(draft).compartments


def offered(draft: Draft) -> dict[str, str]:
    """The labels of the curves that a draft has, or that its pins have, the main one first."""
    pinned = [as_mapping(pin.get("scenario")) for pin in as_rows(draft.get("pins"))]
    labels: dict[str, str] = {}
    for each in pinned or [draft]:
        labels |= {name: x.label for name, x in CURVES.items() if each.get("study") in x.studies}
        if each.get("study") in _WITH_COMPARTMENTS:
            names = _compartments_in(each)
            labels |= {COMPARTMENT + name: _compartment(name).label for name in names}
    return labels | {ANY_TABLE: tr("From any table")}


def unknown_curve(overlays: Sequence[Overlay], draft: Draft | None) -> Problem | None:
    """The first curve that the draft does not have or, with no draft, that no scenario could."""
    for index, name in enumerate(overlay.curve for overlay in overlays):
        known = list(offered(draft)) if draft else [*CURVES, f"{COMPARTMENT}NAME", ANY_TABLE]
        is_compartment = draft is None and str(name).startswith(COMPARTMENT)
        if not (name in known or is_compartment or (name is None and len(known) > 1)):
            message = tr(
                "Must be one of {names}, not {name}.",
                names=", ".join(known),
                name=excerpt(name or ""),
            )
            return Problem(f"{index}.curve", message)
    return None


def named(overlay: Overlay, study: str) -> Overlay:
    """With the name of the study's main curve, if it has none."""
    main = next((name for name, x in CURVES.items() if study in x.studies), "infected")
    return overlay if overlay.curve else Overlay(curve=main)


def curve_of(overlay: Overlay) -> Curve:
    """The overlay has been `named`."""
    if overlay.curve == ANY_TABLE:
        x, y = str(overlay.x), str(overlay.y)
        label = tr("{y} against {x}", y=_title_of(y, False), x=_title_of(x, False))
        return Curve(label, _title_of(x), _title_of(y), partial(_any, overlay), axes=overlay.axes)
    name = str(overlay.curve)
    return CURVES.get(name) or _compartment(name.removeprefix(COMPARTMENT))


def _title_of(column: str, with_unit: bool = True) -> str:
    """A column that is named as a summary value is has that value's title."""
    usual = {"day": Measure(tr("Time"), tr("days")), "size": Measure(tr("Size N"), tr("vertices"))}
    usual["site"] = Measure(tr("Site"))
    known = usual.get(column) or measure(column)
    if column == "rate" or known.label == column.replace("_", " "):
        return column
    return str(known) if with_unit else known.label


def _any(overlay: Overlay, result: Result) -> list[Line]:
    if (table := result.tables.get(str(overlay.table))) is None:
        raise Lacking(Message("no_such_table", name=overlay.table, known=list(result.tables)))
    numbers = [str(name) for name in table.select_dtypes("number")]
    wanted = [(overlay.x, numbers), (overlay.y, numbers), *((x, list(table)) for x in overlay.by)]
    for name, known in wanted:
        if name not in known:
            raise Lacking(Message("no_such_column", table=overlay.table, name=name, known=known))
    return _split(table, str(overlay.x), str(overlay.y), overlay.by)


def lines_of(curve: Curve, result: Result) -> list[Line]:
    """Raises `Lacking` if there are none."""
    if not (lines := curve.lines(result)):
        raise Lacking(Message("no_such_curve", curve=curve.label))
    return [Line(name, np.asarray(x, float), np.asarray(y, float)) for name, x, y in lines]
