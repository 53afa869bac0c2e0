"""The summary, tables and animation of thresholds on graphs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from epidash.core.animation import GraphAnimation
from epidash.core.result import Result, summarise
from epidash.core.task import Done
from epidash.messages import Message
from epidash.sim.fitting import power_laws
from epidash.studies.multigraph import growth
from epidash.studies.multigraph.measures import (
    COUNTS,
    scaled_quantities,
    summary_keys,
)
from epidash.studies.multigraph.runs import SIDES, AnimatedRun, Localisation
from epidash.studies.multigraph.schema import Multigraph
from epidash.studies.multigraph.search import ThresholdSearch
from epidash.studies.multigraph.tasks import searches_of
from epidash.studies.multigraph.theories import theories_by_size, theories_table
from epidash.studies.networks.layout import caption_of

NOISY = 0.1
"""The relative error in χ, or the share of noise in the counts, that earns a warning."""
LABELS = ["size", "graph", "network"]
_AT_THE_PEAK = ["threshold", "critical_density"]
_WITHOUT_ERRORS = ("vertices", "components", "vertices_measured")


def combine(scenario: Multigraph, done: Done) -> Result:
    searches = [search for search in searches_of(scenario, done) if search.facts is not None]
    rows = [
        search.labels() | search.values(with_error=scenario.replicates == 1) for search in searches
    ]
    networks = pd.DataFrame(rows)
    networks = networks.astype({name: float for name in networks if name not in LABELS})
    firsts = [search for search in searches if search.draw.number == 0]
    largest = [
        search for search in firsts if search.labels()["size"] == firsts[-1].labels()["size"]
    ]
    tables = {
        "rates": pd.concat([search.rates_table() for search in searches], ignore_index=True),
        "networks": networks.drop(columns=["time", "too_short"]),
        "degrees": _degrees_table(largest),
    }
    peakless = [search for search in searches if search.is_settled and not search.threshold]
    means = _means(tables["networks"], peakless)
    values = _summary(scenario, means[means["size"] == networks["size"].max()])
    tables["theories"] = theories_table(scenario, means[means["size"] == networks["size"].max()])
    if scenario.sizes:
        # A size at which some network has no peak is left out whole.
        whole = means.loc[means["threshold"].notna(), ["size", "graph"]]
        settled = networks[[search.is_settled for search in searches]].merge(whole)
        tables["scaling"], tables["exponents"] = means, _exponents(scenario, settled)
        tables["theories_by_size"] = theories_by_size(scenario, means)
        for _, graph, name, exponent, error, _ in tables["exponents"].itertuples():
            key = f"exponent_{name}{_suffix(scenario, graph)}"
            values |= {key: exponent, f"{key}_error": error}
    if chances := [_vertices_table(x, out) for x in largest for out in x.output_of(Localisation)]:
        tables["vertices"] = pd.concat(chances, ignore_index=True)
    if grown := (main := largest[0]).output_of(growth.Growth):
        tables["growth"] = growth.table_of(
            main.rates_of(growth.Growth), grown, main.measured_vertices
        )
        values["growth_exponent"] = growth.exponent_of(tables["growth"])
    animation = _animation(scenario, searches[0], tables)
    notes = (*_peak_notes(scenario, searches, peakless), *_notes(scenario, searches, networks))
    no_peak = _why_no_peak(scenario, peakless)
    return Result(scenario, summarise(values, _reasons(values, no_peak)), tables, notes, animation)


def _suffix(scenario: Multigraph, graph: str) -> str:
    return "_simple" if graph == "simple" and scenario.graph == "both" else ""


def _summary(scenario: Multigraph, means: pd.DataFrame) -> dict[str, Any]:
    """The largest size's means. An error that does not exist is left out."""
    keys = [key for key in summary_keys(scenario.as_draft()) if not key.startswith("exponent")]
    values: dict[str, Any] = dict.fromkeys(keys)
    for row in means.to_dict("records"):
        suffix = _suffix(scenario, row["graph"])
        for key in (key for key in row if key + suffix in keys):
            whole = key in COUNTS and row[key] % 1 == 0
            values[key + suffix] = int(row[key]) if whole else row[key]
            if np.isfinite(error := row.get(f"{key}_error", np.nan)) and key not in _WITHOUT_ERRORS:
                values[f"{key}{suffix}_error"] = error
    return values


def _why_no_peak(scenario: Multigraph, peakless: list[ThresholdSearch]) -> Message:
    if peakless and scenario.replicates > 1:
        return Message("some_have_no_peak")
    is_noise = any(search.is_lost_in_noise for search in peakless)
    return Message("peak_lost_in_noise") if is_noise else Message("no_peak")


def _peak_notes(
    scenario: Multigraph, searches: list[ThresholdSearch], peakless: list[ThresholdSearch]
) -> list[Message]:
    notes = []
    if peakless and len(searches) > 1 and (not scenario.rates or len(scenario.rates) > 2):
        is_noise = all(search.is_lost_in_noise for search in peakless)
        cure = (
            Message("average_longer") if is_noise or not scenario.rates else Message("widen_rates")
        )
        notes.append(
            Message("networks_without_peak", count=len(peakless), total=len(searches), cure=cure)
        )
    if split := [search for search in searches if search.whole.components > 1]:
        worst = min(split, key=lambda x: x.measured_vertices / x.whole.vertices)
        counts = {"measured": worst.measured_vertices, **worst.whole._asdict()}
        notes.append(Message("in_pieces", count=len(searches), split=len(split), **counts))
    return notes


