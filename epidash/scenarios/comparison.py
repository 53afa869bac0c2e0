"""Set the results of pinned scenarios side by side."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from epidash.core.field_tree import nodes_of, range_nodes, sweep_nodes
from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.messages import Message, Text
from epidash.scenarios import loading, sweeps
from epidash.scenarios.composite import Composite, Member, Round
from epidash.scenarios.overlaid_pins import overlay_tables
from epidash.scenarios.overlays.courses import course_of
from epidash.scenarios.pins import Comparison, without_pins
from epidash.scenarios.registry import STUDIES

MOST_SWEEP_CHARTS = 6
RANGES_COMPARED = 3
"""How many of a study's outcomes, the most telling first, have their intervals listed."""


class PinnedScenarios(Composite):
    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self._members = comparison, members_of(comparison)

    def next_round(self, results: Sequence[Result]) -> Round:
        return Round([Member(scenario) for scenario in self._members.values()])

    def combine(self, results: Sequence[Result | None]) -> Result | None:
        if not self._members:
            return without_pins(self._comparison, {})
        begun = {name: x for name, x in zip(self._members, results, strict=True) if x}
        return _side_by_side(self._comparison, begun) if begun else None


def members_of(comparison: Comparison) -> dict[str, Scenario]:
    """The scenarios on show, by the names of their pins."""
    return {x.name: loading.validate(dict(x.scenario)) for x in comparison.pins if x.shown}


def _side_by_side(comparison: Comparison, results: Mapping[str, Result]) -> Result:
    """Every table is long, with a `pin` column. Differences are from the first pin."""
    pieces: dict[str, list[pd.DataFrame]] = {}
    swept = (result.scenario.sweep for result in results.values())
    outcomes = list(dict.fromkeys(key for sweep in swept if sweep for key in sweep.plot))
    for name, result in results.items():
        for key, table in _series(result, outcomes):
            pieces.setdefault(key, []).append(table.assign(pin=name)[["pin", *table]])
    tables = {key: pd.concat(each, ignore_index=True) for key, each in pieces.items()}
    tables |= {"numbers": _numbers(results), "inputs": _inputs(results)}
    summary = {"scenarios": len(results), "differing_inputs": tables["inputs"]["field"].nunique()}
    overlaid, lacks = overlay_tables(comparison, results)
    own = ((name, note) for name, result in results.items() for note in _notes_of(result))
    notes = [Message("note_of_pin", pin=name, note=note) for name, note in (*lacks, *own)]
    if "sweeps" in tables:
        kinds = len(tables["sweeps"].drop_duplicates(["against", "outcome"]))
        if kinds > MOST_SWEEP_CHARTS:
            notes.append(Message("some_sweeps_drawn", shown=MOST_SWEEP_CHARTS, total=kinds))
    if len({_counts_fitted(x) for x in results.values() if "aic" in x.summary}) > 1:
        notes.insert(0, Message("fits_not_alike"))
    return Result(comparison, summary, tables | overlaid, tuple(notes))


def _notes_of(result: Result) -> tuple[Text, ...]:
    if "site_curves" not in result.tables:
        return result.notes
    return (Message("one_site_compared", site=vars(result.scenario)["charted_site"]), *result.notes)


def _counts_fitted(result: Result) -> tuple[object, ...]:
    """AIC compares only fits to the same counts, with the same noise."""
    tables = (x for name, x in result.tables.items() if name == "data" or name.startswith("also_"))
    return vars(result.scenario)["loss"], *(tuple(table["count"]) for table in tables)


