"""The summary, tables and animation of clustered cases."""

import numpy as np
import pandas as pd

from epidash.core.animation import CaseAnimation
from epidash.core.result import Result, add_dates, summarise
from epidash.core.task import Done, Output
from epidash.messages import Message
from epidash.sim import Array
from epidash.sim.fitting import power_laws
from epidash.sim.spatial import clustering
from epidash.studies.clusters.schema import CaseList, Clusters, read_cases
from epidash.studies.clusters.tasks import Geometry, assignment_of

MOST_SHOWN = 30_000


def combine(scenario: Clusters, done: Done) -> Result:
    read, geometry, found = (
        read_cases(scenario.data),
        done[Geometry(data=scenario.data)],
        done[assignment_of(scenario)],
    )
    numbers, nearest = found["members"] + 1, geometry["nearest"]
    sizes = np.bincount(numbers, minlength=len(found["began"]) + 1)
    place = dict(zip("xy", read.points.T, strict=True))
    joined = {"cluster": numbers, "share": found["shares"], "nearest_earlier": nearest}
    centres = dict(zip("xy", found["centres"].T, strict=True))
    boxes = {"side": "sides", "boxes": "counts", "fitted": "fitted"}
    tables = {
        "cases": pd.DataFrame({"line": read.lines, "day": read.days, **place, **joined}),
        "curves": _curves(read.days, numbers, len(sizes)),
        "distances": _histogram(nearest, clustering.NEAREST * scenario.extent),
        "boxes": pd.DataFrame({name: geometry[x] for name, x in boxes.items()}),
    }
    add_dates(tables, read.first_date)
    tables["clusters"] = pd.DataFrame(
        {
            "cluster": np.arange(1, len(sizes)),
            **centres,
            "began": found["began"],
            "cases": sizes[1:],
        }
    )
    fitted = geometry["fitted"]
    law = power_laws.fit(1 / geometry["sides"][fitted], geometry["counts"][fitted])
    values = {
        "cases": len(numbers),
        "clusters": np.count_nonzero(sizes[1:]),
        "unassigned": sizes[0],
        "largest_cluster": sizes[1:].max(),
        "median_distance": np.nanmedian(nearest) if np.isfinite(nearest).any() else None,
        "dimension": law.exponent,
        "dimension_error": law.error,
        "separation": assignment_of(scenario).rule.separation,
        "extent": scenario.extent,
    }
    notes = scenario.data.notes
    if geometry["counts"][-1] < 300:
        notes += (Message("rough_dimension"),)
    for at in np.flatnonzero(np.isnan(found["began"]))[:3]:
        notes += (Message("empty_centre", centre=at + 1),)
    reasons = {"median_distance": Message("all_on_first_day")}
    return Result(
        scenario, summarise(values, reasons), tables, notes, _animation(scenario, read, found)
    )


def _animation(scenario: Clusters, read: CaseList, found: Output) -> CaseAnimation:
    count = len(read.days)
    shown = np.linspace(0, count - 1, min(count, MOST_SHOWN)).astype(int)
    return CaseAnimation(
        points=read.points[shown],
        days=read.days[shown],
        members=found["members"][shown],
        centres=found["centres"],
        began=found["began"],
        stretch=scenario.data.space.stretch(read.points),
        start_date=read.first_date,
        caption=Message("some_cases", shown=MOST_SHOWN, total=count) if count > MOST_SHOWN else "",
        total=count,
        on_earth=scenario.data.space.on_earth,
    )


def _curves(days: Array, numbers: Array, count: int) -> pd.DataFrame:
    """New cases by cluster: each day or, over more than 400 days, in bins that begin on `day`."""
    width = 1 if days[-1] <= 400 else 7 * int(np.ceil(days[-1] / 2800))
    slots = (days // width).astype(int)
    cases = np.bincount(slots * count + numbers, minlength=(slots[-1] + 1) * count)
    names = ["unassigned", *(f"cluster_{number}" for number in range(1, count))]
    table = pd.DataFrame(cases.reshape(-1, count), columns=names)
    table.insert(0, "day", np.arange(len(table)) * width)
    return table


def _histogram(distances: Array, floor: float) -> pd.DataFrame:
    """Five bins for each factor of ten. The first holds everything nearer than the floor."""
    known = distances[np.isfinite(distances)]
    slots = np.ceil(5 * np.log10(np.maximum(known, floor) / floor) - 1e-9).astype(int)
    cases = np.bincount(slots, minlength=1)
    edges = floor * 10 ** (np.arange(len(cases)) / 5)
    return pd.DataFrame({"from": np.append(0, edges[:-1]), "to": edges, "cases": cases})