def _reasons(values: dict[str, Any], no_peak: Message) -> dict[str, Message]:
    reasons = dict.fromkeys(values, Message("not_computed_yet"))
    for key in values:
        stem = key.removesuffix("_simple")
        if stem in _AT_THE_PEAK:
            reasons[key] = no_peak
        elif stem == "second_threshold":
            reasons[key] = Message("no_second_peak")
        elif stem.startswith("exponent"):
            reasons[key] = Message("needs_two_sizes")
        elif stem == "growth_exponent":
            reasons[key] = Message("no_growth_to_fit")
        elif "_p" in stem:
            reasons[key] = Message("theory_has_no_threshold")
    return {key: reason for key, reason in reasons.items() if not key.endswith("_error")}


def _exponents(scenario: Multigraph, networks: pd.DataFrame) -> pd.DataFrame:
    """Each network is a point of the fit, so the error reflects the scatter between them."""
    rows = []
    for graph in scenario.graphs:
        own = networks[(networks["graph"] == graph) & networks["threshold"].notna()]
        for name in scaled_quantities(scenario.localisation):
            column = "critical_density" if name == "density" else name
            rows.append(
                (graph, name, *power_laws.fit(own["size"].to_numpy(), own[column].to_numpy()))
            )
    return pd.DataFrame(rows, columns=["graph", "quantity", *power_laws.PowerLaw._fields])


def _animation(
    scenario: Multigraph, search: ThresholdSearch, tables: dict[str, pd.DataFrame]
) -> GraphAnimation | None:
    """The animation, if it is ready. Its densities go into the `tables`."""
    if not (runs := search.output_of(AnimatedRun)):
        return None
    first, size = runs[0], search.measured_vertices
    densities = {name: run["densities"] for name, run in zip(SIDES, runs, strict=True)}
    tables["course"] = pd.DataFrame({"time": first["times"], **densities})
    return GraphAnimation(
        times=first["times"],
        states=np.array([run["states"] for run in runs]),
        runs=tuple(
            Message("animated_run", side=side, has_threshold=bool(search.threshold), rate=rate)
            for side, rate in zip(SIDES, search.rates_of(AnimatedRun), strict=True)
        ),
        degrees=first["degrees"],
        positions=first["positions"],
        edges=first["edges"],
        caption=caption_of(scenario.network, len(first["degrees"]), size),
    )


def _notes(
    scenario: Multigraph, searches: list[ThresholdSearch], networks: pd.DataFrame
) -> tuple[Message, ...]:
    notes = [*scenario.network.notes(), *_warnings(scenario, searches, networks)]
    if (seconds := networks["second_threshold"].dropna()).size:
        rate = seconds.iloc[-1]
        notes.append(Message("second_peak", rate=rate, found=len(seconds), count=len(networks)))
    if scenario.rates and networks["threshold"].notna().any():
        notes.append(Message("threshold_interpolated"))
    if scenario.replicates > 1:
        notes.append(Message("means_of_graphs", networks=scenario.replicates))
    if scenario.sizes and scenario.graph == "both":
        notes.append(Message("largest_size_of_both"))
    elif scenario.sizes:
        notes.append(Message("largest_size"))
    return tuple(notes)


def _warnings(
    scenario: Multigraph, searches: list[ThresholdSearch], networks: pd.DataFrame
) -> list[Message]:
    warnings, short = [], networks[networks["too_short"] > 0]
    if len(short):
        size, periods = short.loc[short["correlation_time"].idxmax(), ["size", "correlation_time"]]
        warnings.append(Message("run_too_short", vertices=size, periods=periods))
    elif (networks["susceptibility_error"] > NOISY * networks["susceptibility"]).any():
        warnings.append(Message("susceptibility_noisy"))
    if (slowest := networks["correlation_time"].max()) > scenario.relax_time / 5:
        warnings.append(Message("settles_slowly", periods=10 * slowest))
    if any(out["noise"] > NOISY for search in searches for out in search.output_of(Localisation)):
        warnings.append(Message("localisation_noisy"))
    return warnings


def _means(networks: pd.DataFrame, peakless: list[ThresholdSearch]) -> pd.DataFrame:
    """For each size and kind of graph. One network keeps its own errors, and several get theirs.

    Where any has no peak there is no mean threshold, since that of the rest would be biased.
    """
    groups = networks.drop(columns="network").groupby(["size", "graph"])
    means, counts = groups.mean(), groups.size()
    plain = [name for name in means if not name.endswith("_error")]
    errors = groups[plain].sem().add_suffix("_error")
    errors = errors.where(counts > 1, means.reindex(columns=errors.columns), axis=0)
    table = pd.concat([means[plain], errors, counts.rename("networks")], axis=1)
    lacking = table.index.isin([(x.labels()["size"], x.labels()["graph"]) for x in peakless])
    table.loc[lacking, [*_AT_THE_PEAK, *(f"{key}_error" for key in _AT_THE_PEAK)]] = np.nan
    return table.reset_index()


def _degrees_table(searches: list[ThresholdSearch]) -> pd.DataFrame:
    names = ["degree", "vertices", "neighbour_degree", "multiplicity"]
    each = (
        pd.DataFrame(x.facts["by_degree"].T, columns=names).assign(graph=x.labels()["graph"])
        for x in searches
        if x.facts
    )
    return pd.concat(each, ignore_index=True).astype({"degree": int, "vertices": int})


def _vertices_table(search: ThresholdSearch, output: Mapping[str, Any]) -> pd.DataFrame:
    table = pd.DataFrame(output["vertices"].T, columns=["vertex", "degree", "chance"])
    return table.astype({"vertex": int, "degree": int}).assign(graph=search.labels()["graph"])