def _series(result: Result, outcomes: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """What is always overlaid, under the same names for every study."""
    tables = result.tables
    if "sweep" in tables:
        # A sweep measures every outcome, whichever it plots.
        known = (key for key in outcomes if key in tables["sweep"])
        yield from (("sweeps", _sweep_lines(result, key)) for key in known)
    if "rates" in tables:
        rates = tables["rates"]
        main = (rates["size"] == rates["size"].max()) & (rates["network"] == 0)
        yield "rates", rates[main & (rates["graph"] == tables["degrees"]["graph"][0])]
    if course := course_of(result):
        share = course.infected / course.population
        columns = {"infected": course.infected, "infected_share": share, "place": course.place}
        yield "curves", course.people[["day", "cumulative_infections"]].assign(**columns)
        yield "incidence", course.incidence[["day", "new_infections"]].assign(place=course.place)
    if result.scenario.study == "fit" and "curve" in tables:
        yield "fitted", tables["curve"].filter(["day", "date", "fitted"])
        yield "observed", tables["data"].filter(["day", "date", "observed"])


def _sweep_lines(result: Result, key: str) -> pd.DataFrame:
    sweep, (first, *second), *_ = sweeps.grid(result.scenario)
    table = result.tables["sweep"]
    against = None if sweep.is_map else sweep.against
    lines = [
        [Message("setting", name=axis.symbol or axis.label, value=x) for x in table[axis.name]]
        for axis in second
    ]
    return pd.DataFrame(
        {
            "line": lines[0] if lines else "",
            "against": Message("measure", key=against)
            if against
            else Message("in_a_table", text=first.title),
            "x": table[against or first.name],
            "outcome": Message("measure", key=key),
            "y": table[key],
            "error": table.get(f"{key}_error", float("nan")),
        }
    )


def _measures(result: Result) -> dict[str, Message]:
    scenario = result.scenario
    if scenario.sweep is None:
        keys = STUDIES[scenario.study].measures(scenario.as_draft())
        ends = [f"{key}_{end}" for key in keys[:RANGES_COMPARED] for end in ("2.5", "97.5")]
        keys = ["sought", *keys, *ends]
        return {key: Message("measure", key=key) for key in keys if key in result.summary}
    return {
        f"{key}_{end}": label
        for key in scenario.sweep.plot
        for end, label in (
            ("lowest", Message("lowest_of_measure", key=key)),
            ("highest", Message("highest_of_measure", key=key)),
        )
    }


def _numbers(results: Mapping[str, Result]) -> pd.DataFrame:
    labels = {key: x for result in results.values() for key, x in _measures(result).items()}
    rows = [
        (key, label, name, result.summary.get(key), result.summary.get(f"{key}_error"))
        for key, label in labels.items()
        for name, result in results.items()
    ]
    table = pd.DataFrame(rows, columns=["key", "measure", "pin", "value", "error"])
    table = table.astype({"value": float, "error": float})
    first = table.groupby("key")["value"].transform("first", skipna=False)
    table["difference"] = table["value"] - first
    table["relative_difference"] = table["difference"] / first.abs().where(first != 0)
    return table


def _inputs(results: Mapping[str, Result]) -> pd.DataFrame:
    """A row for each pin and each field in which any two differ."""
    values = {name: _values_of(result.scenario) for name, result in results.items()}
    texts = {name: json.dumps(result.scenario.as_draft()) for name, result in results.items()}
    owners = {field: name for name, own in values.items() for field in own}
    rows = []
    for field, owner in owners.items():
        if any(own.get(field, ...) != values[owner][field] for own in values.values()):
            label = Message("input_label", scenario=texts[owner], field=field)
            rows += [
                (field, label, name, Message("input_value", scenario=text, field=field))
                for name, text in texts.items()
            ]
    return pd.DataFrame(rows, columns=["field", "input", "pin", "value"])


def _values_of(scenario: Scenario) -> dict[str, Any]:
    draft = scenario.as_draft()
    nodes = (*nodes_of(type(scenario), draft), *sweep_nodes(draft), *range_nodes(draft))
    plain = (x for x in nodes if not x.hidden and x.shape not in ("row", "rows", "mapping"))
    return {"study": scenario.study} | {node.name: node.value for node in plain}
