"""One outbreak in full: who infected whom, and its animation."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epidash.core.animation import GraphAnimation
from epidash.core.task import Output
from epidash.messages import Message
from epidash.sim import Array
from epidash.studies.networks.kinds import EdgeFile
from epidash.studies.networks.layout import caption_of
from epidash.studies.outbreak.own_graph import names_of
from epidash.studies.outbreak.schema import Outbreak

FRAMES = 181


def traced_tables(scenario: Outbreak, traced: Output) -> dict[str, pd.DataFrame]:
    """Cases are numbered from 1 in the order of their infection."""
    vertices, parents, generations, children, degrees = traced["cases"]
    names, has_source = pd.Series(names_of(scenario.network, vertices)), parents >= 0
    infections = {
        "case": np.arange(1, len(vertices) + 1),
        "vertex": names,
        "infected_by": names.convert_dtypes().take(parents).where(has_source).array,
        "infector_case": pd.Series(parents + 1, dtype="Int64").where(has_source),
        **dict(zip(("day", "onset_day", "recovery_day"), traced["times"], strict=True)),
        "generation": generations,
        "degree": degrees,
        "secondary_cases": children,
    }
    counts = np.flatnonzero(traced["offspring"])
    offspring = {"secondary_cases": counts, "cases": traced["offspring"][counts]}
    return {"infections": pd.DataFrame(infections), "offspring": pd.DataFrame(offspring)}


def animation(
    scenario: Outbreak, scene: Output, traced: Mapping[str, Output], last_day: float
) -> GraphAnimation:
    """`traced` has a run for each strategy."""
    times, vertices = np.linspace(0, last_day, FRAMES), scene["vertices"]
    is_vaccinated = any(run["shown_immune"].any() for run in traced.values())
    stages = (*scenario.definition.compartments, *(["protected"] if is_vaccinated else []))
    changes = [0, 1, 2] if "E" in stages else [0, 2]

    def states(run: Output) -> Array:
        passed = (run["shown_times"][changes, None] <= times[:, None]).sum(axis=0)
        return np.where(run["shown_immune"], len(stages) - 1, passed).astype(np.uint8)

    def infectors(run: Output) -> Array:
        sources = run["shown_sources"]
        return np.where(np.isin(sources, vertices), np.searchsorted(vertices, sources), -1)

    is_named = isinstance(scenario.network, EdgeFile)
    return GraphAnimation(
        times=times,
        states=np.array([states(run) for run in traced.values()]),
        runs=tuple(Message("vaccinated", strategy=strategy) for strategy in traced),
        degrees=scene["degrees"],
        positions=scene["positions"],
        edges=scene["edges"],
        caption=caption_of(scenario.network, len(vertices), scenario.size),
        stages=stages,
        infectors=np.array([infectors(run) for run in traced.values()]),
        names=tuple(names_of(scenario.network, vertices).tolist()) if is_named else (),
        first_run=0,
    )
